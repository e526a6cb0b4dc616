"""Three linked panels that follow b: the intersections, f_b, and the point on the Prox curve."""

from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import StationaryPoint
from gsvt_core.penalties.fixed_point import algorithm1_iterates

from .operators import IDENTITY, penalty_traces
from .style import (
    GREEN,
    GREY,
    RED,
    VIOLET,
    Chart,
    Look,
    Spec,
    axis,
    dots,
    line,
    penalty_look,
    rule,
    scrubber,
)

_FRAMES, _COBWEB_STEPS = 70, 10
_LINE, _COBWEB = Look("b − x", GREY), Look("Algorithm 1", VIOLET)
_KINDS = {"minimum": "local min", "maximum": "local max", "inflection": "tangent"}


def reach(penalty: Penalty) -> float:
    """The largest b worth showing."""
    return float(np.clip(1.7 * penalty.b_star(), 1.5, 60))


@lru_cache(maxsize=32)
def linked_panels(penalty: Penalty, start: float, stacked: bool) -> Chart:
    up_to = max(reach(penalty), start)
    marks = {"b̄": penalty.b_bar(), "b*": penalty.b_star()}
    marks = {name: value for name, value in marks.items() if 0 <= value <= up_to}
    b = np.union1d(np.linspace(0, up_to, _FRAMES)[1:], [start, *marks.values()])
    x = up_to * np.linspace(0, 1, 49) ** 1.7
    g, prox = penalty.value(x), penalty.prox(b)
    points, iterates = (
        penalty.stationary_points_along(b),
        algorithm1_iterates(penalty, b, _COBWEB_STEPS),
    )
    frames = [
        _first_panel(penalty, b[i], points[i], iterates[:, i], up_to)
        + _other_panels(penalty, b[i], points[i], prox[i], x, g)
        for i in range(len(b))
    ]

    slope_at_zero, active = float(penalty.gradient(0.0)), int(np.searchsorted(b, start))
    origin = (
        "∇g(0)"
        if slope_at_zero < up_to
        else "∇g(0) = ∞ ↑"
        if np.isinf(slope_at_zero)
        else "∇g(0) ↑"
    )
    third: Spec = {"xaxis": "x3", "yaxis": "y3"}
    look = penalty_look(penalty.label)
    fixed = [
        *penalty_traces(penalty, "∇g", up_to),
        dots(
            [0],
            [min(slope_at_zero, up_to)],
            look,
            "diamond",
            7,
            text=[f" {origin}"],
            textposition="middle right",
            cliponaxis=False,
        ),
        # The line meets the x axis at b, so the two thresholds can be marked there.
        dots(
            [*marks.values()],
            [0] * len(marks),
            _LINE,
            "triangle-up",
            7,
            text=[*marks],
            textposition=["top left", "top right"],
        ),
        line([0, up_to], [0, up_to], IDENTITY, 1.5, **third),
        *penalty_traces(penalty, "Prox", up_to, **third),
        dots(
            [*marks.values()],
            [up_to] * len(marks),
            _LINE,
            "line-ns",
            1,
            text=[*marks],
            textposition=["bottom left", "bottom right"],
            **third,
        ),
    ]
    deepest = min(0.9, *(frame[-2]["y"][0] for frame in frames))
    layout: Spec = {
        "xaxis": axis("x", range=[0, up_to]),
        "yaxis": axis(
            range=[min(-0.02 * up_to, float(penalty.gradient(x[1:]).min())), 1.04 * up_to]
        ),
        "xaxis2": axis("x", range=[-0.03 * up_to, up_to]),
        "yaxis2": axis(range=[deepest - 0.05, 1.05 + (1 - deepest) / 2], tickformat=".0%"),
        "xaxis3": axis("input b", range=[0, up_to]),
        "yaxis3": axis(range=[-0.02 * up_to, 1.04 * up_to]),
    }
    titles = ("∇g(x) and the line b − x", "Cost f<sub>b</sub>(x), against the cost at 0", "Prox(b)")
    layout["annotations"] = [
        {
            "text": f"<b>{title}</b>",
            "xref": f"x{n} domain",
            "yref": f"y{n} domain",
            "x": 0.5,
            "y": 1,
            "yanchor": "bottom",
            "showarrow": False,
            "font": {"size": 14},
        }
        for title, n in zip(titles, ("", "2", "3"), strict=True)
    ]
    jumps = {
        ("" if stacked else "Go to ") + name: int(np.searchsorted(b, value))
        for name, value in marks.items()
    }
    return Chart(
        fixed + frames[active],
        frames,
        grid={
            "rows": 3 if stacked else 1,
            "columns": 1 if stacked else 3,
            "pattern": "independent",
            "xgap": 0.13,
            "ygap": 0.38,
        },
        shapes=[rule(value, on="3") for value in marks.values()],
        height=700 if stacked else 410,
        showlegend=False,
        hovermode=False,
        **layout,
        **scrubber([f"{value:.2f}" for value in b], active, "b = ", jumps),
    )


def _first_panel(
    penalty: Penalty, b: float, points: tuple[StationaryPoint, ...], iterates: Array, up_to: float
) -> list[Spec]:
    # From the line up to ∇g, then across to the line again: one step of x ← b − ∇g(x).
    corners = np.repeat(iterates[np.isfinite(iterates)], 2)
    traces = [line([0, b], [b, 0], _LINE, 2), line(corners[:-1], b - corners[1:], _COBWEB, 1.5)]
    for is_minimum, colour, symbol in ((True, GREEN, "circle"), (False, RED, "square-open")):
        chosen = [point for point in points if (point.kind == "minimum") == is_minimum]
        # An animation does not clear a trace that becomes empty, so one point waits off the chart.
        at = np.array([point.x for point in chosen] or [-up_to])
        labels = [_KINDS[point.kind] for point in chosen] or [""]
        traces.append(
            dots(at, b - at, Look("", colour), symbol, 9, text=labels, textposition="top right")
        )
    return traces


def _other_panels(
    penalty: Penalty, b: float, points: tuple[StationaryPoint, ...], prox: float, x: Array, g: Array
) -> list[Spec]:
    second: Spec = {"xaxis": "x2", "yaxis": "y2"}
    look = penalty_look(penalty.label)
    candidates = np.array([0.0, *(point.x for point in points if point.kind == "minimum")])

    def relative_cost(at: Array, penalties: Array) -> Array:
        return (penalties - g[0] + (at - b) ** 2 / 2) / max(b * b / 2, 1e-12)

    costs = relative_cost(candidates, penalty.value(candidates))
    best = costs <= costs.min() + 1e-9
    label = "tie" if best.sum() > 1 else "lowest"
    return [
        line(x, relative_cost(x, g), Look("", look.colour), **second),
        dots(candidates, costs, Look("", GREEN), "circle-open", 9, **second),
        dots(
            candidates[best],
            costs[best],
            Look("", GREEN),
            text=[label] * int(best.sum()),
            textposition="top right",
            **second,
        ),
        dots(
            [b] * int(best.sum()),
            candidates[best] if best.sum() > 1 else [prox],
            Look("", GREEN),
            size=12,
            xaxis="x3",
            yaxis="y3",
        ),
    ]
