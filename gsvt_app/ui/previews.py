"""Pictures as data URLs of a size that suits a screen."""

import io
from dataclasses import replace

import numpy as np
from PIL import Image

from gsvt_core.checks import Array
from gsvt_core.files.pictures import encode_picture
from gsvt_core.files.pictures.picture import BAND_PIXELS, Picture
from gsvt_core.inpainting.painting import grow

from ..lesson.colouring import coloured, data_url

SMALL, LARGE = 768, 4096
ERROR_RANGE = 0.15  # the share of full scale at which the error map is brightest
_CLEAR, _MARKED, _HALO, _DIMMED = np.arange(4, dtype=np.uint8)
_OVERLAY_COLOURS = [0, 0, 0, 0, 255, 0, 200, 190, 255, 0, 200, 120, 0, 0, 0, 130]  # RGBA of each
_HALOS_ACROSS = 450  # so a halo is a pixel or two wide when the whole picture is on the screen
_HEAT = np.array([[0, 0, 4], [87, 16, 110], [188, 55, 84], [249, 142, 9], [252, 255, 164]])


def fitted(size: tuple[int, int], longest: int) -> tuple[int, int]:
    scale = min(longest / max(size), 1)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)


def resized(picture: Picture, size: tuple[int, int]) -> Picture:
    def shrink(layer: Array) -> Array:
        """In bands, so that no second copy of a large picture is made."""
        small, scale = np.empty((*size[::-1], *layer.shape[2:]), layer.dtype), len(layer) / size[1]
        for top in range(0, size[1], rows := int(BAND_PIXELS / layer.shape[1] / scale) + 1):
            target = small[top : top + rows]
            band = layer[round(top * scale) : round((top + len(target)) * scale)]
            source = Image.fromarray(band if band.dtype == np.uint8 else band.astype(np.float32))
            target[:] = np.asarray(source.resize((size[0], len(target)), Image.Resampling.BOX))
        return small

    if size == picture.size:
        return picture
    alpha = None if picture.alpha is None else shrink(picture.alpha)
    return replace(picture, pixels=shrink(picture.pixels), alpha=alpha, dpi=None, unscaled=None)


def preview_gain(picture: Picture) -> int:
    """Instruments often keep 12 bits or fewer in a 16-bit file, which would look black."""
    if picture.pixels.dtype != np.uint16:
        return 1
    bits = int(picture.pixels.max()).bit_length()
    return 1 << (16 - bits) if 0 < bits <= 12 else 1


def picture_url(picture: Picture, longest: int = LARGE) -> str:
    small = resized(picture, fitted(picture.size, longest))
    if (gain := preview_gain(picture)) > 1:
        small = replace(small, pixels=small.pixels * gain)
    if max(small.size) <= 600 or small.alpha is not None or small.pixels.dtype != np.uint8:
        return data_url(encode_picture(small), "png")
    return jpeg_url(small)


def jpeg_url(picture: Picture) -> str:
    return data_url(encode_picture(picture, ".jpg"), "jpeg")


def mask_url(missing: Array) -> str:
    """Magenta where `missing` and clear elsewhere."""
    return _overlay_url(np.where(_on_screen(missing), _MARKED, _CLEAR))


def proposal_url(missing: Array, region: Array) -> str:
    """Likewise, with a halo so that a speck shows at any zoom, and dimmed outside `region`."""
    marked = _on_screen(missing)
    levels = np.where(_on_screen(region), _CLEAR, _DIMMED)
    levels[grow(marked, max(marked.shape) // _HALOS_ACROSS)] = _HALO
    levels[marked] = _MARKED
    return _overlay_url(levels)


def _on_screen(flags: Array) -> Array:
    size = fitted(flags.shape[::-1], LARGE)
    return np.asarray(Image.fromarray(flags).convert("L").resize(size, Image.Resampling.BOX)) > 20


def _overlay_url(levels: Array) -> str:
    overlay = Image.fromarray(levels)
    overlay.putpalette(_OVERLAY_COLOURS, "RGBA")
    overlay.save(file := io.BytesIO(), "PNG", compress_level=1)
    return data_url(file.getvalue(), "png")


def error_map_url(estimate: Array, truth: Array) -> str:
    distance = np.atleast_3d(np.maximum(estimate, truth) - np.minimum(estimate, truth)).max(axis=2)
    small = resized(Picture(distance), fitted(distance.shape[::-1], SMALL)).pixels
    return picture_url(Picture(coloured(small / np.iinfo(truth.dtype).max / ERROR_RANGE, _HEAT)))
