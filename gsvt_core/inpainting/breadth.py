"""Where a hole is broad enough for a smooth fill to show as a smear."""

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from .canvas import Box

CELL = 4  # pixels
_REACH = 8  # pixels: the spread of the blur by which breadth is measured
# The blurred mask reaches the first in a stroke 11 pixels wide or a square of 17, and the second in
# a stroke 18 wide or a square of 24. Below that, accuracy counts for more than grain.
_NARROW, _BROAD = 0.5, 0.74
# Both are lower by _LIMB along the limbs of a body 28 pixels wide, beside which a smear stands out.
_LIMB, _BODY = 0.2, 0.92
_UNSPANNED = 10  # cells across: GSVT alone cannot fill this, so it borrows however little there is
# Intact patches for each missing pixel, within so many cells. With too few, they match badly.
_SCARCE, _AMPLE, _NEIGHBOURHOOD = 0.7, 1.4, 41


def lost_by_cell(missing: Array) -> Array:
    """The share of each cell that is missing."""
    padded = np.pad(missing, [(0, -side % CELL) for side in missing.shape], "edge")
    bands = padded.reshape(-1, CELL, padded.shape[1]).sum(axis=1, dtype=np.uint8)
    return np.einsum("ijk->ij", bands.reshape(len(bands), -1, CELL)) / np.float32(CELL**2)


def texture_shares(lost: Array) -> Array:
    """For each cell, how much of the fill is borrowed texture. It rises smoothly with breadth."""
    solid = ndimage.grey_opening(lost == 1, size=2)  # dense specks are no hole
    if not solid.any():
        return np.zeros_like(lost)
    blurred = ndimage.gaussian_filter(lost * ndimage.maximum_filter(solid, 3), _REACH / CELL)
    limbs = ndimage.binary_propagation(blurred > _BODY, mask=blurred > _NARROW - _LIMB)
    blurred += _LIMB * limbs
    ramp = np.clip((blurred - _NARROW) / (_BROAD - _NARROW), 0, 1)
    cores = ndimage.grey_opening(lost == 1, size=_UNSPANNED)
    supply, demand = (
        ndimage.uniform_filter(cells.astype(np.float32), _NEIGHBOURHOOD)
        for cells in (ndimage.minimum_filter(lost == 0, 3), lost * ~cores)
    )
    plenty = np.clip((supply / np.maximum(demand, 1e-3) - _SCARCE) / (_AMPLE - _SCARCE), 0, 1)
    ramp *= np.maximum(plenty, cores)
    # The middle of a hole decides for its rim.
    spread = ndimage.uniform_filter(ndimage.maximum_filter(ramp, 9), 3)
    return np.round(spread, 2) * (lost > 0)


def as_pixels(cells: Array, box: Box) -> Array:
    rows, cols = (np.arange(part.start, part.stop) // CELL for part in box)
    return cells[rows][:, cols]
