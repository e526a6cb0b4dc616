"""Theorem 1: two 2×2 matrices as ellipses, and the cost of turning one against the other."""

import numpy as np
from numpy.typing import ArrayLike

from gsvt_core import Logarithm
from gsvt_core.checks import Array

from ...lesson.charts import Chart, Grip, Move, Readout, axis, dots, line
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.style import BLUE, GREEN, GREY, VIOLET, Look

PENALTY, SIGMA = Logarithm(1.0, 1.5), np.array([3.0, 1.6])
BEST_LENGTHS = tuple(PENALTY.prox(SIGMA).round(2).tolist())
ANGLES, LENGTHS = (-90, 90, 1), (0.0, 3.5, 0.01)
_ALIKE = 5e-4  # costs are shown to three decimals


def _rotation(degrees: ArrayLike) -> Array:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.moveaxis(np.array([[cos, -sin], [sin, cos]]), (0, 1), (-2, -1))


def turned(lengths: ArrayLike, degrees: ArrayLike) -> Array:
    """The matrix with these singular values, whose singular vectors are B's, turned."""
    rotation = _rotation(degrees)
    return rotation @ np.diag(np.asarray(lengths, float)) @ np.swapaxes(rotation, -1, -2)


def costs(lengths: ArrayLike, degrees: ArrayLike) -> tuple[float, Array]:
    """(the penalty on X's singular values, half its squared distance from B)."""
    distance = np.sum((turned(lengths, degrees) - np.diag(SIGMA)) ** 2, axis=(-2, -1)) / 2
    return float(PENALTY.value(lengths).sum()), distance


LEAST_COST = float(np.add(*costs(PENALTY.prox(SIGMA), 0)))


def draw(settings: Settings) -> View:
    lengths, turn_by = (settings.long_axis, settings.short_axis), settings.turn_by
    penalty, distance = costs(lengths, turn_by)
    sum_of_terms = (
        f'<p class="centred formula">cost = <span class="term" style="color:{BLUE}">{penalty:.3f} '
        f'penalty</span> + <span class="term" style="color:{GREY}">{distance:.3f} distance</span> '
        f'= <b class="term" style="color:{VIOLET}">{penalty + distance:.3f}</b></p>'
    )
    parts: dict[str, Part] = {
        "ellipses": _ellipses(lengths, turn_by, settings.narrow),
        "turning": _cost_of_turning(lengths, turn_by, settings.narrow),
        "terms": Readout(sum_of_terms),
    }
    return View(parts, outcome(turn_by, *lengths))


def _ellipses(lengths: tuple[float, float], degrees: int, narrow: bool) -> Chart:
    circle, traces = _rotation(np.linspace(0, 360, 61))[:, :, 0].T, []
    for sizes, angle, look in ((SIGMA, 0, Look("B", GREY)), (lengths, degrees, Look("X", BLUE))):
        first, second = (_rotation(angle) * sizes).T
        spokes, outline = np.transpose([first, [0, 0], second]), turned(sizes, angle) @ circle
        traces += [
            line(outline[0], outline[1], look, 3.5),
            line(spokes[0], spokes[1], look, 1.5, showlegend=False),
        ]
    tip = _rotation(degrees)[:, 0] * max(lengths[0], 0.8)
    bare = {"range": [-3.55, 3.55], "visible": False, "constrain": "domain"}
    return Chart(
        traces,
        f"The ellipse of X is turned by {degrees}° against that of B.",
        xaxis=bare,
        yaxis=bare | {"scaleanchor": "x"},
        margin={"l": 4, "r": 4, "t": 4, "b": 4},
        legend={"x": 0, "y": 1},
        height=230 if narrow else 330,
    ).handled_by(
        Grip("The first axis of X", tuple(tip), [Move("turn_by", "degrees", degrees, ANGLES)])
    )


def _cost_of_turning(lengths: tuple[float, float], degrees: int, narrow: bool) -> Chart:
    angles = np.linspace(*ANGLES[:2], 61)
    (penalty, distances), now = costs(lengths, angles), np.add(*costs(lengths, degrees))
    traces = [
        line(angles, penalty + distances, Look("cost of X", VIOLET), 3.5),
        line(ANGLES[:2], [LEAST_COST] * 2, Look("least of any matrix", GREEN, "dash"), 2),
        dots([degrees], [now], Look("now", VIOLET), showlegend=False, cliponaxis=False),
    ]
    return Chart(
        traces,
        "The cost is least where the longer axes of X and B line up.",
        xaxis=axis("angle between X's axes and B's", range=[-95, 95], dtick=45, ticksuffix="°"),
        yaxis=axis("cost", range=[2, 8]),
        margin={"l": 44, "r": 16, "t": 30, "b": 44},
        height=220 if narrow else 330,
    ).handled_by(
        Grip("The angle", (degrees, min(float(now), 8)), [Move("turn_by", "x", degrees, ANGLES)])
    )


def outcome(degrees: int, long_axis: float, short_axis: float) -> str:
    lengths = long_axis, short_axis
    now, aligned = (float(np.add(*costs(lengths, angle))) for angle in (degrees, 0))
    if long_axis < short_axis:
        return (
            "**These lengths are out of order**, so the cost is least at 90°, where X's longer "
            "axis lies along B's longer axis. Theorem 2 says that Prox never gives such lengths."
        )
    if now - LEAST_COST < _ALIKE:
        return (
            f"**This is GSVT, and no matrix costs less than its {now:.3f}.** The axes line up, and "
            "each length is Prox of B's."
        )
    if now - aligned > _ALIKE:
        return (
            f"**Lining the axes up would save {now - aligned:.3f}.** Turning X leaves its penalty "
            "as it is, and changes only its distance from B."
        )
    return (
        f"Turning can save nothing more, but **better lengths would save {now - LEAST_COST:.3f}**. "
        f"Prox gives {BEST_LENGTHS[0]} and {BEST_LENGTHS[1]}."
    )


FIGURE = Figure(
    "vectors",
    "**Turn the blue ellipse by its ring. Where is the cost least? Then try other lengths.**",
    [
        Slider("long_axis", "First length of X", BEST_LENGTHS[0], LENGTHS),
        Slider("short_axis", "Second length of X", BEST_LENGTHS[1], LENGTHS),
        Slider("turn_by", "", 50, ANGLES),
    ],
    [{"ellipses": 1, "turning": 1}, "terms"],
    draw,
)
