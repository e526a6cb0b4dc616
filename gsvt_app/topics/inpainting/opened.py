"""What a session keeps of a picture."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gsvt_core.files.raster import Picture
from gsvt_core.files.saving import Saving, savings

from ...ui.decoding import in_turn
from ...ui.previews import fitted, picture_url, preview_gain, resized
from .decoded import BUDGET, keep, size_of
from .packed import PackedMask, PictureFile

_COPY_SIDE = 1024
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Opened:
    file: PictureFile
    size: tuple[int, int]
    small: Picture
    url: str
    transparent: PackedMask
    gain: int  # how many times brighter it is shown
    savings: tuple[Saving, ...]
    rescaled: bool  # its values are then scaled anew for each mask, so repairs cannot be stacked

    @classmethod
    def read(cls, file: PictureFile, max_pixels: float, to_edit: bool) -> "Opened":
        picture = file.open(max_pixels)
        rescaled = picture.unscaled is not None
        if to_edit and not rescaled and size_of(picture) <= BUDGET:
            keep(file, picture)
        return cls(
            file,
            picture.size,
            resized(picture, fitted(picture.size, _COPY_SIDE)),
            picture_url(picture),
            PackedMask.of(picture.transparent()),
            preview_gain(picture),
            savings(picture, file.content),
            rescaled,
        )

    def in_turn(self, work: Callable[[], Result]) -> Result:
        return in_turn(self.size[0] * self.size[1], work)
