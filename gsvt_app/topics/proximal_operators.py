"""Penalties, their gradients and their proximal operators: the paper's Figures 1 and 2."""

from collections.abc import Sequence

import numpy as np

from gsvt_core import Penalty

from ..ui.figure import Chart, Spec, axis, line, panel_title
from ..ui.penalty_curves import IDENTITY, penalty_traces
from ..ui.snippets import importing
from ..ui.style import GREY, Look

VIEWS = {
    "Prox": ("input b", "Prox(b)"),
    "Bias": ("input b", "bias b − Prox(b)"),
    "g": ("x", "penalty g(x)"),
    "∇g": ("x", "gradient ∇g(x)"),
}
HARD = Look("hard threshold", GREY)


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


def python_script(penalty: Penalty) -> str:
    return f"""
import numpy as np
{importing(penalty)}

g = {penalty!r}
b = np.linspace(0, 8, 200)
curve, bias = g.prox(b), b - g.prox(b)
print(f"{{g.b_star():.2f}}")  # Prox is 0 up to here
"""
