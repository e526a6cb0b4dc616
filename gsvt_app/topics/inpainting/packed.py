"""A picture and a mask in the small forms that a session keeps and a worker is sent."""

import math
import zlib
from dataclasses import dataclass, replace

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import read_picture
from gsvt_core.files.raster import Picture
from gsvt_core.inpainting.painting import Stroke, apply_strokes


@dataclass(frozen=True, eq=False)
class PictureFile:
    content: bytes
    name: str
    scratched: bool = False  # a sample that stands in for the visitor's own picture

    def open(self, max_pixels: float = math.inf) -> Picture:
        picture = read_picture(self.content, self.name, max_pixels=max_pixels)
        if not self.scratched:
            return picture
        scratch = Stroke(((30, 60), (110, 120), (170, 140), (235, 215)), width=3)
        marked = apply_strokes(np.zeros(picture.pixels.shape[:2], bool), [scratch])
        return replace(picture, pixels=np.where(marked[..., None], np.uint8(245), picture.pixels))


@dataclass(frozen=True, eq=False)
class PackedMask:
    bits: bytes
    shape: tuple[int, ...]

    @classmethod
    def of(cls, missing: Array) -> "PackedMask":
        return cls(zlib.compress(np.packbits(missing).tobytes(), 1), missing.shape)

    def open(self) -> Array:
        bits = np.frombuffer(zlib.decompress(self.bits), np.uint8)
        return np.unpackbits(bits, count=math.prod(self.shape)).view(bool).reshape(self.shape)
