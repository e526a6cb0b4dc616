"""A picture and a mask in the small forms that a session keeps and a worker is sent."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture, read_mask, read_picture

from ...server.decoding import decode_apart

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class PictureFile:
    content: bytes
    name: str
    trusted: bool = False  # one of the app's own samples, which the server may decode itself

    def open(self) -> Picture:
        """Decode it in this process. The server itself calls `decode` instead."""
        return read_picture(self.content, self.name)

    def decode(
        self, read: Callable[..., Result], *more: Any, max_pixels: float = math.inf
    ) -> Result:
        """`read(content, name, *more)`, in another process unless the file is trusted."""
        if self.trusted:
            return read(self.content, self.name, *more)
        return decode_apart(self.content, self.name, read, *more, max_pixels=max_pixels)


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


def read_packed_mask(
    content: bytes, name: str, size: tuple[int, int]
) -> tuple[PackedMask, tuple[str, ...]]:
    missing, notices = read_mask(content, name, size)
    return PackedMask.of(missing), notices
