"""The paper's inpainting: each colour channel is one matrix to complete."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

import numpy as np

from ..checks import Array
from ..losses import CompletionLoss
from ..penalties import L1, Logarithm, Penalty
from ..penalties.scalar import ScalarProblem
from ..solvers import Continuation, State, Stopping, apgl, gpg, irnn
from ..solvers.subspace import spectral_norm
from .canvas import Canvas
from .interpolation import smooth_fill

MAX_PIXELS = 1_100_000  # each of some 300 SVDs then takes up to a second
SOLVERS: dict[str, Any] = {"gpg": gpg, "irnn": irnn, "apgl": apgl}
_FIRST, _LAST, _RATE, _STAGE_ITERATIONS = 0.5, 0.002, 0.7, 6  # thresholds are shares of σ₁
_ITERATIONS = (math.ceil(math.log(_LAST / _FIRST, _RATE)) + 2) * _STAGE_ITERATIONS


def complete_channels(canvas: Canvas, method: str, shape: Penalty | None) -> Iterator[float]:
    """All channels advance together, so the picture fills in in colour; yields the share done."""
    if canvas.missing.size > MAX_PIXELS:
        raise ValueError(
            f"method '{method}' takes an SVD of the whole picture at every step and is limited to "
            f"about 1 megapixel, got {canvas.shape[1]}×{canvas.shape[0]}; use 'patch' or a "
            "smaller picture"
        )
    everything = np.s_[:, :]
    image, missing = canvas.read(everything), canvas.missing
    # Low rank says nothing about a wholly missing row or column, so those are interpolated.
    lines = np.all(missing, axis=0, keepdims=True) | np.all(missing, axis=1, keepdims=True)
    if lines.any():
        smooth_fill(image, missing)
        canvas.write(everything, lines, image[lines])
        missing = missing & ~lines
    planes = np.moveaxis(image, 2, 0).astype(float)
    means = planes[:, ~missing].mean(axis=1)
    filled = np.zeros((np.count_nonzero(missing), len(planes)))
    runs = [
        _solve(np.where(missing, np.nan, plane - mean), method, shape)
        for plane, mean in zip(planes, means, strict=True)
    ]
    for iteration, states in enumerate(zip_longest(*runs)):
        for channel, state in enumerate(states):
            if state is not None:
                filled[:, channel] = state.to_array()[missing]
        canvas.write(everything, missing, filled + means)
        yield iteration / _ITERATIONS


def _solve(plane: Array, method: str, shape: Penalty | None) -> Iterator[State]:
    loss = CompletionLoss(plane)
    top = spectral_norm(np.nan_to_num(plane)) or 1.0
    default = L1() if method == "apgl" else Logarithm(1, 10 / top)
    penalty = (shape or default).with_threshold(_LAST * top)
    plan = Continuation(
        start=penalty.weight * _FIRST / _LAST, rate=_RATE, stage_iterations=_STAGE_ITERATIONS
    )
    stuck_at_zero = method == "irnn" and np.isinf(ScalarProblem(penalty).slope(0.0))
    options = {"weights": "gradient_step"} if stuck_at_zero else {}
    stopping = Stopping(tolerance=1e-4, max_iterations=_ITERATIONS)
    return SOLVERS[method](loss, penalty, continuation=plan, stopping=stopping, **options)
