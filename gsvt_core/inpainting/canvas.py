"""The picture under repair, kept in its own dtype and worked on in float32 pieces."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..checks import Array

Box = tuple[slice, slice]
_TILE = 288  # pixels a side. It bounds memory, and a 256×256 picture is one tile


class Canvas:
    """A copy of the image in which nothing of the values under the mask is left."""

    def __init__(self, image: Any, missing: Any) -> None:
        source, self.missing = _checked(image, missing)
        self.result = np.array(source, order="C")
        self.pixels = self.result.reshape(*source.shape[:2], -1)
        self.shape = self.missing.shape
        self.whole: Box = np.s_[0 : self.shape[0], 0 : self.shape[1]]

        self.pixels[self.missing] = 0
        if self.pixels.dtype.kind == "f" and not np.isfinite(self.pixels).all():
            row, column, _ = np.argwhere(~np.isfinite(self.pixels))[0]
            raise ValueError(
                f"image is not finite at the known pixel ({row}, {column}); mark it as missing"
            )
        skip = math.isqrt(self.missing.size // 100_000) + 1
        sample = self.pixels[::skip, ::skip][~self.missing[::skip, ::skip]]
        sample = (sample if len(sample) > 100 else self.pixels[~self.missing]).astype(float)
        self._limits = self._value_limits()
        low, high = np.percentile(sample, [0.1, 99.9])
        self._offset = float(low)
        self._span = float(high - low) or float(np.ptp(sample)) or abs(self._offset) or 1.0
        self.write(np.s_[:, :], self.missing, (sample.mean(axis=0) - low) / self._span)

    def read(self, box: Box) -> Array:
        return self.scaled(self.pixels[box])

    def scaled(self, pixels: Array) -> Array:
        """Pixels on a scale where the known ones span about 0–1."""
        piece = np.subtract(pixels, self._offset, dtype=float) / self._span
        return np.clip(piece, -1e6, 1e6).astype(np.float32)

    def write(self, box: Box, where: Array, values: Array) -> None:
        restored = np.clip(values.astype(float) * self._span + self._offset, *self._limits)
        self.pixels[box][where] = restored if self.pixels.dtype.kind == "f" else np.rint(restored)

    def damaged_tiles(self, damage: Array, halo: int) -> Iterator[tuple[Box, Box]]:
        """(tile with its halo, the tile within that), shrunk to the damage it holds."""
        edges = [np.linspace(0, side, -(-side // _TILE) + 1).astype(int) for side in self.shape]
        for top, bottom in zip(edges[0], edges[0][1:], strict=False):
            for left, right in zip(edges[1], edges[1][1:], strict=False):
                piece = damage[top:bottom, left:right]
                if piece.any():
                    rows, cols = (np.flatnonzero(piece.any(axis)) for axis in (1, 0))
                    core = np.s_[
                        top + rows[0] : top + rows[-1] + 1, left + cols[0] : left + cols[-1] + 1
                    ]
                    outer = self.widen(core, halo)
                    yield outer, within(core, outer)

    def widen(self, box: Box, margin: int) -> Box:
        rows, cols = (
            slice(max(part.start - margin, 0), min(part.stop + margin, side))
            for part, side in zip(box, self.shape, strict=True)
        )
        return rows, cols

    def _value_limits(self) -> tuple[float, float]:
        if self.pixels.dtype.kind != "f":
            return np.iinfo(self.pixels.dtype).min, np.iinfo(self.pixels.dtype).max
        known = ~self.missing[..., None]
        low = float(self.pixels.min(where=known, initial=np.inf))
        return low, float(self.pixels.max(where=known, initial=-np.inf))


def within(inner: Box, outer: Box) -> Box:
    rows, cols = (
        slice(a.start - b.start, a.stop - b.start) for a, b in zip(inner, outer, strict=True)
    )
    return rows, cols


def only_in(box: Box, flags: Array) -> Array:
    kept = np.zeros_like(flags)
    kept[box] = flags[box]
    return kept


def _checked(image: Any, missing: Any) -> tuple[Array, Array]:
    pixels, mask = np.asarray(image), np.asarray(missing)
    if pixels.ndim not in (2, 3) or not pixels.size:
        raise ValueError(f"image must have shape (H, W) or (H, W, C), got {pixels.shape}")
    if pixels.dtype.kind not in "uif" or (pixels.dtype.kind != "f" and pixels.dtype.itemsize > 4):
        raise ValueError(f"image must be uint8, uint16 or float, got dtype {pixels.dtype}")
    if mask.shape != pixels.shape[:2]:
        raise ValueError(
            f"missing must have the image's shape {pixels.shape[:2]}, got {mask.shape}"
        )
    if mask.dtype != bool:
        if mask.dtype.kind not in "uif" or not np.all((mask == 0) | (mask == mask.max())):
            raise ValueError(
                f"missing must be boolean, or 0 and one other value, got {mask.dtype} values such "
                f"as {np.unique(mask)[:4]}; threshold it first"
            )
        mask = mask != 0
    if mask.all():
        raise ValueError("missing marks every pixel, which leaves nothing to fill from")
    return pixels, np.ascontiguousarray(mask)
