"""What the paper's theory says of a penalty, in Markdown."""

import math

from gsvt_core.penalties import Case, Penalty, algorithm1
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.penalties.fixed_point import FixedPointTrace

from ...lesson.penalties import all_jumps
from ...lesson.snippets import importing
from ...lesson.wording import counted

_MOST_STEPS = 500


def explain_case(penalty: Penalty) -> str:
    """Which case of the paper's Propositions 2 and 3 holds, and why."""
    case = penalty.case()
    tangent, threshold = penalty.b_bar(), penalty.b_star()
    b_bar, b_star = f"b̄ = {tangent:.2f}", f"b\\* = {threshold:.2f}"
    slope = f"∇g(0) = {float(penalty.gradient(0.0)):.2f}"
    if case is Case.ASSUMPTION_FAILS:
        touching = f"Here {b_bar}" if tangent >= 0 else "Here they cross even at b = 0,"
        failed = " and ".join(
            f"“{each.condition}”" for each in check_assumption(penalty) if not each.holds
        )
        return (
            "**This penalty fails the paper's Assumption 1**, explained below, which needs "
            f"{failed}. So the line may cross ∇g more than twice, and Algorithm 1 may pick the "
            f"wrong crossing. All the crossings must be compared. {touching} and {b_star}."
        )
    if case is Case.INFINITE_SLOPE:
        why = (
            f"∇g(0) is infinite, so 0 is always a local minimum. Beyond {b_bar} the line crosses "
            f"∇g twice, and at {b_star} the right crossing becomes cheaper than 0, so Prox jumps."
        )
    elif case is Case.JUMP and math.isclose(tangent, threshold):
        why = (
            f"∇g starts off parallel to the line. At {b_star} they overlap, every x along that "
            "stretch costs the same, and Prox jumps to its end."
        )
    elif case is Case.JUMP:
        why = (
            f"∇g starts off steeper than the line, so from {b_bar} up to {slope} they cross "
            f"twice. At {b_star} the right crossing becomes cheaper than 0, so Prox jumps."
        )
    else:
        why = (
            "∇g never falls faster than the line, so they cross once at most, and only beyond "
            f"{slope}. So {b_bar} and {b_star} coincide, and Prox leaves 0 without a jump."
        )
    return f"{why} (The paper sorts penalties into cases, and this is its {case}.)"


def explain_crossings(penalty: Penalty, b: float) -> str:
    points, x = penalty.stationary_points(b), float(penalty.prox(b))
    count = sum(point.x > 0 for point in points)
    meeting = {0: "does not meet ∇g", 1: "meets ∇g once", 2: "meets ∇g twice"}
    if any(jump.lower < 1e-9 and math.isclose(jump.b, b) for jump in all_jumps(penalty)):
        winner = "**0 ties with the far dip**, and Prox jumps"
    elif x > 0:
        winner = f"**Prox is the dip at x = {x:.2f}**"
    else:
        winner = (
            "no dip is lower than the cost at 0, so **Prox is 0**" if count else "**Prox is 0**"
        )
    return (
        f"At b = {b:.2f} the line {meeting.get(count, f'meets ∇g {count} times')}"
        f"{', but' if count and winner.startswith('no') else ', and'} {winner}."
    )


def trace_of(penalty: Penalty, b: float) -> FixedPointTrace:
    return algorithm1(penalty, b, tolerance=1e-6, max_iterations=_MOST_STEPS)


def explain_steps(penalty: Penalty, b: float) -> str:
    trace = trace_of(penalty, b)
    steps = len(trace.iterates) - 1
    if not trace.converged:
        count = f"it has **not settled** in {steps} steps"
    elif not steps:
        count = "it needs **no step**, as ∇g is 0 there"
    else:
        count = f"it takes **{counted(steps, 'step')}**"
        count += " to pass below 0, which leaves 0 as its answer" * (trace.iterates[-1] < 0)
    return f"The violet staircase is Algorithm 1, and {count}."


def python_script(penalty: Penalty, b: float) -> str:
    return f"""
from gsvt_core.penalties import algorithm1
{importing(penalty)}

g, b = {penalty!r}, {b!r}
crossings = g.stationary_points(b)
cobweb = algorithm1(g, b).iterates
print(g.case())
print(f"{{g.b_bar():.2f}}")
print(f"{{g.b_star():.2f}}")
"""
