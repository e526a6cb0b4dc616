"""Two missing entries: the penalty as a landscape, and where the solvers go from each start."""

from functools import cache, lru_cache

import numpy as np

from gsvt_core import L1, MCP, Laplace, Logarithm
from gsvt_core.checks import Array
from gsvt_core.experiments.two_holes import (
    ITERATIONS,
    TRUTH,
    filled,
    has_arrived,
    paths,
    total_penalty,
)

from ...lesson.charts import (
    Chart,
    Grip,
    Move,
    Spec,
    axis,
    dots,
    line,
    on_panel,
    panel_title,
    panels,
)
from ...lesson.controls import (
    Choice,
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.prepared import prepared
from ...lesson.snippets import importing
from ...lesson.style import BLUE, GREEN, GREY, RED, SOLVERS, VIOLET, Look
from ...lesson.wording import counted, plain

PENALTIES = {g.label: g for g in (Logarithm(2, 10), Laplace(2, 1), MCP(1, 2), L1(0.3))}
STARTS = -6.0, 8.0, 0.1
_GRID, _FINE_GRID = np.linspace(*STARTS[:2], 25), np.linspace(*STARTS[:2], 57)
_NAMES = "gpg", "irnn"
# Indexed by 1 if GPG arrives, plus 2 if IRNN does.
_OUTCOMES = (
    Look("neither arrives", GREY),
    Look("only GPG", BLUE),
    Look("only IRNN", RED),
    Look("both arrive", GREEN),
)
_SYMBOLS = "x-thin", "triangle-up", "triangle-down", "circle"


def _pairs(values: Array) -> Array:
    return np.stack(np.meshgrid(values, values), axis=-1)


@prepared(PENALTIES)
def arrivals(family: str) -> tuple[Array, ...]:
    """For GPG and for IRNN: whether it arrives from each start of the grid."""
    return tuple(has_arrived(paths(PENALTIES[family], _pairs(_GRID), name)[-1]) for name in _NAMES)


@lru_cache(maxsize=256)
def _paths(family: str, x: float, y: float) -> list[Array]:
    return [paths(PENALTIES[family], [x, y], name) for name in _NAMES]


@cache
def _backgrounds(family: str) -> list[Spec]:
    contours = {
        "type": "contour",
        "x": _FINE_GRID,
        "y": _FINE_GRID,
        "z": total_penalty(PENALTIES[family], filled(_pairs(_FINE_GRID))).round(3),
        "colorscale": [[0, VIOLET], [1, GREY]],
        "contours": {"coloring": "lines"},
        "line": {"width": 1.5},
        "ncontours": 18,
        "showscale": False,
        "showlegend": False,
        "hoverinfo": "skip",
    }
    gpg, irnn = arrivals(family)
    groups = []
    for code, (look, symbol) in enumerate(zip(_OUTCOMES, _SYMBOLS, strict=True)):
        x, y = _pairs(_GRID)[gpg + 2 * irnn == code].T
        groups.append(dots(x, y, look, symbol, 4, opacity=0.8 if code else 0.5, **on_panel(2)))
    return [contours, *groups]


def draw(settings: Settings) -> View:
    family, start_x, start_y = settings.landscape, settings.start_x, settings.start_y
    said, narrow = outcome(family, start_x, start_y), settings.narrow
    truth = dots(TRUTH[1, 1], TRUTH[2, 2], Look("truth", GREEN), "star", 11)
    traces = [*_backgrounds(family), truth]
    for name, path, width in zip(_NAMES, _paths(family, start_x, start_y), (5, 2.5), strict=True):
        traces += [
            line(path[:, 0], path[:, 1], SOLVERS[name], width),
            dots(
                path[-1, 0], path[-1, 1], SOLVERS[name], size=round(1.6 * width), showlegend=False
            ),
        ]
    moves = [Move("start_x", "x", start_x, STARTS), Move("start_y", "y", start_y, STARTS)]
    span = {"range": [STARTS[0] - 0.4, STARTS[1] + 0.4], "showgrid": False, "zeroline": False}
    chart = Chart(
        traces,
        plain(said),
        grid=panels(2, narrow),
        annotations=[
            panel_title("Violet is low, and grey is high", ""),
            panel_title(f"Every start, after {ITERATIONS} steps", "2"),
        ],
        xaxis=axis("missing entry x", **span),
        yaxis=axis("missing entry y", **span),
        xaxis2=axis("x at the start", **span),
        yaxis2=axis("y at the start", **span),
        legend={"orientation": "h", "x": 0, "y": 1.1, "yanchor": "bottom"},
        margin={"l": 50, "r": 10, "t": 90 if narrow else 56, "b": 44},
        height=640 if narrow else 410,
    ).handled_by(
        Grip("The start", (start_x, start_y), moves),
        Grip("The start, among the others", (start_x, start_y), moves, "2"),
    )
    return View({"landscape_map": chart}, said)


def outcome(family: str, x: float, y: float) -> str:
    endings = []
    for name, path in zip(_NAMES, _paths(family, x, y), strict=True):
        if has_arrived(path[-1]):
            ending = f"arrives in {counted(int(has_arrived(path).argmax()), 'step')}"
        else:
            place = f"({path[-1, 0]:.1f}, {path[-1, 1]:.1f})"
            is_cut_short = len(path) > ITERATIONS
            ending = (
                f"is still moving after {ITERATIONS} steps, at {place}"
                if is_cut_short
                else f"stops at {place}"
            )
        endings.append(f"{SOLVERS[name].label} {ending}")
    gpg, irnn = (each.mean() for each in arrivals(family))
    return (
        f"From this start, **{endings[0]}, and {endings[1]}**. With {family}, and within "
        f"{ITERATIONS} steps, GPG arrives from {gpg:.0%} of all the starts, and IRNN from "
        f"{irnn:.0%}."
    )


def python_script(settings: Settings) -> str:
    family, x, y = settings.landscape, settings.start_x, settings.start_y
    return f"""
import numpy as np
from gsvt_core.losses import CompletionLoss
{importing(PENALTIES[family])}
from gsvt_core.solvers import Stopping, gpg, irnn

known = np.outer([1, 1.5, 2], [1, 1.5, 2])
start = known.copy()
known[[1, 2], [1, 2]], start[[1, 2], [1, 2]] = np.nan, [{x!r}, {y!r}]
g, limits = {PENALTIES[family]!r}, Stopping(max_iterations={ITERATIONS})
for solver in (gpg, irnn):
    states = solver(CompletionLoss(known), g, initial_point=start, stopping=limits)
    path = np.array([state.to_array().diagonal()[1:] for state in states])
    arrived = np.abs(path - [2.25, 4]).max(axis=1) <= 0.4
    print(f"arrives in {{arrived.argmax()}} step" if arrived[-1] else path[-1].round(1))
"""


FIGURE = Figure(
    "two_holes",
    "**Drag the start. Does the path reach the star? Then try MCP, and ℓ1.**",
    [
        Choice("landscape", "Penalty", "Logarithm", list(PENALTIES)),
        Slider("start_x", "", -3.0, STARTS),
        Slider("start_y", "", 6.5, STARTS),
    ],
    ["landscape_map"],
    draw,
    python_script,
)
