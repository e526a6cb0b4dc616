"""A rule that finds small, sharp marks on a softer picture, which is how dust looks on film.

Every small or thin mark that is lighter than its surroundings is a suspect, and dark ones are found
in the negative. The evidence against a mark grows with its contrast and sharpness, and falls if its
surroundings are rough or hold anything as light, as they do around lettering and highlights.
Lengths are in pixels, and contrasts are on a scale on which the picture spans 0 to 1.
"""

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from .network import repeated

_WIDEST = 9  # anything wider in both directions belongs to the picture
_FAINTEST, _FRINGE = 0.05, 0.04  # the least contrast of a suspect, and of a pixel that joins it
_CORE = 0.4  # of the contrast nearby: a suspect is judged without its fringe, which joins others
_NEAR, _FAR = (3, 6), (8, 24)  # the rings in which its surroundings are sampled
_SAMPLES = 32  # in each ring


def speck_evidence(grey: Array, possible: Array) -> Array:
    """The evidence against each light mark where damage is `possible`. Elsewhere it is −∞."""
    # The median of every other pixel is as good, and ten times as quick.
    ground = ndimage.median_filter(grey[::2, ::2], _WIDEST // 2 + 1)
    excess = grey - repeated(ground, 2, grey.shape)
    is_suspect = (excess > _FAINTEST) & (excess > _CORE * ndimage.maximum_filter(excess, 5))
    is_suspect &= possible & (ndimage.white_tophat(grey, _WIDEST) > _FAINTEST)
    is_suspect[:2] = is_suspect[-2:] = is_suspect[:, :2] = is_suspect[:, -2:] = False  # a border
    marks, count = ndimage.label(is_suspect, np.ones((3, 3)))
    owners = marks[is_suspect] - 1
    areas = np.bincount(owners, minlength=count)
    evidence = np.bincount(owners, _evidence(grey, excess, is_suspect), count) / areas
    evidence += np.log(areas) / 4  # a long crack is less likely to be chance
    spread = ndimage.maximum_filter(np.append(-np.inf, evidence).astype(np.float32)[marks], 3)
    return np.where(np.abs(excess) > _FRINGE, spread, -np.inf)


def _evidence(grey: Array, excess: Array, where: Array) -> Array:
    """How much each chosen pixel looks like damage, as a weighted sum of clues.

    The weights were fitted to three of the scans in `benchmarks/damage.py` and to Kodak's pictures,
    to bring the repairs closest to the truth.
    """

    def size(values: Array, least: float = 0.01) -> Array:
        return np.log(np.maximum(values, 0) + least)

    near, far = (_ring(grey, where, radii) for radii in (_NEAR, _FAR))
    slopes = _ring(ndimage.morphological_gradient(grey, 2), where, _NEAR)
    peak, lightest = (ndimage.maximum_filter(grey, side)[where] for side in (3, 15))
    fine = grey - ndimage.uniform_filter(grey, 3)
    finest, broadest = (np.percentile(np.abs(each[::2, ::3]), 97) for each in (fine, excess))
    return np.asarray(
        size(excess[where])  # it stands out,
        + size(peak - far[:, -3], 0.05)  # even above the lightest tenth of its surroundings;
        - 6.5 * (lightest - grey[where])  # nothing beside it is lighter;
        + 1.35 * size(fine[where])  # it is sharp,
        - 2.4 * (size(finest) - size(broadest))  # while the picture is soft;
        - 1.3 * size(near[:, -8] - near[:, 6], 0.02)  # and it lies on ground that is even
        - 0.6 * size(slopes[:, _SAMPLES // 2])  # and smooth.
    )


def _ring(values: Array, centres: Array, radii: tuple[int, int]) -> Array:
    """For each centre, a sorted row of samples, spread over a ring like a sunflower's seeds."""
    padded = np.pad(values, radii[1], "reflect")
    places = np.flatnonzero(np.pad(centres, radii[1]))
    distances = np.sqrt(np.linspace(radii[0] ** 2, radii[1] ** 2, _SAMPLES))
    spiral = np.round(distances * np.exp(1j * np.pi * (3 - np.sqrt(5)) * np.arange(_SAMPLES)))
    offsets = (spiral.real * padded.shape[1] + spiral.imag).astype(int)
    return np.sort(np.stack([padded.take(places + offset) for offset in offsets], axis=1))
