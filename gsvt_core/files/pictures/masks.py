"""Mask files, as drawing tools save them."""

from functools import reduce

import numpy as np
from scipy import ndimage

from ...checks import Array
from .codecs import MAX_PIXELS, encode_picture, read_picture
from .picture import Picture


def read_mask(
    content: bytes, name: str, size: tuple[int, int], *, max_pixels: float = MAX_PIXELS
) -> tuple[Array, tuple[str, ...]]:
    """Read which pixels of a picture are to be filled.

    Parameters
    ----------
    content : bytes
        A picture file, usually white where pixels are to be filled and black elsewhere.
    name : str
        The file's name, for messages.
    size : tuple of int
        The width and height of the picture. A mask of the same proportions is scaled to them.
    max_pixels : float, default 100 million
        A larger mask is refused before it is decoded.

    Returns
    -------
    missing : ndarray of bool
        True at the pixels to fill.
    notices : tuple of str
        What was assumed in reading.
    """
    picture = read_picture(content, name, max_pixels=max_pixels)
    (width, height), notices = picture.size, []
    # A scaled copy differs on both sides, and its shorter side is right to within rounding.
    skew = abs(width * size[1] - height * size[0]) / max(width, height, *size)
    if skew >= 1 or (width == size[0]) != (height == size[1]):
        raise ValueError(
            f"the mask {name} is {width}×{height} but the picture is {size[0]}×{size[1]}; "
            "they must have the same proportions"
        )
    missing, reading = _marked(picture, name)
    if reading:
        notices.append(f"The mask is not white on black: {reading} are filled.")
    elif 0.5 < (share := missing.mean()) < 1:
        notices.append(
            f"White is filled, which is {share:.0%} of the mask; invert it if that is wrong."
        )
    if picture.size != size:
        notices.append(f"The mask is scaled from {width}×{height} to {size[0]}×{size[1]}.")
        missing = resize_mask(missing, size)
    return missing, tuple(notices)


def encode_mask(missing: Array, suffix: str = ".png") -> bytes:
    """A file that is white at the pixels to fill, and black elsewhere."""
    return encode_picture(Picture(missing * np.uint8(255)), suffix)


def resize_mask(missing: Array, size: tuple[int, int]) -> Array:
    """In shrinking, a pixel is marked if any part of it was, so thin scratches survive."""
    for axis, side in ((0, size[1]), (1, size[0])):
        if side < missing.shape[axis]:
            starts = np.arange(side) * missing.shape[axis] / side + 0.5
            missing = np.logical_or.reduceat(missing, starts.astype(int), axis)
        elif side > missing.shape[axis]:
            centres = (np.arange(side) + 0.5) * missing.shape[axis] / side
            missing = missing.take(centres.astype(int), axis)
    return missing


def _marked(picture: Picture, name: str) -> tuple[Array, str | None]:
    colours = np.atleast_3d(picture.pixels)
    brightness, alpha = reduce(np.maximum, np.moveaxis(colours, 2, 0)), picture.alpha
    if alpha is None or int(alpha.max()) - int(alpha.min()) <= alpha.max() // 4:
        return _opaque_mask(colours, brightness, name)
    opaque = alpha > (int(alpha.max()) + int(alpha.min())) // 2
    visible, bright = brightness[opaque], np.iinfo(brightness.dtype).max // 2
    midtones = np.mean((visible > bright // 8) & (visible < bright * 15 // 8))
    if midtones > 0.3 and len(np.unique(visible)) > 32:  # a photograph with holes erased in it
        return ~opaque, "its transparent pixels"
    if opaque.mean() <= 0.5 or (visible.min() > bright >= brightness[~opaque].max()):
        return opaque, "its opaque pixels"
    if visible.min() <= bright < visible.max():  # an ordinary mask with a transparent margin
        return _strokes_on_black(colours, brightness) & opaque, None
    return ~opaque, "its transparent pixels"


def _opaque_mask(colours: Array, brightness: Array, name: str) -> tuple[Array, str | None]:
    dark = np.iinfo(colours.dtype).max // 5
    sample = colours.reshape(-1, colours.shape[2])[:: brightness.size // 100_000 + 1]
    _, first, counts = np.unique(sample // dark, axis=0, return_index=True, return_counts=True)
    if len(counts) > 12 and np.sort(counts)[-2:].sum() < 0.6 * len(sample):
        raise ValueError(
            f"{name} looks like a photograph; a mask has strokes on a plain background"
        )
    if brightness.min() <= dark or len(counts) == 1:
        return _strokes_on_black(colours, brightness), None
    background = sample[first[counts.argmax()]]
    distance = (np.maximum(colours, background) - np.minimum(colours, background)).max(axis=2)
    return distance > distance.max() // 2, "the pixels unlike its background"


def _strokes_on_black(colours: Array, brightness: Array) -> Array:
    """Half the brightest value is the cut, which suits soft edges and JPEG ringing alike."""
    labels = brightness.max() <= 16  # 0/1, or numbered regions
    marked = brightness > (0 if labels else brightness.max() // 2)
    saturation = brightness - reduce(np.minimum, np.moveaxis(colours, 2, 0))
    if saturation.max() > 48:  # a dark colour beside a bright one is a stroke too
        marked |= (saturation > 48) & (brightness > ndimage.maximum_filter(brightness, 15) // 2)
    return marked
