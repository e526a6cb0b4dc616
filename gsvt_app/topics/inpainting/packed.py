"""A picture and a mask in the small forms that a session keeps and a worker is sent."""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import read_picture
from gsvt_core.files.raster import Picture


@dataclass(frozen=True, eq=False)
class PictureFile:
    content: bytes
    name: str

    def open(self, max_pixels: float = math.inf) -> Picture:
        return read_picture(self.content, self.name, max_pixels=max_pixels)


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
