"""The count, its straight stand-in ℓ1, and the paper's penalties between the two."""

import math

import numpy as np

from gsvt_core import L1, Lp
from gsvt_core.checks import Array
from gsvt_core.numerics import find_root

from ...lesson.charts import Chart, Grip, Move, axis, dots, line
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.penalties import FAMILIES, build_penalty
from ...lesson.style import GREY, Look, penalty_look

# Every curve charges 1 for a size of 1. The visitor sets what they all charge for a small size.
SMALL, LARGE = 0.25, 3.0
CHARGES = 0.26, 0.95, 0.01
CURVED = [name for name in FAMILIES if name != L1.label]
_COUNT = Look("the count (rank)", GREY)


def curve(family: str, charge: float, x: Array) -> Array:
    """The penalty that charges 0 at 0, `charge` at `SMALL` and 1 at 1."""
    if family == Lp.label:
        return Lp(1, math.log(charge, SMALL)).value(x)
    g = build_penalty(family, gamma=10.0)  # this matters only to SCAD, whose bend it lengthens

    def squeezed(log_scale: float, at: Array | float) -> Array:
        return g.value(math.exp(log_scale) * at) / g.value(math.exp(log_scale))

    return squeezed(find_root(lambda each: float(squeezed(each, SMALL)) - charge, -10, 60), x)


def draw(settings: Settings) -> View:
    bend = settings.bend
    x = np.union1d(LARGE * np.linspace(0, 1, 70) ** 2.5, [SMALL, 1])
    straight = penalty_look(L1.label)
    traces = [
        line([0, LARGE], [1, 1], _COUNT, 9, opacity=0.45),
        dots([0], [0], _COUNT, size=9, showlegend=False, cliponaxis=False),
        line([0, LARGE], [0, LARGE], straight, 4),
        *(line(x, curve(name, bend, x), penalty_look(name), 2) for name in CURVED),
    ]
    chart = Chart(
        traces,
        "All six curved penalties lie between the straight line and the count.",
        xaxis=axis("size x of one singular value", range=[-0.02, LARGE]),
        yaxis=axis("penalty g(x)", range=[-0.03, 2.05]),
        height=400,
    ).handled_by(
        Grip("The charge for a small size", (SMALL, bend), [Move("bend", "y", bend, CHARGES)])
    )
    return View({"stand_ins": chart}, outcome(bend))


def outcome(charge: float) -> str:
    large = [float(curve(name, charge, np.array(LARGE))) for name in CURVED]
    return (
        f"For a large singular value of {LARGE:g}, the count charges 1 and ℓ1 charges {LARGE:g}. "
        f"**The curved penalties charge between {min(large):.2f} and {max(large):.2f}.** For a "
        f"small one of {SMALL:g}, the count charges 1, ℓ1 charges {SMALL:g}, and they charge "
        f"{charge:.2f}."
    )


FIGURE = Figure(
    "counting",
    "**Drag the ring up and down. What do the curves become?**",
    [Slider("bend", "", 0.55, CHARGES)],
    ["stand_ins"],
    draw,
)
