"""A picture in memory, and what a repair may see and change of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ...checks import Array

BAND_PIXELS = 2**21  # a large picture is converted this much at a time
_REACH = 64  # pixels further than this from the damage have next to no say in a repair


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Array  # (H, W) uint8 or uint16, or (H, W, 3) uint8
    alpha: Array | None = None  # (H, W), of the same dtype
    icc_profile: bytes | None = None
    gamma: float | None = None
    dpi: tuple[float, float] | None = None
    notices: tuple[str, ...] = ()  # what was lost or changed in reading
    unscaled: Array | None = None  # the file's own values, if they did not fit in 16 bits
    colour_chunks: tuple[tuple[bytes, bytes], ...] = ()  # a PNG's, such as those that mark HDR
    taken: str | None = None  # the date and time, in ISO 8601

    @property
    def size(self) -> tuple[int, int]:
        return self.pixels.shape[1], self.pixels.shape[0]

    def transparent(self) -> Array:
        """The pixels that are more than half transparent."""
        if self.alpha is None:
            return np.zeros(self.pixels.shape[:2], dtype=bool)
        return self.alpha <= np.iinfo(self.alpha.dtype).max // 2

    def visible(self, marked: Array) -> Array:
        """Those of the marked pixels that can be seen at all."""
        return marked if self.alpha is None else marked & (self.alpha > 0)

    def scaled_without(self, missing: Array) -> "Picture":
        """A no-data value such as −9999 under the mask must not set the scale of the rest."""
        if self.unscaled is None:
            return self
        return replace(self, pixels=as_16_bit(np.where(missing, 0, self.unscaled)), unscaled=None)

    def evidence(self, missing: Array) -> Array:
        """The pixels to repair from. Invisible ones take the nearest visible colour."""
        if self.alpha is None or not missing.any():
            return self.pixels
        (damage,) = ndimage.find_objects(missing.astype(np.uint8))
        near = tuple(slice(max(side.start - _REACH, 0), side.stop + _REACH) for side in damage)
        unusable = (self.alpha[near] == 0) | missing[near]
        if unusable.all() or np.array_equal(unusable, missing[near]):
            return self.pixels
        nearest = ndimage.distance_transform_edt(unusable, None, False, return_indices=True)
        pixels = self.pixels.copy()
        pixels[near] = pixels[near][tuple(nearest)]
        return pixels

    def repaired(self, pixels: Array, missing: Array) -> "Picture":
        """Alpha is kept, unless the transparent pixels were the damage: those become opaque."""
        if (alpha := self.alpha) is None:
            return replace(self, pixels=pixels)
        if (holes := self.transparent()).any() and missing[holes].all():
            alpha = np.where(missing, np.iinfo(alpha.dtype).max, alpha).astype(alpha.dtype)
        changed = missing if pixels.ndim == 2 else missing[..., None]
        return replace(self, pixels=np.where(changed, pixels, self.pixels), alpha=alpha)


def as_16_bit(values: Array) -> Array:
    """Whole numbers that fit are kept. Otherwise the range, widened to hold 0 and 1, is scaled."""
    if values.dtype.kind != "f" and values.min() >= 0 and values.max() <= 65_535:
        return values.astype(np.uint16)
    bands = np.array_split(values, min(values.size // BAND_PIXELS + 1, len(values)))

    def finite(band: Array) -> Array:
        return np.nan_to_num(band.astype(float), posinf=0, neginf=0)

    low = min(0, *(finite(band).min() for band in bands))
    high = max(1, *(finite(band).max() for band in bands))
    scaled = (np.round((finite(band) - low) / (high - low) * 65_535) for band in bands)
    return np.concatenate([band.astype(np.uint16) for band in scaled])
