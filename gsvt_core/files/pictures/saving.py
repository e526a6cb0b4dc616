"""The formats to offer for a repaired picture, given the file it came from."""

import io
import warnings
from dataclasses import dataclass, field
from typing import Any

from PIL import Image, JpegImagePlugin

from .codecs import check_format, encode_picture, format_losses
from .colour import is_hdr
from .picture import Picture

_EXACT = {"PNG": ".png", "GIF": ".png", "TIFF": ".tif", "BMP": ".bmp", "WEBP": ".webp"}
_LABELS = {".png": "PNG", ".tif": "TIFF", ".bmp": "BMP", ".webp": "WebP", ".jpg": "JPEG"}
_ORIENTATION = 274  # the number of its EXIF tag
_QUALITY = 92  # about what a phone's camera saves at


@dataclass(frozen=True)
class Saving:
    suffix: str
    lossless: bool = True
    options: dict[str, Any] = field(default_factory=dict)  # for Pillow

    @property
    def label(self) -> str:
        return "Lossless " * self.lossless + _LABELS[self.suffix]

    def cost(self, picture: Picture) -> str:
        kind = (
            "Every pixel exactly, in a file that can be far larger."
            if self.lossless
            else "A small file. Compressing shifts every pixel slightly, once."
        )
        return " ".join([kind, *format_losses(picture, self.suffix)])

    def encode(self, picture: Picture) -> bytes:
        return encode_picture(picture, self.suffix, **self.options)


def savings(picture: Picture, source: bytes) -> tuple[Saving, ...]:
    """The one nearest to the `source` file first, or PNG for HDR, and always a lossless one."""
    with warnings.catch_warnings(action="ignore"):  # odd metadata, as on reading
        nearest = _nearest(Image.open(io.BytesIO(source)), source)
    try:
        check_format(picture, nearest.suffix)
    except ValueError:  # it cannot hold the alpha or the 16 bits
        return (Saving(".png"),)
    if nearest.lossless:
        return (nearest,)
    return (Saving(".png"), nearest) if is_hdr(picture.colour_chunks) else (nearest, Saving(".png"))


def _nearest(image: Image.Image, source: bytes) -> Saving:
    if image.format == "WEBP" and not _is_lossless_webp(source):
        return Saving(".webp", False, {"lossless": False, "quality": _QUALITY})
    if image.format in _EXACT:
        return Saving(_EXACT[image.format])
    options: dict[str, Any] = {"quality": _QUALITY, "subsampling": 2, "optimize": True}
    if isinstance(image, JpegImagePlugin.JpegImageFile) and image.mode != "CMYK":
        options["subsampling"] = max(JpegImagePlugin.get_sampling(image), 0)
        # With the file's own tables on its own grid, untouched blocks come out almost as they were.
        if image.getexif().get(_ORIENTATION, 1) == 1:
            # A file may number its tables as it likes, so they are listed by colour component.
            tables = [image.quantization[number] for *_, number in image.layer]
            options |= {"quality": -1, "qtables": tables}
    return Saving(".jpg", False, options)


def _is_lossless_webp(content: bytes) -> bool:
    at = 12
    while (kind := content[at : at + 4]) not in (b"", b"VP8L", b"VP8 "):
        size = int.from_bytes(content[at + 4 : at + 8], "little")
        at += 8 + size + size % 2
    return kind != b"VP8 "
