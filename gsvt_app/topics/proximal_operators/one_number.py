"""One b: the two costs it weighs, and the point that this puts on the Prox curve."""

import numpy as np

from gsvt_core import Penalty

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
from ...lesson.penalties import WIDEST, all_jumps, prox_panel, span_of_b
from ...lesson.penalty_controls import (
    PENALTY,
    adjustments,
    chosen_penalty,
)
from ...lesson.snippets import importing
from ...lesson.style import GREEN, GREY, VIOLET, Look, penalty_look
from ...lesson.wording import first_sentence

_NEAR = 0.1  # two steps of the slider
_SECOND: Spec = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}


def draw(settings: Settings) -> View:
    penalty, b = chosen_penalty(settings), settings.input
    up_to, said = round_reach(max(1.4 * penalty.b_star(), b, 6)), outcome(penalty, b)
    parts: dict[str, Part] = {
        "one_number": _panels(penalty, b, up_to, first_sentence(said), settings.narrow),
        "b": Scrubber("input", "b", b, span_of_b(up_to), f"b = {b:.2f}"),
    }
    return View(parts, said, adjustments(settings))


def _panels(penalty: Penalty, b: float, up_to: float, finding: str, stacked: bool) -> Chart:
    x, best = up_to * np.linspace(0, 1, 61) ** 1.5, float(penalty.prox(b))
    g, straying, green = penalty.value(x), (x - b) ** 2 / 2, Look("least cost", GREEN)
    least = penalty.value(best) + (best - b) ** 2 / 2
    caption: Spec = {"text": [f"x = {best:.2f}"], "textposition": "bottom right"}
    traces = [
        line(x, g, Look("penalty g(x)", penalty_look(penalty.label).colour), 2),
        *prox_panel(penalty, up_to, **_SECOND),
        line(x, straying, Look("½(x − b)²", GREY, "dash"), 1.5),
        line(x, g + straying, Look("their sum", VIOLET), 3.5),
        dots([best], [least], green, showlegend=False, cliponaxis=False, **caption),
        dots([b], [best], green, size=11, cliponaxis=False, **_SECOND),
    ]
    tallest = max(up_to**2 / 4, 9 * np.ceil(0.13 * least))
    move = Move("input", "x", b, span_of_b(up_to))
    return Chart(
        traces,
        f"The cost of each x. {finding}",
        grid=panels(2, stacked),
        xaxis=axis("candidate x", range=[0, up_to]),
        yaxis=axis("cost", range=[min(0.0, np.floor(g.min())), tallest]),
        xaxis2=axis("input b", range=[0, up_to]),
        yaxis2=axis("Prox(b)", range=[-0.02 * up_to, up_to]),
        annotations=[panel_title("The winning x, for every b", "2", "top")],
        margin={"l": 48, "r": 16, "t": 30, "b": 44},
        height=480 if stacked else 335,
    ).handled_by(Grip("The point on the curve", (b, best), [move], "2"))


def outcome(penalty: Penalty, b: float) -> str:
    """It gives the threshold away only once b has been brought to it."""
    x, threshold = float(penalty.prox(b)), penalty.b_star()
    said = f"For b = {b:.2f} the cheapest x is **{x:.2f}**"
    if b > threshold + _NEAR:
        change = f"{abs(b - x):.2f} {'less' if x < b else 'more'} than b"
        return f"{said}, which is {'b itself' if abs(b - x) < 0.005 else change}."
    if threshold < 1e-9:
        return f"{said}. This penalty has no threshold."
    leap = next((jump for jump in all_jumps(penalty) if jump.b < threshold + 1e-6), None)
    how = (
        f"There it **jumps**, because 0 and {leap.upper:.2f} cost the same."
        if leap
        else "It leaves 0 without a jump."
    )
    return f"{said}. Prox is 0 up to the threshold b\\* = {threshold:.2f}. {how}"


def python_script(settings: Settings) -> str:
    penalty = chosen_penalty(settings)
    return f"""
import numpy as np
{importing(penalty)}

g = {penalty!r}
b = np.linspace(0, 8, 200)
curve, bias = g.prox(b), b - g.prox(b)
threshold = g.b_star()  # Prox is 0 up to here
print(f"{{g.prox({settings.input!r}):.2f}}")
"""


FIGURE = Figure(
    "one_number",
    "**Drag b. For a small b the cheapest x is 0. How large must b be before that changes?**",
    [*PENALTY, Slider("input", "", 3.0, (0.0, WIDEST, 0.05))],
    ["one_number", "b"],
    draw,
    python_script,
)
