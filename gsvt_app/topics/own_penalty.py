"""A typed penalty, tested against the theory."""

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.penalties import Penalty
from gsvt_core.penalties.assumption import check_assumption

from ..ui.figure import Chart, axis, dots, line
from ..ui.penalty_curves import IDENTITY, penalty_traces
from ..ui.style import GREY, RED, VIOLET, Look

_COMPACT = {"l": 50, "r": 10, "t": 56, "b": 48}  # with room for two rows of legend


def value_and_gradient(penalty: Penalty, up_to: float) -> Chart:
    x = up_to * np.linspace(0, 1, 161) ** 2
    value, slope = penalty.value(x), penalty.gradient(x)
    shown = np.concatenate([[0], value, slope[x > up_to / 60]])  # ∇g may be infinite at 0
    low, high = np.nanmin(shown), np.nanmax(shown)
    room = 0.05 * (high - low) or 1
    return Chart(
        [line(x, value, Look("g", VIOLET)), line(x, slope, Look("its slope ∇g", GREY, "dash"))],
        xaxis=axis("x", range=[0, up_to]),
        yaxis=axis(range=[low - room, high + room]),
        margin=_COMPACT,
    )


def against_algorithm_1(
    penalty: Penalty, up_to: float, b: Array, answers: Array, wrong: Array
) -> Chart:
    traces = [
        line([0, up_to], [0, up_to], IDENTITY, 1.5),
        *penalty_traces(penalty, "Prox", up_to, name="Prox"),
        dots(b[~wrong][::5], answers[~wrong][::5], Look("Algorithm 1", GREY), "circle-open", 5),
        dots(b[wrong], answers[wrong], Look("Algorithm 1, wrong", RED), "x-thin", 7),
    ]
    return Chart(traces, xaxis=axis("input b"), yaxis=axis("Prox(b)"), margin=_COMPACT)


def checklist(penalty: Penalty) -> list[str]:
    """Each part of Assumption 1, ticked or crossed."""
    return [
        f":green[:material/check:] {each.condition}"
        if each.fails_near is None
        else f":red[:material/close:] {each.condition}: "
        f"**no**, near x = {round(each.fails_near, 2):g}"
        for each in check_assumption(penalty)
    ]


def python_script(penalty: Penalty) -> str:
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
