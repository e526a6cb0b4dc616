"""Penalties, their gradients and their proximal operators: the paper's Figures 1 and 2."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gsvt_core import Penalty

from ...lesson.charts import Chart, Spec, axis, line, panel_title, round_reach
from ...lesson.controls import Choice, Settings, Several
from ...lesson.figure import Figure, View
from ...lesson.penalties import FAMILIES, IDENTITY, OWN, build_penalty, penalty_traces, prox_curve
from ...lesson.penalty_controls import (
    FAMILY,
    FORMULA,
    PARAMETERS,
    chosen_penalty,
    parameter_names,
)
from ...lesson.style import GREY, Look

VIEWS = {
    "Prox": ("input b", "Prox(b)"),
    "Bias": ("input b", "bias b − Prox(b)"),
    "g": ("x", "penalty g(x)"),
    "∇g": ("x", "gradient ∇g(x)"),
}
FINDINGS = {
    "Prox": "The paper's operators set a small b to 0, and only ℓ1's bias never fades.",
    "Bias": "The bias of ℓ1 stays at λ for ever, while that of the others fades.",
    "g": "ℓ1 is a straight line, and the paper's other penalties bend downwards.",
    "∇g": "The slope of ℓ1 is constant, and the others' slopes fall towards 0.",
}
HARD = Look("hard threshold", GREY)


def _references(view: str, up_to: float, threshold: float) -> list[Spec]:
    b = np.array([0, threshold, threshold, threshold, max(up_to, threshold)])
    hard = b * [0, 0, np.nan, 1, 1]
    if view == "Prox":
        return [line([0, up_to], [0, up_to], IDENTITY, 1.5), line(b, hard, HARD, 9, opacity=0.25)]
    return [line(b, b - hard, HARD, 9, opacity=0.25)] if view == "Bias" else []


def _heights(penalties: Sequence[Penalty], view: str, up_to: float) -> Spec:
    """In round steps, so that the axis mostly holds still while a slider moves."""
    if view == "Prox":
        return {"range": [-0.02 * up_to, 1.02 * up_to]}
    x = np.linspace(up_to / 60, up_to, 60)
    if view == "Bias":
        heights = np.hstack(
            [[g.b_star(), *np.subtract(*prox_curve(g, up_to)[:2])] for g in penalties]
        )
    else:
        heights = np.hstack([g.value(x) if view == "g" else g.gradient(x) for g in penalties])
    low, high = (
        2 ** np.ceil(np.log2(max(end, 1e-9))) for end in (-np.nanmin(heights), np.nanmax(heights))
    )
    return {"range": [-float(max(low, 0.02 * high)), 1.03 * float(high)]}


def overlaid(penalties: Sequence[Penalty], view: str, up_to: float, threshold: float) -> Chart:
    traces = _references(view, up_to, threshold)
    for penalty in penalties:
        traces += penalty_traces(penalty, view, up_to)
    across, up = VIEWS[view]
    return Chart(
        traces,
        FINDINGS[view],
        xaxis=axis(across, range=[0, up_to]),
        yaxis=axis(up, **_heights(penalties, view, up_to)),
        showlegend=view == "Prox",
        height=350,
    )


def small_multiples(penalties: Sequence[Penalty], view: str, up_to: float, columns: int) -> Chart:
    rows, traces, layout, titles = -(-len(penalties) // columns), [], {}, []
    heights = _heights(penalties, view, up_to)
    for index, penalty in enumerate(penalties):
        n = str(index + 1) if index else ""
        panel = _references(view, up_to, penalty.b_star()) + penalty_traces(penalty, view, up_to)
        traces += [trace | {"xaxis": f"x{n}", "yaxis": f"y{n}"} for trace in panel]
        across = VIEWS[view][0] if index + columns >= len(penalties) else ""
        layout[f"xaxis{n}"] = axis(across, range=[0, up_to])
        layout[f"yaxis{n}"] = axis("" if index % columns else VIEWS[view][1], **heights)
        titles.append(panel_title(penalty.label, n, "top"))
    grid = {"rows": rows, "columns": columns, "pattern": "independent", "ygap": 0.25}
    return Chart(
        traces,
        FINDINGS[view],
        grid=grid,
        annotations=titles,
        showlegend=False,
        height=(150 if rows > 2 else 185) * rows + 40,
        **layout,
    )


def _is_overlaid(settings: Settings) -> bool:
    return settings.layout == "Overlaid"


def _families(settings: Settings) -> list[str]:
    wanted = (*settings.compare, settings.penalty) if _is_overlaid(settings) else FAMILIES
    return [name for name in FAMILIES if name in wanted]


def _moves_a_curve(name: str, settings: Settings) -> bool:
    on_show = (*_families(settings), settings.penalty)
    return any(name in parameter_names(family, settings.formula) for family in on_show)


def outcome(penalties: Sequence[Penalty], b: float) -> str:
    biases = ", ".join(f"{g.label} {b - float(g.prox(b)):.2f}" for g in penalties)
    return f"At the right-hand edge, b = {b:g}, **the biases are** {biases}."


def draw(settings: Settings) -> View:
    chosen, values = chosen_penalty(settings), {key: getattr(settings, key) for key in PARAMETERS}
    penalties = [build_penalty(name, **values) for name in _families(settings)]
    penalties += [chosen] * (settings.penalty == OWN)
    up_to = 3.0 if settings.lam <= 1 else round_reach(max(1.3 * chosen.b_star(), 9))
    said = outcome(penalties, up_to)
    if not _is_overlaid(settings):
        chart = small_multiples(penalties, settings.view, up_to, 2 if settings.narrow else 4)
        return View({"operators": chart}, said)
    views = {"prox": "Prox", "beside_prox": settings.beside}
    charts = {key: overlaid(penalties, view, up_to, chosen.b_star()) for key, view in views.items()}
    return View(charts, said)


FIGURE = Figure(
    "comparison",
    "**Compare the penalties. Which ones take less and less off a growing b?**",
    [
        # The figure above this one has the controls for these two.
        replace(FAMILY, label=""),
        replace(FORMULA, label=""),
        *(replace(each, shown=partial(_moves_a_curve, key)) for key, each in PARAMETERS.items()),
        Choice("layout", "Layout", "Overlaid", ["Overlaid", "Side by side"]),
        Choice("beside", "Show", "Bias", list(VIEWS)[1:], shown=_is_overlaid),
        Choice("view", "Show", "Prox", list(VIEWS), shown=lambda each: not _is_overlaid(each)),
        Several("compare", "Compare with", ("ℓ1", "ℓp", "MCP"), list(FAMILIES), shown=_is_overlaid),
    ],
    [{"prox": 3, "beside_prox": 2}, "operators"],
    draw,
)
