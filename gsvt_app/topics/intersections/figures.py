"""Three linked panels that follow b: the intersections, f_b, and the point on the Prox curve."""

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties import StationaryPoint
from gsvt_core.penalties.fixed_point import algorithm1_iterates

from ...lesson.charts import (
    Chart,
    Grip,
    Move,
    Scrubber,
    Spec,
    axis,
    dots,
    line,
    panel_title,
    panels,
    round_reach,
)
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.penalties import WIDEST, penalty_traces, prox_panel, span_of_b
from ...lesson.penalty_controls import (
    PENALTY,
    adjustments,
    chosen_penalty,
)
from ...lesson.style import GREEN, GREY, RED, VIOLET, Look, penalty_look
from .sentences import explain_case, explain_crossings, explain_steps, python_script

_COBWEB_STEPS = 10
_COST_RANGES = [-0.7, 0.4], [-1.2, 0.6]  # few, so that the axis mostly holds still in a drag
_LINE, _COBWEB = Look("b − x", GREY), Look("Algorithm 1", VIOLET)
_SECOND: Spec = {"xaxis": "x2", "yaxis": "y2"}
_THIRD: Spec = {"xaxis": "x3", "yaxis": "y3"}
_KINDS = {"minimum": "local min", "maximum": "local max", "inflection": "tangent"}


def b_of(settings: Settings) -> float:
    """Until one is chosen, it lies just past the threshold, where there is most to see."""
    penalty = chosen_penalty(settings)
    if settings.b is None:
        return round(float(np.clip(1.12 * penalty.b_star(), 1, 40)), 2)
    # A link holds two decimals, and should still find a tie or a tangent.
    special = (each for each in (penalty.b_star(), penalty.b_bar()) if each >= 0)
    return next((each for each in special if abs(each - settings.b) <= 0.005), settings.b)


def draw(settings: Settings) -> View:
    penalty, b = chosen_penalty(settings), b_of(settings)
    up_to = round_reach(max(1.2 * penalty.b_star(), b, 4.5))
    marks = {"b̄": penalty.b_bar(), "b*": penalty.b_star()}
    marks = {name: value for name, value in marks.items() if 0 <= value <= up_to}
    buttons = {f"Go to {name}": round(value, 2) for name, value in marks.items()}
    parts: dict[str, Part] = {
        "intersections": _linked_panels(penalty, b, up_to, marks, settings.narrow),
        "b": Scrubber("b", "b", b, span_of_b(up_to), f"b = {b:.2f}", buttons),
    }
    said = f"{explain_crossings(penalty, b)} {explain_steps(penalty, b)}"
    return View(parts, said, f"{explain_case(penalty)} {adjustments(settings)}")


def _linked_panels(
    penalty: Penalty, b: float, up_to: float, marks: dict[str, float], stacked: bool
) -> Chart:
    x, prox = 1.2 * up_to * np.linspace(0, 1, 61) ** 1.7, float(penalty.prox(b))
    points = penalty.stationary_points(b)
    iterates = algorithm1_iterates(penalty, np.array([b]), _COBWEB_STEPS)[:, 0]
    traces = [
        *_fixed_traces(penalty, up_to, marks),
        *_first_panel(b, points, iterates, up_to),
        *_other_panels(penalty, b, points, prox, x, penalty.value(x)),
    ]
    lowest_slope = min(-0.02 * up_to, np.floor(min(penalty.gradient(x[1:]).min(), 0)))
    grips = [
        Grip("The line b − x", (b, 0), [Move("b", "sum", b, span_of_b(up_to))], line_from=(0, b)),
        Grip("The point on the curve", (b, prox), [Move("b", "x", b, span_of_b(up_to))], "3"),
    ]
    return Chart(
        traces,
        f"Three panels show the crossings, the cost and Prox. At b = {b:.2f} the lowest cost is at "
        f"x = {prox:.2f}.",
        grid=panels(3, stacked),
        xaxis=axis("x", range=[0, 1.2 * up_to]),
        yaxis=axis(range=[lowest_slope, 1.04 * up_to]),
        xaxis2=axis("x", range=[-0.03 * up_to, 1.2 * up_to]),
        yaxis2=axis(range=_cost_range(traces[-2]["y"].min()), tickvals=[0], ticktext=["same"]),
        xaxis3=axis("input b", range=[0, up_to]),
        yaxis3=axis(range=[-0.02 * up_to, 1.04 * up_to]),
        annotations=[
            panel_title("∇g(x) and the line b − x", ""),
            panel_title("Cost, compared with x = 0", "2"),
            panel_title("Prox(b)", "3"),
        ],
        margin={"l": 48 if stacked else 28, "r": 16, "t": 30, "b": 44},
        height=600 if stacked else 340,
        showlegend=False,
    ).handled_by(*grips)


def _cost_range(lowest: float) -> list[float]:
    """It leaves room under the lowest point for its label."""
    roomy = (each for each in _COST_RANGES if each[0] <= lowest - 0.1)
    return next(roomy, [1.2 * float(lowest), 0.6])


def _cost_unit(penalty: Penalty, b: float) -> float:
    """The cost at 0 is b²/2. For a small b that is too small a unit to show the curve's shape."""
    at_one = abs(float(penalty.value(1.0) - penalty.value(0.0))) + 0.5
    return max(b * b / 2, 1.5 * at_one)


def _fixed_traces(penalty: Penalty, up_to: float, marks: dict[str, float]) -> list[Spec]:
    slope = float(penalty.gradient(0.0))
    beyond = " = ∞ ↑" if np.isinf(slope) else " ↑" if slope >= up_to else ""
    origin: Spec = {
        "text": [f"  ∇g(0){beyond}"],
        "textposition": "middle right",
        "cliponaxis": False,
    }
    above: Spec = {"text": [*marks], "textposition": ["bottom left", "bottom right"]}
    at = np.array([*marks.values()])
    return [
        *penalty_traces(penalty, "∇g", 1.2 * up_to),
        dots([0], [min(slope, up_to)], penalty_look(penalty.label), "diamond", 7, **origin),
        *prox_panel(penalty, up_to, **_THIRD),
        dots(at, 0 * at + up_to, _LINE, "triangle-down", 7, **above, **_THIRD),
    ]


def _first_panel(
    b: float, points: tuple[StationaryPoint, ...], iterates: Array, up_to: float
) -> list[Spec]:
    # From the line up to ∇g, then across to the line again: one step of x ← b − ∇g(x).
    corners = np.repeat(iterates[np.isfinite(iterates)], 2)
    traces = [line([0, b], [b, 0], _LINE, 2), line(corners[:-1], b - corners[1:], _COBWEB, 2.5)]
    crowded = len(points) > 1 and np.diff([point.x for point in points]).min() < 0.12 * up_to
    for is_minimum, colour, symbol in ((True, GREEN, "circle"), (False, RED, "square-open")):
        chosen = [point for point in points if (point.kind == "minimum") == is_minimum]
        # Emptying a trace takes a slower redraw, so one point waits off the chart.
        at = np.array([point.x for point in chosen] or [-up_to])
        labels = [f" {_KINDS[point.kind]}" for point in chosen] or ["none"]
        if crowded:
            labels = [label.replace("local ", "") for label in labels]
        side = "top right" if is_minimum else "middle right"
        traces.append(dots(at, b - at, Look("", colour), symbol, 9, text=labels, textposition=side))
    return traces


def _other_panels(
    penalty: Penalty, b: float, points: tuple[StationaryPoint, ...], prox: float, x: Array, g: Array
) -> list[Spec]:
    look = penalty_look(penalty.label)
    candidates = np.array([0.0, *(point.x for point in points if point.kind == "minimum")])

    def relative_cost(at: Array, penalties: Array) -> Array:
        return (penalties - g[0] + (at - b) ** 2 / 2 - b * b / 2) / _cost_unit(penalty, b)

    costs = relative_cost(candidates, penalty.value(candidates))
    best = costs <= costs.min() + 1e-9
    count, green = int(best.sum()), Look("", GREEN)
    label: Spec = {
        "text": ["tie" if count > 1 else "lowest"] * count,
        "textposition": "bottom right",
    }
    return [
        line(x, relative_cost(x, g), Look("cost", look.colour), hoverinfo="skip", **_SECOND),
        dots(candidates, costs, green, "circle-open", 9, **_SECOND),
        dots(candidates[best], costs[best], green, **label, **_SECOND),
        dots([b] * count, candidates[best] if count > 1 else [prox], green, size=12, **_THIRD),
    ]


FIGURE = Figure(
    "crossings",
    "**Drag the grey line. Watch the crossings appear, and then the far one win.**",
    [*PENALTY, Slider("b", "Or type b", None, (0.0, WIDEST, 0.05), typed=True)],
    ["intersections", "b"],
    draw,
    lambda settings: python_script(chosen_penalty(settings), b_of(settings)),
)
