"""A picture in the editor: the untouched file, and each repair as pieces laid over it."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile

import numpy as np

from gsvt_core.files.pictures import encode_picture
from gsvt_core.files.raster import Picture
from gsvt_core.inpainting.canvas import Box
from gsvt_core.inpainting.painting import Stroke, apply_strokes

from .decoded import decoded, size_of
from .opened import Opened
from .retouch import Piece, cropped

TILE = 512


@dataclass(frozen=True, eq=False)
class Edit:
    step: str  # the browser's name for it
    strokes: Sequence[Stroke]
    pieces: Sequence[Piece]


@dataclass(eq=False)
class Photo:
    opened: Opened
    edits: list[Edit] = field(default_factory=list)  # with those that were undone
    token: str = field(default_factory=lambda: secrets.token_urlsafe(12))

    @property
    def edited_bytes(self) -> int:
        return sum(size_of(piece.picture) for edit in self.edits for piece in edit.pieces)

    def keep_only(self, steps: Sequence[str]) -> None:
        """Forget the edits from the first that the history no longer has."""
        pairs = zip(self.edits, steps, strict=False)
        self.edits = [edit for edit, _ in takewhile(lambda pair: pair[0].step == pair[1], pairs)]

    def region(self, box: Box, edits: Sequence[Edit]) -> Picture:
        part = cropped(decoded(self.opened.file), box)
        for piece in (piece for edit in edits for piece in edit.pieces):
            corner = np.array([piece.top - box[0].start, piece.left - box[1].start])
            low = np.maximum(corner, 0)
            high = np.minimum(corner + piece.picture.size[::-1], part.size[::-1])
            if (low < high).all():
                target = tuple(map(slice, low, high))
                source = tuple(map(slice, low - corner, high - corner))
                part.pixels[target] = piece.picture.pixels[source]
                if part.alpha is not None and piece.picture.alpha is not None:
                    part.alpha[target] = piece.picture.alpha[source]
        return part

    def answer(self, name: str, query: Mapping[str, str]) -> bytes:
        """For the browser: a tile of the original, a piece of a repair, the mask or the result."""
        if name == "tile.png":
            top, left = (TILE * abs(int(query[each])) for each in ("row", "column"))
            return self._shown(self.region(np.s_[top : top + TILE, left : left + TILE], []))
        steps = ["", *(edit.step for edit in self.edits)]
        edits = self.edits[: steps.index(query["step"])]
        if name == "piece.png":
            return self._shown(edits[-1].pieces[int(query["number"])].picture)
        width, height = self.opened.size
        if name == "mask.png":
            strokes = [stroke for edit in edits for stroke in edit.strokes]
            return self.opened.in_turn(
                lambda: encode_picture(
                    Picture(apply_strokes(np.zeros((height, width), bool), strokes) * np.uint8(255))
                )
            )
        saving = {f"result{each.suffix}": each for each in self.opened.savings}[name]
        return self.opened.in_turn(lambda: saving.encode(self.region(np.s_[0:, 0:], edits)))

    def _shown(self, part: Picture) -> bytes:
        if not part.pixels.size:
            raise LookupError("outside the picture")
        gain, peak = self.opened.gain, np.iinfo(part.pixels.dtype).max
        brightened = np.minimum(part.pixels, peak // gain) * gain
        return encode_picture(replace(part, pixels=brightened), compress_level=1)
