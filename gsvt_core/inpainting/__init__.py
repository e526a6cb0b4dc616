"""Filling in the missing pixels of a picture."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..checks import Array, one_of
from ..penalties import Penalty
from ..penalties.base import as_penalty
from ..threads import single_threaded
from .canvas import Canvas
from .patch_method import interpolate, patch_work, repair
from .per_channel import SOLVERS, complete_channels

__all__ = ["METHODS", "Progress", "estimate_seconds", "inpaint", "inpaint_steps"]

METHODS = ("patch", *SOLVERS, "interpolation")


@dataclass(frozen=True, eq=False)
class Progress:
    image: Array  # the same array at every step, refined in place; copy it to keep a stage
    done: float  # from 0 to 1


def inpaint(
    image: ArrayLike, missing: ArrayLike, *, method: str = "patch", penalty: Penalty | None = None
) -> Array:
    """A copy of `image`, (H, W) or (H, W, C), with the pixels where `missing` is True filled in.

    "patch" applies GSVT to groups of similar patches. "gpg", "irnn" and "apgl" are the paper's
    method, one matrix a channel. A `penalty` gives the shape of g; its λ is set from the picture.
    """
    for progress in inpaint_steps(image, missing, method=method, penalty=penalty):
        result = progress.image
    return result


def inpaint_steps(
    image: ArrayLike, missing: ArrayLike, *, method: str = "patch", penalty: Penalty | None = None
) -> Iterator[Progress]:
    """`inpaint`, step by step. To cancel, stop iterating."""
    one_of("method", method, METHODS)
    shape = None if penalty is None else as_penalty(penalty)
    canvas = Canvas(image, missing)
    if canvas.missing.any():
        if method in SOLVERS:
            shares = complete_channels(canvas, method, shape)
        else:
            shares = repair(canvas, shape) if method == "patch" else interpolate(canvas)
        for share in single_threaded(shares):
            yield Progress(canvas.result, share)
    yield Progress(canvas.result, 1.0)


def estimate_seconds(missing: Array, channels: int, method: str = "patch") -> float:
    """Roughly how long `inpaint` takes on two cores, to within a factor of two or three."""
    if method in SOLVERS:
        return 2.0 * channels * missing.size * min(missing.shape) / 256**3
    return float((1.5 if method == "patch" else 0.15) * patch_work(missing))
