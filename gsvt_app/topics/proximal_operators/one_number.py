"""One b: the two costs it weighs, and the point that this puts on the Prox curve."""

import numpy as np

from gsvt_core import Penalty

from ...lesson.charts import (
    Chart,
    Handle,
    Slider,
    Spec,
    axis,
    dots,
    line,
    numbers,
    panel_title,
    panels,
    round_reach,
)
from ...lesson.penalties import WIDEST, all_jumps, build_penalty, prox_panel, values_of_b
from ...lesson.snippets import importing
from ...lesson.style import GREEN, GREY, VIOLET, Look, penalty_look
from ...server.scenes import Scene

FIRST_B = 3.0
_SECOND: Spec = {"xaxis": "x2", "yaxis": "y2", "showlegend": False}


def scene(
    *, moving: bool, start: float, narrow: bool, family: str, formula: str, **values: float
) -> Scene:
    return {"one_number": _panels(build_penalty(family, formula, **values), start, narrow, moving)}


def _panels(penalty: Penalty, start: float, stacked: bool, moving: bool) -> Chart:
    up_to = round_reach(max(1.4 * penalty.b_star(), start, 6))
    values = values_of_b(up_to, start, [], moving)
    x = up_to * np.linspace(0, 1, 49) ** 1.5
    g, best, green = penalty.value(x), penalty.prox(values), Look("least cost", GREEN)
    least = penalty.value(best) + (best - values) ** 2 / 2
    straying = (x - values[:, None]) ** 2 / 2
    across, both = numbers(x), numbers([straying, g + straying]).reshape(2, len(values), -1)
    frames = [
        [
            line(across, away, Look("½(x − b)²", GREY, "dash"), 1.5),
            line(across, total, Look("their sum", VIOLET), 3.5),
            dots(
                [at],
                [cost],
                green,
                text=[f"x = {at:.2f}"],
                textposition="bottom right",
                showlegend=False,
                cliponaxis=False,
            ),
            dots([b], [at], green, size=11, cliponaxis=False, **_SECOND),
        ]
        for b, at, cost, away, total in zip(values, best, least, *both, strict=True)
    ]
    price = Look("penalty g(x)", penalty_look(penalty.label).colour)
    tallest = max(up_to**2 / 4, 9 * np.ceil(0.13 * penalty.value(start)))
    return Chart(
        [line(x, g, price, 2), *prox_panel(penalty, up_to, **_SECOND)],
        Slider(
            "b", values.tolist(), frames, start, handles=[Handle("The point on the curve", -1, "x")]
        ),
        grid=panels(2, stacked),
        xaxis=axis("candidate x", range=[0, up_to]),
        yaxis=axis("cost", range=[min(0.0, np.floor(g.min())), tallest]),
        xaxis2=axis("input b", range=[0, up_to]),
        yaxis2=axis("Prox(b)", range=[-0.02 * up_to, up_to]),
        annotations=[panel_title("The winning x, for every b", "2", "top")],
        margin={"l": 48, "r": 16, "t": 30, "b": 44},
        height=480 if stacked else 335,
    )


def outcome(penalty: Penalty, b: float) -> str:
    x, jumps = float(penalty.prox(b)), all_jumps(penalty)
    leaps = "".join(
        f" At b = {jump.b:.2f} it **jumps**: {jump.lower:.2f} and {jump.upper:.2f} cost the same."
        for jump in jumps[:2]
    )
    if len(jumps) > 2:
        leaps += " More jumps follow."
    smooth = "" if penalty.satisfies_assumption() else f" up to b = {WIDEST:g}"
    zero = (
        f"is 0 up to the threshold b\\* = {penalty.b_star():.2f}"
        if penalty.b_star() > 1e-9
        else "sets no b to 0"
    )
    return (
        f"For b = {b:.2f} the cheapest x is **{x:.2f}**. Prox {zero}."
        f"{leaps or f' It rises without a jump{smooth}.'}"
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
