"""A matrix as a coloured picture in a data URL."""

import base64
import io
import struct
import zlib
from importlib.util import find_spec

import numpy as np

from gsvt_core.checks import Array

_LOSSLESS_CELLS = 10_000  # a larger matrix goes as a JPEG, which a poor network can carry in a drag
_SIGNED = np.array([[20, 80, 160], [110, 170, 225], [245, 245, 245], [245, 175, 80], [190, 80, 10]])
_HOLE = 255  # the palette's last entry, which is clear
# A browser's Python has no Pillow, and needs none, because its pictures cross no network.
_HAS_PILLOW = find_spec("PIL") is not None


def coloured(levels: Array, stops: Array) -> Array:
    """Levels from 0 to 1 as RGB, through evenly spaced colour stops."""
    places = np.linspace(0, 1, len(stops))
    return np.dstack([np.interp(levels, places, channel) for channel in stops.T]).astype(np.uint8)


_PALETTES = {
    grey: coloured(np.arange(256) / (_HOLE - 1), stops)[0]
    for grey, stops in ((False, _SIGNED), (True, np.array([[0] * 3, [255] * 3])))
}


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def matrix_url(matrix: Array, reach: float, grey: bool) -> str:
    """Grey from 0 to 1, or else blue to orange from −`reach` to `reach`. NaN is left clear."""
    levels = np.clip(matrix if grey else 0.5 + matrix / (2 * reach), 0, 1)
    indices = np.nan_to_num(np.rint((_HOLE - 1) * levels), nan=_HOLE).astype(np.uint8)
    if _HAS_PILLOW and matrix.size > _LOSSLESS_CELLS and not np.isnan(matrix).any():
        from PIL import Image

        pixels = indices if grey else _PALETTES[grey][indices]
        Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=88)
        return data_url(file.getvalue(), "jpeg")
    return png_url(indices, _PALETTES[grey])


def png_url(pixels: Array, palette: Array | None = None) -> str:
    """From 8-bit RGB pixels, or from indices into a `palette`."""
    height, width = pixels.shape[:2]
    colour_type = 2 if palette is None else 3
    chunks = {b"IHDR": struct.pack(">IIBBBBB", width, height, 8, colour_type, 0, 0, 0)}
    if palette is not None:
        chunks |= {b"PLTE": palette.tobytes(), b"tRNS": bytes([255] * _HOLE + [0])}
    rows = np.pad(pixels.reshape(height, -1), [(0, 0), (1, 0)])  # each begins with "no filter"
    chunks |= {b"IDAT": zlib.compress(rows.tobytes(), 1), b"IEND": b""}
    body = b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks.items()
    )
    return data_url(b"\x89PNG\r\n\x1a\n" + body, "png")
