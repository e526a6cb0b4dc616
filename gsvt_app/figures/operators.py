"""Penalties, their gradients and their proximal operators: the paper's Figures 1 and 2."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import Jump

from .chart import Chart, Spec, axis, dots, line, panel_title
from .style import GREY, RED, VIOLET, Look, penalty_look

VIEWS = {
    "Prox": ("input b", "Prox(b)"),
    "Bias": ("input b", "bias b − Prox(b)"),
    "g": ("x", "penalty g(x)"),
    "∇g": ("x", "gradient ∇g(x)"),
}
_COMPACT = {"l": 50, "r": 10, "t": 56, "b": 48}  # with room for two rows of legend
IDENTITY, HARD = Look("identity", GREY, "dot"), Look("hard threshold", GREY)


@lru_cache(maxsize=256)
def prox_curve(penalty: Penalty, up_to: float) -> tuple[Array, Array, tuple[Jump, ...]]:
    """(b, Prox(b), jumps), with the curve broken by a NaN at each jump."""
    jumps, corner = penalty.jumps(up_to), penalty.b_star()
    b = np.union1d(np.linspace(0, up_to, 121), [min(corner, up_to)])
    b = b[np.all(np.abs(b[:, None] - [jump.b for jump in jumps]) > 1e-6, axis=1)]
    x = penalty.prox(b)
    for jump in jumps:
        at = np.searchsorted(b, jump.b)
        b, x = np.insert(b, at, [jump.b] * 3), np.insert(x, at, [jump.lower, np.nan, jump.upper])
    return b, x, jumps


def penalty_traces(penalty: Penalty, view: str, up_to: float, **more: Any) -> list[Spec]:
    look = penalty_look(penalty.label)
    grouped: Spec = more | {"legendgroup": penalty.label}
    if view in ("g", "∇g"):
        x = up_to * np.linspace(0, 1, 161) ** 2
        return [line(x, penalty.value(x) if view == "g" else penalty.gradient(x), look, **grouped)]
    b, x, jumps = prox_curve(penalty, up_to)
    curve = line(b, x if view == "Prox" else b - x, look, **grouped)
    if not jumps:
        return [curve]
    at = np.repeat([jump.b for jump in jumps], 2)
    ends = np.ravel([(jump.lower, jump.upper) for jump in jumps])
    heights = ends if view == "Prox" else at - ends
    return [curve, dots(at, heights, look, size=6, showlegend=False, cliponaxis=False, **grouped)]


def _references(view: str, up_to: float, threshold: float) -> list[Spec]:
    b = np.array([0, threshold, threshold, threshold, max(up_to, threshold)])
    hard = b * [0, 0, np.nan, 1, 1]
    if view == "Prox":
        return [line([0, up_to], [0, up_to], IDENTITY, 1.5), line(b, hard, HARD, 9, opacity=0.25)]
    return [line(b, b - hard, HARD, 9, opacity=0.25)] if view == "Bias" else []


def _heights(penalties: Sequence[Penalty], view: str, up_to: float) -> Spec:
    if view != "∇g":
        return {"rangemode": "tozero"}
    slopes = np.array(
        [penalty.gradient(np.linspace(up_to / 60, up_to, 60)) for penalty in penalties]
    )
    return {
        "range": [min(1.1 * slopes.min(), -0.03 * slopes.max()), 1.25 * max(slopes.max(), 1e-9)]
    }


def overlaid(penalties: Sequence[Penalty], view: str, up_to: float, threshold: float) -> Chart:
    traces = _references(view, up_to, threshold)
    for penalty in penalties:
        traces += penalty_traces(penalty, view, up_to)
    across, up = VIEWS[view]
    return Chart(
        traces,
        xaxis=axis(across, range=[0, up_to]),
        yaxis=axis(up, **_heights(penalties, view, up_to)),
        showlegend=view == "Prox",
    )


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


def small_multiples(penalties: Sequence[Penalty], view: str, up_to: float, columns: int) -> Chart:
    rows, traces, layout, titles = -(-len(penalties) // columns), [], {}, []
    for index, penalty in enumerate(penalties):
        n = str(index + 1) if index else ""
        panel = _references(view, up_to, penalty.b_star()) + penalty_traces(penalty, view, up_to)
        traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in panel]
        across = VIEWS[view][0] if index + columns >= len(penalties) else ""
        layout[f"xaxis{n}"] = axis(across, range=[0, up_to])
        shared = {"matches": "y"} if index else _heights(penalties, view, up_to)
        layout[f"yaxis{n}"] = axis("" if index % columns else VIEWS[view][1], **shared)
        titles.append(panel_title(penalty.label, n, "top"))
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "ygap": 0.25}
    return Chart(
        traces, grid=grid, annotations=titles, showlegend=False, height=190 * rows + 40, **layout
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
