"""Three linked panels that follow b: the intersections, f_b, and the point on the Prox curve."""

from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import StationaryPoint
from gsvt_core.penalties.fixed_point import algorithm1_iterates

from ...ui.figure import Chart, Slider, Spec, axis, dots, line, panel_title, rule
from ...ui.penalty_curves import IDENTITY, penalty_traces
from ...ui.style import GREEN, GREY, RED, VIOLET, Look, penalty_look

_FRAMES, _COBWEB_STEPS = 70, 10
_LINE, _COBWEB = Look("b − x", GREY), Look("Algorithm 1", VIOLET)
_SECOND: Spec = {"xaxis": "x2", "yaxis": "y2"}
_THIRD: Spec = {"xaxis": "x3", "yaxis": "y3"}
_KINDS = {"minimum": "local min", "maximum": "local max", "inflection": "tangent"}


def reach(penalty: Penalty) -> float:
    """The largest b worth showing."""
    return float(np.clip(1.7 * penalty.b_star(), 1.5, 60))


@lru_cache(maxsize=16)
def linked_panels(penalty: Penalty, start: float, stacked: bool) -> Chart:
    up_to = max(reach(penalty), start)
    marks = {"b̄": penalty.b_bar(), "b*": penalty.b_star()}
    marks = {name: value for name, value in marks.items() if 0 <= value <= up_to}
    b = np.union1d(np.linspace(0, up_to, _FRAMES)[1:], [*marks.values()])
    if np.abs(b - start).min() > 0.005:  # a link holds two decimals, and should still find the tie
        b = np.union1d(b, [start])
    x = up_to * np.linspace(0, 1, 49) ** 1.7
    g, prox = penalty.value(x), penalty.prox(b)
    points = penalty.stationary_points_along(b)
    iterates = algorithm1_iterates(penalty, b, _COBWEB_STEPS)
    frames = [
        _first_panel(b[i], points[i], iterates[:, i], up_to)
        + _other_panels(penalty, b[i], points[i], prox[i], x, g)
        for i in range(len(b))
    ]

    lowest_slope = min(-0.02 * up_to, float(penalty.gradient(x[1:]).min()))
    lowest_cost = float(np.nanmin([0.9, *(frame[-2]["y"][0] for frame in frames)]))
    first_dip = next((float(np.max(f[-3]["y"])) for f in frames if len(f[-3]["y"]) > 1), 1.0)
    highest_cost = max(1.05 + (1 - lowest_cost) / 2, min(first_dip, 2.5) + 0.15)
    rows, columns = (3, 1) if stacked else (1, 3)
    buttons = {f"Go to {name}": value for name, value in marks.items()}
    return Chart(
        _fixed_traces(penalty, up_to, marks),
        Slider("b", b.tolist(), frames, start, marks=buttons),
        grid={
            "rows": rows,
            "columns": columns,
            "pattern": "independent",
            "xgap": 0.15,
            "ygap": 0.4,
        },
        xaxis=axis("x", range=[0, up_to]),
        yaxis=axis(range=[lowest_slope, 1.04 * up_to]),
        xaxis2=axis("x", range=[-0.03 * up_to, up_to]),
        yaxis2=axis(range=[lowest_cost - 0.05, highest_cost], tickformat=".0%"),
        xaxis3=axis("input b", range=[0, up_to]),
        yaxis3=axis(range=[-0.02 * up_to, 1.04 * up_to]),
        annotations=[
            panel_title("∇g(x) and the line b − x", ""),
            panel_title("Cost f<sub>b</sub>(x), against the cost at 0", "2"),
            panel_title("Prox(b)", "3"),
        ],
        shapes=[
            rule(value, on="3") | {"label": _rule_label(name)} for name, value in marks.items()
        ],
        margin={"l": 44 if stacked else 28, "r": 10, "t": 30, "b": 48},
        height=620 if stacked else 370,
        showlegend=False,
        hovermode=False,
    )


def _rule_label(name: str) -> Spec:
    side = "left" if name == "b*" else "right"
    return {"text": name, "textangle": 0, "textposition": "end", "xanchor": side, "yanchor": "top"}


def _fixed_traces(penalty: Penalty, up_to: float, marks: dict[str, float]) -> list[Spec]:
    slope = float(penalty.gradient(0.0))
    beyond = " = ∞ ↑" if np.isinf(slope) else " ↑" if slope >= up_to else ""
    side = "middle right" if slope > 0.93 * up_to else "top right"
    origin: Spec = {"text": [f" ∇g(0){beyond}"], "textposition": side, "cliponaxis": False}
    below: Spec = {"text": [*marks], "textposition": ["top left", "top right"]}
    at = np.array([*marks.values()])
    return [
        *penalty_traces(penalty, "∇g", up_to),
        dots([0], [min(slope, up_to)], penalty_look(penalty.label), "diamond", 7, **origin),
        # The line meets the x axis at b, so the two thresholds can be marked there.
        dots(at, 0 * at, _LINE, "triangle-up", 7, **below),
        line([0, up_to], [0, up_to], IDENTITY, 1.5, **_THIRD),
        *penalty_traces(penalty, "Prox", up_to, **_THIRD),
    ]


def _first_panel(
    b: float, points: tuple[StationaryPoint, ...], iterates: Array, up_to: float
) -> list[Spec]:
    # From the line up to ∇g, then across to the line again: one step of x ← b − ∇g(x).
    corners = np.repeat(iterates[np.isfinite(iterates)], 2)
    traces = [line([0, b], [b, 0], _LINE, 2), line(corners[:-1], b - corners[1:], _COBWEB, 1.5)]
    crowded = len(points) == 2 and points[1].x - points[0].x < 0.25 * up_to
    for is_minimum, colour, symbol in ((True, GREEN, "circle"), (False, RED, "square-open")):
        chosen = [point for point in points if (point.kind == "minimum") == is_minimum]
        # An animation does not clear a trace that becomes empty, so one point waits off the chart.
        at = np.array([point.x for point in chosen] or [-up_to])
        labels = [f" {_KINDS[point.kind]}" for point in chosen] or [""]
        if crowded and len(chosen) == 1:
            labels = [" local max and min" if is_minimum else ""]  # too close for a label each
        side = "top right" if is_minimum else "middle right"  # clear of the label of ∇g(0)
        traces.append(dots(at, b - at, Look("", colour), symbol, 9, text=labels, textposition=side))
    return traces


def _other_panels(
    penalty: Penalty, b: float, points: tuple[StationaryPoint, ...], prox: float, x: Array, g: Array
) -> list[Spec]:
    look = penalty_look(penalty.label)
    candidates = np.array([0.0, *(point.x for point in points if point.kind == "minimum")])

    def relative_cost(at: Array, penalties: Array) -> Array:
        return (penalties - g[0] + (at - b) ** 2 / 2) / max(b * b / 2, 1e-12)

    costs = relative_cost(candidates, penalty.value(candidates))
    best = costs <= costs.min() + 1e-9
    count, green = int(best.sum()), Look("", GREEN)
    label: Spec = {"text": ["tie" if count > 1 else "lowest"] * count, "textposition": "top right"}
    return [
        line(x, relative_cost(x, g), Look("", look.colour), **_SECOND),
        dots(candidates, costs, green, "circle-open", 9, **_SECOND),
        dots(candidates[best], costs[best], green, **label, **_SECOND),
        dots([b] * count, candidates[best] if count > 1 else [prox], green, size=12, **_THIRD),
    ]
