"""Theorem 2: under a penalty that the visitor draws, two inputs keep their order."""

import numpy as np

from gsvt_core.experiments.polyline import Polyline

from ...lesson.charts import (
    Chart,
    Grip,
    Move,
    Pen,
    axis,
    dots,
    line,
    on_panel,
    panel_title,
    panels,
)
from ...lesson.controls import (
    Settings,
    Slider,
    Text,
)
from ...lesson.figure import Figure, View
from ...lesson.style import BLUE, GREY, ORANGE, VIOLET, Look

WIDTH, INPUTS = 6.0, (0.0, 6.0, 0.05)
_UNIT, _HIGHEST = 0.1, 40  # a drawn height is a whole number of units
FIRST_DRAWING = (
    "0_5_10_14_17_18_16_13_11_11_14_19_24_27_28_26_22_18_16_17_20_25_29_31_31_29_26_24_24_26_29"
)
_POINTS = FIRST_DRAWING.count("_") + 1
_LOOKS = Look("input b₁", BLUE), Look("input b₂", ORANGE)


def heights_of(drawn: str) -> list[int]:
    """A mangled link gives the first drawing."""
    parts = drawn.split("_")
    if len(parts) != _POINTS or not all(part.isdecimal() and len(part) < 3 for part in parts):
        return heights_of(FIRST_DRAWING)
    return [min(int(part), _HIGHEST) for part in parts]


def penalty_of(drawn: str) -> Polyline:
    return Polyline(tuple(_UNIT * height for height in heights_of(drawn)), WIDTH)


def draw(settings: Settings) -> View:
    drawn, b1, b2, narrow = settings.drawn, settings.b1, settings.b2, settings.narrow
    g, many = penalty_of(drawn), np.linspace(0, WIDTH, 41)
    gap = np.full_like(many, np.nan)
    traces = [
        line(g.knots, g.heights, Look("your penalty g", VIOLET), 4),
        line(
            np.column_stack([many, g.prox(many), gap]),
            np.tile([1, 0, np.nan], len(many)),
            Look("other inputs", GREY),
            1,
            hoverinfo="skip",
            **on_panel(2),
        ),
    ]
    grips = []
    for key, b, look in zip(("b1", "b2"), (b1, b2), _LOOKS, strict=True):
        x = float(g.prox(b))
        traces += [
            dots([x], [g.value(x)], look, size=11, showlegend=False, cliponaxis=False),
            line([b, x], [1, 0], look, 4, **on_panel(2)),
            dots([b, x], [1, 0], look, showlegend=False, cliponaxis=False, **on_panel(2)),
        ]
        grips.append(Grip(f"The {look.label}", (b, 1), [Move(key, "x", b, INPUTS)], "2"))
    chart = Chart(
        traces,
        "A string joins each input to its output, and no two strings cross.",
        grid=panels(2, narrow),
        xaxis=axis("x (the dots mark the two outputs)", range=[0, WIDTH]),
        yaxis=axis("penalty g(x)", range=[-0.05, _UNIT * _HIGHEST]),
        xaxis2=axis("size", range=[-0.1, WIDTH + 0.1]),
        yaxis2=axis(range=[-0.08, 1.12], tickvals=[0, 1], ticktext=["output", "input"]),
        annotations=[panel_title("Draw here", "", "top")],
        margin={"l": 56, "r": 16, "t": 34, "b": 44},
        height=480 if narrow else 370,
    ).handled_by(
        *grips, pen=Pen("Your penalty", "drawn", heights_of(drawn), _UNIT, _HIGHEST, WIDTH)
    )
    return View({"strings": chart}, outcome(drawn, b1, b2))


def outcome(drawn: str, b1: float, b2: float) -> str:
    x1, x2 = penalty_of(drawn).prox([b1, b2])
    moves = f"b₁ = {b1:.2f} goes to {x1:.2f}, and b₂ = {b2:.2f} goes to {x2:.2f}."
    if f"{x1:.2f}" == f"{x2:.2f}":
        return f"{moves} **The strings meet, but they do not cross.**"
    larger_input, larger_output = ("b₁" if pair else "b₂" for pair in (b1 > b2, x1 > x2))
    return (
        f"{moves} **{larger_input} is the larger input, and {larger_output} has the larger "
        "output.**"
    )


FIGURE = Figure(
    "order",
    "**Draw any penalty you like, and drag the two inputs. Can you make the strings cross?**",
    [
        Text("drawn", "", FIRST_DRAWING),
        Slider("b1", "", 2.2, INPUTS),
        Slider("b2", "", 4.4, INPUTS),
    ],
    ["strings"],
    draw,
)
