"""Finding dust and scratches.

Every small or thin mark that is lighter than its surroundings is a suspect, and dark ones are found
in the negative. The evidence against a mark grows with its contrast and sharpness, and falls if its
surroundings are rough or hold anything as light, as they do around lettering and highlights.
Lengths are in pixels, and contrasts are on a scale on which the picture spans 0 to 1.
"""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, one_of
from ..deferred import ndimage
from .canvas import Canvas

TONES = ("light", "dark", "both")
_MOST_PIXELS = 2_000_000  # a larger scan is reduced, because its dust is larger too
_WIDEST = 9  # anything wider in both directions belongs to the picture
_FAINTEST, _FRINGE = 0.05, 0.04  # the least contrast of a suspect, and of a pixel that joins it
_CORE = 0.4  # of the contrast nearby: a suspect is judged without its fringe, which joins others
_NEAR, _FAR = (3, 6), (8, 24)  # the rings in which its surroundings are sampled
_SAMPLES = 32  # in each ring
_RANGE = 8  # of the evidence that is asked for, from the lowest sensitivity to the highest
_USUAL = 0.45  # the evidence that the default sensitivity asks for
# Dust is light on a negative and dark on a slide, so the rarer tone needs up to this much more.
_RARER_TONE = 2


def find_damage(image: ArrayLike, *, sensitivity: float = 0.5, tone: str = "both") -> Array:
    """Propose a mask of the dust and scratches on a picture, to pass to `inpaint`.

    Parameters
    ----------
    image : array_like
        Of shape (H, W) or (H, W, C), and of type uint8, uint16 or float.
    sensitivity : float, default 0.5
        From 0 to 1. A higher value finds more of the damage, and also marks more of the picture's
        own detail. The default is cautious, and a cracked print may need 0.75.
    tone : {"both", "light", "dark"}, default "both"
        Whether the damage is lighter or darker than what surrounds it. With "both", the tone that
        is rarer in this picture needs more evidence.

    Returns
    -------
    ndarray of bool
        Of shape (H, W), and True at the damage.

    Examples
    --------
    >>> import numpy as np
    >>> scan = np.tile(np.arange(60, 124, dtype=np.uint8), (64, 1))
    >>> scan[30:32, 30:32] = 250
    >>> found = find_damage(scan)
    >>> bool(found[30, 30]), bool(found[10, 10])
    (True, False)
    """
    one_of("tone", tone, TONES)
    if (
        isinstance(sensitivity, bool)
        or not isinstance(sensitivity, Real)
        or not 0 <= sensitivity <= 1
    ):
        raise ValueError(f"sensitivity must be a number from 0 to 1, got {sensitivity!r}")
    pixels = np.asarray(image)
    if pixels.ndim == 3:
        pixels = pixels[..., : 3 if pixels.shape[2] > 2 else 1]  # without alpha
    canvas = Canvas(pixels, np.zeros(pixels.shape[:2], bool))
    scale = math.ceil(math.sqrt(canvas.missing.size / _MOST_PIXELS))
    colours = _reduced_colours(canvas, scale)
    signs = {"light": [1], "dark": [-1], "both": [1, -1]}[tone]
    # Dust is light, or dark, in every colour.
    by_tone = [_evidence_map(np.min(sign * colours, axis=0)) for sign in signs]
    totals = [float(np.maximum(evidence - _USUAL, 0).sum()) + 1 for evidence in by_tone]
    found = np.zeros(colours[0].shape, bool)
    for evidence, total in zip(by_tone, totals, strict=True):
        doubt = min(math.log(max(totals) / total), _RARER_TONE)
        found |= evidence > _USUAL + doubt + _RANGE * (0.5 - float(sensitivity))
    return _repeated(found, scale, canvas.shape)


def _reduced_colours(canvas: Canvas, scale: int) -> Array:
    """One plane for each colour, averaged over blocks of scale×scale pixels."""
    planes = np.moveaxis(canvas.pixels, 2, 0)
    planes = np.pad(planes, [(0, 0), *((0, -side % scale) for side in canvas.shape)], "edge")
    parts = (planes[:, i::scale, j::scale] for i, j in np.ndindex(scale, scale))
    return canvas.scaled(np.asarray(sum(part / scale**2 for part in parts)))


def _repeated(small: Array, scale: int, shape: tuple[int, ...]) -> Array:
    return small.repeat(scale, axis=0).repeat(scale, axis=1)[: shape[0], : shape[1]]


def _evidence_map(grey: Array) -> Array:
    """On each light mark and its fringe, the evidence against the mark. Elsewhere it is −∞."""
    # The median of every other pixel is as good, and ten times as quick.
    ground = ndimage.median_filter(grey[::2, ::2], _WIDEST // 2 + 1)
    excess = grey - _repeated(ground, 2, grey.shape)
    is_suspect = (excess > _FAINTEST) & (excess > _CORE * ndimage.maximum_filter(excess, 5))
    is_suspect &= ndimage.white_tophat(grey, _WIDEST) > _FAINTEST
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

    The weights were fitted to the tuning pictures of `benchmarks/damage.py`, to bring the repairs
    closest to the truth.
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
