"""Why patch groups work where the whole picture does not: their spectra."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..thresholding import svd
from .matching import Matcher
from .recipes import SPECKS


@dataclass(frozen=True, eq=False)
class Group:
    rows: Array  # corners of the patches; the first is the one asked for
    cols: Array
    side: int
    matrix: Array  # one patch a row


def group_under(image: Array, row: int, column: int) -> Group:
    """The group that the patch method would form around this pixel."""
    side, reach = SPECKS.patch, SPECKS.radius + SPECKS.patch
    if min(image.shape[:2]) < 2 * side:
        raise ValueError(f"image must be at least {2 * side} pixels a side, got {image.shape[:2]}")
    top, left = max(row - reach, 0), max(column - reach, 0)
    piece = np.atleast_3d(image[top : row + reach, left : column + reach]).astype(np.float32)
    corner = np.clip(
        np.array([row - top, column - left]) - side // 2, 0, np.array(piece.shape[:2]) - side
    )
    rows, cols = Matcher(piece.mean(axis=2), np.zeros(piece.shape[:2], bool), SPECKS)(
        *corner[:, None]
    )
    patches = sliding_window_view(piece, (side, side), axis=(0, 1))[rows[0], cols[0]]
    return Group(
        rows[0] + top, cols[0] + left, side, np.moveaxis(patches, 1, -1).reshape(len(patches), -1)
    )


def spectrum(matrix: Array) -> Array:
    """Singular values about the mean row, as the typical change each one makes to an entry."""
    return svd(matrix - matrix.mean(axis=0, dtype=float))[1] / np.sqrt(matrix.size)


def rank_for_error(values: Array, error: float) -> int:
    """The least rank at which a matrix with this `spectrum` is matched to this RMS error."""
    return int(np.sum(np.cumsum(values[::-1] ** 2) > error**2))
