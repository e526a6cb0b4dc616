"""Filling in the missing pixels of a picture."""

from collections.abc import Iterator
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..checks import Array, one_of
from ..penalties import Penalty
from ..penalties.base import as_penalty
from ..threads import single_threaded
from .canvas import Canvas
from .detection import find_damage
from .grain import add_grain
from .paper import fill_paper
from .patch_method import interpolate, patch_work, repair, sketch
from .per_channel import SOLVERS, complete_channels

__all__ = ["METHODS", "Progress", "estimate_seconds", "find_damage", "inpaint", "inpaint_steps"]

METHODS = ("patch", *SOLVERS, "interpolation")


@dataclass(frozen=True, eq=False)
class Progress:
    """A repair so far.

    Attributes
    ----------
    image : ndarray
        The same array at every step, refined in place. Copy it to keep a stage.
    done : float
        The share of the work that is done, from 0 to 1.
    """

    image: Array
    done: float


def inpaint(
    image: ArrayLike,
    missing: ArrayLike,
    *,
    method: str = "patch",
    penalty: Penalty | None = None,
    grain: bool = False,
) -> Array:
    """Fill in the missing pixels of a picture.

    Parameters
    ----------
    image : array_like
        Of shape (H, W) or (H, W, C), and of type uint8, uint16 or float. The values under the mask
        are never read.
    missing : array_like of bool
        Of shape (H, W), and True at the pixels to fill.
    method : {"patch", "gpg", "irnn", "apgl", "interpolation"}, default "patch"
        "patch" applies GSVT to groups of similar patches, and gives a wide hole borrowed texture.
        A hole in a document gets blank paper, and the ruled lines that cross it.
        The next three are the paper's method, which completes each channel as one matrix. They take
        up to 1.1 megapixels.
    penalty : Penalty, optional
        The shape of g, for pixel values from 0 to 1. Its λ is set from the picture. By default
        "patch" uses a smooth threshold, and "gpg" and "irnn" use the logarithm.
    grain : bool, default False
        Give the fill the grain of its surroundings. The repair then shows less, but its error is
        larger, because the grain cannot be the same as that which was lost.

    Returns
    -------
    ndarray
        A copy of `image`, of the same shape and type, with the known pixels unchanged. Floats stay
        within the range of the known pixels.

    Examples
    --------
    >>> import numpy as np
    >>> stripes = np.tile(np.uint8([40, 40, 200, 200]), (48, 12))
    >>> missing = np.zeros(stripes.shape, bool)
    >>> missing[20:26, 20:26] = True
    >>> (inpaint(stripes, missing)[22, 20:26] > 120).tolist()
    [False, False, True, True, False, False]
    """
    for progress in inpaint_steps(image, missing, method=method, penalty=penalty, grain=grain):
        result = progress.image
    return result


def inpaint_steps(
    image: ArrayLike,
    missing: ArrayLike,
    *,
    method: str = "patch",
    penalty: Penalty | None = None,
    grain: bool = False,
) -> Iterator[Progress]:
    """Fill in a picture step by step, to show its progress. To cancel, stop iterating.

    Parameters
    ----------
    image, missing, method, penalty, grain
        These mean the same as in `inpaint`.

    Yields
    ------
    Progress

    Examples
    --------
    >>> import numpy as np
    >>> stripes = np.tile(np.uint8([40, 40, 200, 200]), (48, 12))
    >>> missing = np.zeros(stripes.shape, bool)
    >>> missing[20:26, 20:26] = True
    >>> [step.done for step in inpaint_steps(stripes, missing)][-1]
    1.0
    """
    one_of("method", method, METHODS)
    shape = None if penalty is None else as_penalty(penalty)
    canvas = Canvas(image, missing)
    if method == "patch":
        if sketch(canvas):
            yield Progress(canvas.result, 0.0)
        fill_paper(canvas, grain)
    if canvas.missing.any():
        if method in SOLVERS:
            shares = complete_channels(canvas, method, shape)
        else:
            shares = repair(canvas, shape) if method == "patch" else interpolate(canvas)
        for share in single_threaded(shares):
            yield Progress(canvas.result, share)
        if grain:
            add_grain(canvas)
    yield Progress(canvas.result, 1.0)


def estimate_seconds(missing: Array, channels: int, method: str = "patch") -> float:
    """Roughly how long `inpaint` takes on two cores, to within a factor of two or three."""
    if method in SOLVERS:
        return 2.0 * channels * missing.size * min(missing.shape) / 256**3
    return float((1.5 if method == "patch" else 0.15) * patch_work(missing))
