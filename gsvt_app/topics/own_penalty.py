"""A typed penalty, tested against the theory."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.penalties import Penalty
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.penalties.fixed_point import algorithm1_answers
from gsvt_core.penalties.scalar import ScalarProblem

from ..lesson.charts import Chart, Readout, axis, dots, line, round_reach
from ..lesson.controls import (
    Settings,
)
from ..lesson.figure import Button, Figure, Part, View
from ..lesson.penalties import (
    OWN,
    WIDEST,
    all_jumps,
    prox_curve,
    prox_panel,
)
from ..lesson.penalty_controls import (
    FAMILY,
    FORMULA,
    PARAMETERS,
    chosen_penalty,
    parameter_names,
)
from ..lesson.style import GREY, RED, VIOLET, Look
from ..lesson.wording import plain

_STEPS = 200
_COMPACT = {"l": 50, "r": 10, "t": 56, "b": 44}  # with room for two rows of legend


@dataclass(frozen=True, eq=False)
class Trial:
    """Algorithm 1 against a global search, for b up to `WIDEST`."""

    b: Array
    prox: Array
    answers: Array
    wrong: Array
    unsettled: Array
    up_to: float  # far enough for a chart to show the first that is wrong


@lru_cache(maxsize=64)
def trial_of(penalty: Penalty) -> Trial:
    # It errs by choosing the wrong basin, so mostly in a narrow stretch beside a jump.
    jumps = all_jumps(penalty)[:6]
    beside = [
        jump.b + share * (jump.upper - jump.lower)
        for jump in jumps
        for share in (-0.2, -0.05, 0.05, 0.2)
    ]
    b = np.union1d([*np.arange(0.25, 6, 0.25), *np.geomspace(6, WIDEST, 24)], beside)
    b = b[(b > 0) & (b <= WIDEST)]
    prox, answers, cost = (
        penalty.prox(b),
        algorithm1_answers(penalty, b, _STEPS),
        ScalarProblem(penalty).f,
    )
    wrong = cost(answers, b) - cost(prox, b) > 1e-7 * b**2 + 1e-9 * np.abs(cost(prox, b))
    wrong &= not penalty.satisfies_assumption()  # then it is only slow
    # A run that is still on its way is not called wrong. One that goes round in a cycle is.
    unsettled = wrong & (np.abs(algorithm1_answers(penalty, b, _STEPS + 2) - answers) > 1e-9)
    wrong &= ~unsettled
    answers = np.where(unsettled, np.nan, answers)
    up_to = round_reach(max(1.4 * penalty.b_star(), 6, *(1.1 * b[wrong][:1])))
    return Trial(b, prox, answers, wrong, unsettled, up_to)


def _penalty_of(settings: Settings) -> Penalty:
    return chosen_penalty(settings.changed(penalty=OWN))


def draw(settings: Settings) -> View:
    trial = trial_of(penalty := _penalty_of(settings))
    said, is_in_use = outcome(penalty), settings.penalty == OWN
    parts: dict[str, Part] = {
        "own_shape_chart": _value_and_gradient(penalty, trial.up_to),
        "own_prox": _against_algorithm_1(penalty, trial, plain(said)),
        "checks": _checklist(penalty),
    }
    if is_in_use:
        return View(parts, said, "In use on the other pages, as the penalty *Your own*.")
    return View(parts, said, buttons=[Button("Use it on the other pages", {"penalty": OWN})])


def _value_and_gradient(penalty: Penalty, up_to: float) -> Chart:
    x = up_to * np.linspace(0, 1, 161) ** 2
    value, slope = penalty.value(x), penalty.gradient(x)
    shown = np.concatenate([value, slope[x > up_to / 60]])  # ∇g may be infinite at 0
    low, high = (
        4 ** np.ceil(np.log2(max(end, 1e-200)) / 2) for end in (-np.nanmin(shown), np.nanmax(shown))
    )
    return Chart(
        [line(x, value, Look("g", VIOLET)), line(x, slope, Look("its slope ∇g", GREY, "dash"))],
        describe_shape(penalty),
        xaxis=axis("x", range=[0, up_to]),
        yaxis=axis(range=[-float(max(low, 0.04 * high)), 1.04 * float(high)]),
        margin=_COMPACT,
        height=350,
    )


def _against_algorithm_1(penalty: Penalty, trial: Trial, finding: str) -> Chart:
    b, answers, wrong, up_to = trial.b, trial.answers, trial.wrong, trial.up_to
    identity, curve, ends = prox_panel(penalty, up_to)
    traces = [
        identity,
        curve | {"name": "Prox"},
        ends,
        dots(b[~wrong], answers[~wrong], Look("Algorithm 1", GREY), "circle-open", 5),
        dots(b[wrong], answers[wrong], Look("Algorithm 1, wrong", RED), "x-thin", 8),
    ]
    across, up = axis("input b", range=[0, up_to]), axis("Prox(b)", range=[-0.03 * up_to, up_to])
    return Chart(traces, finding, xaxis=across, yaxis=up, margin=_COMPACT, height=350)


def outcome(penalty: Penalty) -> str:
    trial = trial_of(penalty)
    if penalty.satisfies_assumption():
        algorithm = "Assumption 1 holds, so Algorithm 1 gives Prox."
    elif trial.wrong.any():
        algorithm = (
            "Assumption 1 fails, so Prox comes from a global search. Algorithm 1 would be "
            f"**wrong** at the crosses, such as b = {trial.b[trial.wrong][0]:.2f}."
        )
    elif trial.unsettled.any():
        algorithm = (
            "Assumption 1 fails, so Prox comes from a global search. Algorithm 1 **had not "
            f"settled** after {_STEPS} steps at b = {trial.b[trial.unsettled][0]:.2f}."
        )
    else:
        algorithm = (
            "Assumption 1 fails, so Prox comes from a global search. Algorithm 1 agreed at each of "
            f"{len(trial.b)} values of b up to {WIDEST:g}, but nothing guarantees it."
        )
    drawn = prox_curve(penalty, trial.up_to)[1]
    if np.all(np.diff(drawn[~np.isnan(drawn)]) >= -1e-6 * trial.up_to):
        order = (
            "Prox **never goes down**, as Theorem 2 promises for any g that is bounded below. So "
            "GSVT is still exact."
        )
    else:
        order = "The curve dips, which Theorem 2 rules out: g has detail too fine for the search."
    return f"{algorithm} The threshold is b\\* = {penalty.b_star():.2f}. {order}"


def describe_shape(penalty: Penalty) -> str:
    one, four = penalty.value([1.0, 4.0])
    return f"Your penalty and its slope. It charges {one:.3g} for x = 1, and {four:.3g} for x = 4."


def _checklist(penalty: Penalty) -> Readout:
    """Each part of Assumption 1, ticked or crossed."""
    items = "".join(
        f"<li>✓ {each.condition}</li>"
        if each.fails_near is None
        else f"<li>✗ {each.condition}: <b>no</b>, near x = {round(each.fails_near, 2):g}</li>"
        for each in check_assumption(penalty)
    )
    return Readout(f'<p><b>Assumption 1</b>, tested numerically</p><ul class="checks">{items}</ul>')


def python_script(settings: Settings) -> str:
    penalty = _penalty_of(settings)
    return f"""
from gsvt_core.penalties import Formula
from gsvt_core.penalties.assumption import check_assumption

g = {penalty!r}
shrunk = g.prox([0.5, 2.0, 5.0])
for finding in check_assumption(g):
    if not finding.holds:
        print(finding.condition)
print(f"{{g.b_star():.2f}}")
"""


def _is_in_formula(name: str, settings: Settings) -> bool:
    return name in parameter_names(OWN, settings.formula)


def passes_and_jumps(settings: Settings) -> tuple[bool, str]:
    """The check of an exercise."""
    penalty = _penalty_of(settings)
    if failed := [each.condition for each in check_assumption(penalty) if not each.holds]:
        return False, f"This part of Assumption 1 fails: “{failed[0]}”."
    if not (jumps := all_jumps(penalty)):
        return False, f"Assumption 1 holds, but Prox has no jump up to b = {WIDEST:g}."
    return True, f"Assumption 1 holds, and Prox jumps at b = {jumps[0].b:.2f}."


FIGURE = Figure(
    "formula",
    "**Type a formula, such as** `lam*atan(gamma*x)`. **Which promise can you break?**",
    [
        replace(FAMILY, label=""),
        replace(FORMULA, shown=lambda settings: True),
        *(replace(each, shown=partial(_is_in_formula, key)) for key, each in PARAMETERS.items()),
    ],
    [{"own_shape_chart": 4, "own_prox": 5, "checks": 3}],
    draw,
    python_script,
)
