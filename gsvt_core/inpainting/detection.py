"""Finding dust and scratches, in two ways.

The network finds cracks, and damage on busy ground. It is unsure of small specks on film, which the
rule of `specks.py` finds by their sharpness. Evidence from either is on a logarithmic scale.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, one_of
from ..deferred import ndimage
from ..threads import available_cores
from .canvas import Canvas
from .network import DARK_DAMAGE, LIGHT_DAMAGE, WRITING, log_odds, reduced, repeated
from .specks import speck_evidence

_LIGHT, _DARK = (1, LIGHT_DAMAGE), (-1, DARK_DAMAGE)  # a sign, and a plane of the network's result
_SEARCHES = {"light": [_LIGHT], "dark": [_DARK], "both": [_LIGHT, _DARK]}
TONES = tuple(_SEARCHES)
_MOST_PIXELS = 2_000_000  # a larger scan is reduced, because its dust is larger too
# At the default sensitivity, the network and the rule must give this much evidence.
_FROM_NETWORK, _FROM_RULE = 1.25, 0.45
_RULED_OUT = -3  # Where the network gives less, a sharp mark is a highlight, a wire or a letter.
# If this share of the pixels equal the next, the picture is not film, and sharpness proves nothing.
_DRAWN = 0.75
_RANGE = 8  # of the evidence that is asked for, from the lowest sensitivity to the highest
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
        own detail. The default is cautious, and faint cracks may need 0.7.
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
    colours = canvas.scaled(reduced(canvas.pixels, scale))
    signs, planes = zip(*_SEARCHES[tone], strict=True)
    with ThreadPoolExecutor(min(available_cores(), 4)) as pool:
        odds = log_odds(colours, pool.map)
        odds[ndimage.maximum_filter(odds[..., WRITING], 5) > 0] = -np.inf  # Letters are left alone.
        signed = (sign * colours for sign in signs)
        by_tone = list(pool.map(_surplus, signed, (odds[..., plane] for plane in planes)))
    totals = [float(np.maximum(surplus, 0).sum()) + 1 for surplus in by_tone]
    found = np.zeros(colours.shape[:2], bool)
    for surplus, total in zip(by_tone, totals, strict=True):
        doubt = min(math.log(max(totals) / total), _RARER_TONE)
        found |= surplus > doubt + _RANGE * (0.5 - float(sensitivity))
    return repeated(found, scale, canvas.shape)


def _surplus(colours: Array, odds: Array) -> Array:
    """By how much the evidence of light damage exceeds what the default sensitivity asks for."""
    darkest = reduce(np.minimum, np.moveaxis(colours, 2, 0))  # Dust is light in every colour.
    if np.count_nonzero(np.diff(darkest) == 0) > _DRAWN * darkest.size:
        return odds - _FROM_NETWORK
    by_rule = speck_evidence(darkest, ndimage.maximum_filter(odds, 3) > _RULED_OUT)
    return np.maximum(odds - _FROM_NETWORK, by_rule - _FROM_RULE)
