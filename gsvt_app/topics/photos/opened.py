"""What a session keeps of a picture."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from gsvt_core.files.pictures import Picture, read_picture
from gsvt_core.files.pictures.saving import Saving, savings

from ...server.decoding import in_turn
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
        """With `to_edit`, the decoded pixels are kept for the first stroke."""
        described, picture = file.decode(_describe, to_edit, max_pixels=max_pixels)
        if picture:
            keep(file, picture)
        return cls(file, **described)

    def in_turn(self, work: Callable[[], Result]) -> Result:
        return in_turn(self.size[0] * self.size[1], work)


def _describe(content: bytes, name: str, to_edit: bool) -> tuple[dict[str, Any], Picture | None]:
    picture = read_picture(content, name)
    rescaled = picture.unscaled is not None
    described = {
        "size": picture.size,
        "small": resized(picture, fitted(picture.size, _COPY_SIDE)),
        "url": picture_url(picture),
        "transparent": PackedMask.of(picture.transparent()),
        "gain": preview_gain(picture),
        "savings": savings(picture, content),
        "rescaled": rescaled,
    }
    return described, picture if to_edit and not rescaled and size_of(picture) <= BUDGET else None
