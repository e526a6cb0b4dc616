"""A photograph, rebuilt from its first few singular values."""

from functools import cache

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.thresholding import svd

from ...lesson.charts import Chart, Grip, Move, axis, line, log_axis
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.style import BLUE, GREY, Look
from ...lesson.wording import counted
from ...samples import load_sample
from ...server.scenes import Scene

SAMPLE, RANKS, FIRST_RANK = "Camera", (1, 80, 1), 12


@cache
def _factors() -> tuple[Array, Array, Array]:
    return svd(load_sample(SAMPLE).pixels / 255)


def error(rank: int) -> float:
    sigma = _factors()[1]
    return float(np.linalg.norm(sigma[rank:]) / np.linalg.norm(sigma))


def scene(*, moving: bool, kept_patterns: int) -> Scene:
    (u, sigma, vt), rank = _factors(), kept_patterns
    newest = np.outer(u[:, rank - 1], vt[rank - 1])
    pictures = [
        MatrixPicture(
            "Photograph", load_sample(SAMPLE).pixels / 255, f"rank {len(sigma)}", grey=True
        ),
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
    return {"photograph": Matrices(pictures, 0.6, side=260), "sizes": spectrum}


def outcome(rank: int) -> str:
    side = len(_factors()[1])
    return (
        f"With **{rank} of the {side} patterns**, the picture is {error(rank):.1%} away from the "
        f"photograph. Writing them down takes {rank * (2 * side - rank) / side**2:.0%} as many "
        "numbers as there are pixels."
    )
