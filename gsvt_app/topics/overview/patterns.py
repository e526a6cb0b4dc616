"""A photograph, rebuilt from its first few singular values."""

from functools import cache

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.thresholding import svd

from ...lesson.charts import Chart, Grip, Move, axis, line, log_axis
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.pictures import sample_pixels
from ...lesson.style import BLUE, GREY, Look
from ...lesson.wording import counted
from ...samples import SAMPLES

SAMPLE, RANKS = "Camera", (1, 80, 1)


@cache
def _factors() -> tuple[Array, Array, Array]:
    return svd(sample_pixels(SAMPLE) / 255)


def error(rank: int) -> float:
    sigma = _factors()[1]
    return float(np.linalg.norm(sigma[rank:]) / np.linalg.norm(sigma))


def draw(settings: Settings) -> View:
    (u, sigma, vt), rank = _factors(), settings.kept_patterns
    newest = np.outer(u[:, rank - 1], vt[rank - 1])
    pictures = [
        MatrixPicture("Photograph", sample_pixels(SAMPLE) / 255, f"rank {len(sigma)}", grey=True),
        MatrixPicture(
            f"Sum of {counted(rank, 'pattern')}",
            (u[:, :rank] * sigma[:rank]) @ vt[:rank],
            f"rank {rank}, error {error(rank):.1%}",
            grey=True,
        ),
        MatrixPicture(
            f"Pattern {rank} alone",
            newest / np.abs(newest).max(),
            "orange lightens, blue darkens",
        ),
    ]
    places, shown = np.arange(1, RANKS[1] + 1), sigma[: RANKS[1]]
    spectrum = Chart(
        [
            line(places, shown, Look("dropped", GREY), 2),
            line(places[:rank], shown[:rank], Look("kept", BLUE), 5),
        ],
        "The sizes fall quickly: the tenth is under a tenth of the first.",
        xaxis=axis("pattern, largest first", range=[-4, RANKS[1] + 4]),
        yaxis=log_axis("its size", tickvals=[1, 10, 100], range=[-0.4, 2.4]),
        margin={"l": 56, "r": 10, "t": 26, "b": 42},
        legend={"x": 1, "xanchor": "right", "y": 1},
        height=290,
    ).handled_by(
        Grip(
            "The last pattern kept",
            (rank, shown[rank - 1]),
            [Move("kept_patterns", "x", rank, RANKS)],
        )
    )
    alt = "A photograph, its first patterns added up, and the last of them."
    parts: dict[str, Part] = {
        "photograph": Matrices(pictures, 0.6, alt, side=260),
        "sizes": spectrum,
    }
    return View(parts, outcome(rank), f"Picture: {SAMPLES[SAMPLE].credit}.")


def outcome(rank: int) -> str:
    side = len(_factors()[1])
    return (
        f"With **{rank} of the {side} patterns**, the picture is {error(rank):.1%} away from the "
        f"photograph. Writing them down takes {rank * (2 * side - rank) / side**2:.0%} as many "
        "numbers as there are pixels."
    )


FIGURE = Figure(
    "patterns",
    "**Drag the rank. How few patterns still show the man?**",
    [Slider("kept_patterns", "Rank", 12, RANKS)],
    [{"photograph": 8, "sizes": 3}],
    draw,
)
