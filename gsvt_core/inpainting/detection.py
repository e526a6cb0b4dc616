"""Finding dust and scratches."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, one_of
from ..deferred import ndimage
from .canvas import Canvas

TONES = ("light", "dark", "both")


def find_damage(image: ArrayLike, *, sensitivity: float = 0.5, tone: str = "both") -> Array:
    """Propose a mask of the dust and scratches on a picture, to pass to `inpaint`.

    Parameters
    ----------
    image : array_like
        Of shape (H, W) or (H, W, C), and of type uint8, uint16 or float.
    sensitivity : float, default 0.5
        From 0 to 1. A higher value finds fainter damage, and marks more of the picture's own detail.
    tone : {"both", "light", "dark"}, default "both"
        Whether the damage is lighter or darker than what surrounds it.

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
    canvas = Canvas(image, np.zeros(np.shape(image)[:2], bool))
    grey = canvas.read(canvas.whole).mean(axis=2)
    found = np.zeros(grey.shape, bool)
    for sign in {"light": [1], "dark": [-1], "both": [1, -1]}[tone]:
        excess = sign * grey - ndimage.grey_opening(sign * grey, 5)
        spread = ndimage.uniform_filter(excess, 25) + 0.01
        found |= excess > 8 * 4 ** (0.5 - float(sensitivity)) * spread
    return ndimage.binary_dilation(found)
