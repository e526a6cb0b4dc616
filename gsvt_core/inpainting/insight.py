"""Looking inside a repair: the spectra of patch groups, and the stages of removing an object."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..thresholding import svd
from .guide import low_rank_guide
from .interpolation import enlarged, halve, smooth_fill
from .matching import nearest_offsets
from .recipes import SPECKS
from .texture import borrow


@dataclass(frozen=True, eq=False)
class Group:
    rows: Array  # corners of the patches; the first is the one asked for
    cols: Array
    side: int
    matrix: Array  # one patch a row


def group_under(image: Array, row: int, column: int) -> Group:
    """The group that the patch method would form around this pixel."""
    side, radius, reach = SPECKS.patch, SPECKS.radius, SPECKS.radius + SPECKS.patch
    if min(image.shape[:2]) < 2 * side:
        raise ValueError(f"image must be at least {2 * side} pixels a side, got {image.shape[:2]}")
    top, left = max(row - reach, 0), max(column - reach, 0)
    piece = np.atleast_3d(image[top : row + reach, left : column + reach]).astype(np.float32)
    corner = np.clip(
        np.array([row - top, column - left]) - side // 2, 0, np.array(piece.shape[:2]) - side
    )
    # One patch needs no FFT, so its distances are summed directly, with NumPy alone.
    grey = np.pad(piece.mean(axis=2), radius, constant_values=np.inf)
    window = grey[corner[0] :, corner[1] :][: side + 2 * radius, : side + 2 * radius]
    candidates = sliding_window_view(window, (side, side))
    distance = np.sum((candidates - candidates[radius, radius]) ** 2, axis=(2, 3))
    rows, cols = np.vstack(nearest_offsets(distance[None], 1, SPECKS.neighbours)) + corner[:, None]
    patches = sliding_window_view(piece, (side, side), axis=(0, 1))[rows, cols]
    return Group(rows + top, cols + left, side, np.moveaxis(patches, 1, -1).reshape(len(rows), -1))


def spectrum(matrix: Array) -> Array:
    """Singular values about the mean row, as the typical change each one makes to an entry."""
    return svd(matrix - matrix.mean(axis=0, dtype=float))[1] / np.sqrt(matrix.size)


def rank_for_error(values: Array, error: float) -> int:
    """The least rank at which a matrix with this `spectrum` is matched to this RMS error."""
    return int(np.sum(np.cumsum(values[::-1] ** 2) > error**2))


@dataclass(frozen=True, eq=False)
class RemovalStages:
    """Pictures on a scale of 0 to 1."""

    straightened: Array  # NaN in the hole, and beyond the picture's edges
    guide: Array
    result: Array
    unguided: Array  # the result as it would be with no guide
    error_removed: float  # the share of a smooth fill's squared error, on the hidden ring


def removal_stages(image: Array, missing: Array) -> RemovalStages:
    """For an 8-bit colour picture of a few hundred pixels a side, with one wide hole."""
    start = image / np.float32(255) * ~missing[..., None]
    if not (guide := low_rank_guide(start, missing)) or not guide.halvings:
        raise ValueError("missing must mark a wide hole, with some of the picture around it")
    straightened, known = guide.frame.resized(missing.shape, 2**guide.halvings).straighten(
        start, ~missing
    )
    small, hole = start, missing
    for _ in range(guide.halvings - 1):
        small, share = halve(small, ~hole)
        hole = share < 1
    smooth_fill(small, hole)
    guide.steer(small, hole, guide.halvings - 1)
    lines = np.where(
        missing[..., None], enlarged(small, 2 ** (guide.halvings - 1), missing.shape), start
    )
    result, unguided = start.copy(), start.copy()
    borrow(result, missing, guide)
    borrow(unguided, missing, None)
    removed = float(guide.strength[tuple(np.argwhere(missing).T >> guide.halvings)].mean())
    return RemovalStages(
        np.where(known[..., None], straightened, np.nan), lines, result, unguided, removed
    )
