"""One step of the editor: repairing some strokes, within the part of the picture around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture
from gsvt_core.inpainting import inpaint_steps
from gsvt_core.inpainting.canvas import Box
from gsvt_core.inpainting.painting import Stroke, apply_strokes

from ...jobs.job import Sketch, Underway
from ...ui.previews import picture_url
from .packed import PackedMask

WHOLE: Box = np.s_[0:, 0:]
_SKETCH_SIDE = 160  # pixels; it is sent again with each report of progress
_MARGIN = 96  # beyond a hole's own breadth: as far as the repair looks for texture
_PIECE = 256  # pixels a side, so that a long diagonal stroke does not send its whole box
_OVERLAP = 16  # or a browser's smoothing would let the damage show between two pieces


@dataclass(frozen=True, eq=False)
class Piece:
    """A rectangle of the picture as a repair left it."""

    top: int
    left: int
    picture: Picture
    filled: PackedMask


def cropped(picture: Picture, box: Box) -> Picture:
    alpha = None if picture.alpha is None else picture.alpha[box].copy()
    return replace(picture, pixels=picture.pixels[box].copy(), alpha=alpha)


def lay_pieces(part: Picture, box: Box, pieces: Sequence[Piece]) -> Picture:
    """Paste the pieces, in order and in place, on `part`: the picture within `box`."""
    for piece in pieces:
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


def surroundings(strokes: Sequence[Stroke], size: tuple[int, int]) -> Box:
    low = np.min([np.min(each.points, axis=0) - each.width / 2 for each in strokes], axis=0)
    high = np.max([np.max(each.points, axis=0) + each.width / 2 for each in strokes], axis=0)
    margin = _MARGIN + min(high - low)
    left, top = np.clip(low - margin, 0, np.subtract(size, 1)).astype(int).tolist()
    right, bottom = np.clip(high + margin, 1, size).astype(int).tolist()
    return slice(top, bottom), slice(left, right)


def retouch(
    part: Picture, box: Box, strokes: Sequence[Stroke], penalty: Penalty | None
) -> Iterator[Underway | list[Piece]]:
    """How far it is, and last the pieces that changed. `part` is the picture within `box`."""
    top, left = box[0].start, box[1].start
    moved = [
        replace(each, points=tuple((x - left, y - top) for x, y in each.points)) for each in strokes
    ]
    missing = apply_strokes(np.zeros(part.pixels.shape[:2], bool), moved)
    yield from repair_in_pieces(part, box, missing, penalty)


def repair_in_pieces(
    part: Picture, box: Box, missing: Array, penalty: Penalty | None
) -> Iterator[Underway | list[Piece]]:
    top, left = box[0].start, box[1].start
    if missing.all():
        raise ValueError("Every pixel is painted, which leaves nothing to fill from. Press Undo.")
    sketch = None
    for progress in inpaint_steps(part.evidence(missing), missing, penalty=penalty, grain=True):
        # Only a wide hole, which takes a while, has a step at which nothing is done yet.
        if not sketch and progress.done == 0:
            sketch = _sketch(part.repaired(progress.image, missing), missing, left, top)
        yield Underway(progress.done, sketch)
    repaired = part.repaired(progress.image, missing)
    yield [
        Piece(
            top + each[0].start,
            left + each[1].start,
            cropped(repaired, each),
            PackedMask.of(missing[each]),
        )
        for each in _covering(missing)
    ]


def _sketch(rough: Picture, missing: Array, left: int, top: int) -> Sketch:
    ((rows, cols),) = ndimage.find_objects(missing.astype(np.uint8))
    height, width = missing[rows, cols].shape
    skip = max(height, width) // _SKETCH_SIDE + 1
    thinned = np.s_[rows.start : rows.stop : skip, cols.start : cols.stop : skip]
    small = cropped(rough, thinned)
    opaque = np.iinfo(small.pixels.dtype).max * ndimage.binary_dilation(missing[thinned])
    url = picture_url(Picture(small.pixels, alpha=opaque.astype(small.pixels.dtype)))
    return Sketch(url, (left + cols.start, top + rows.start, width, height))


def _covering(missing: Array) -> Iterator[Box]:
    for top in range(0, missing.shape[0], _PIECE):
        for left in range(0, missing.shape[1], _PIECE):
            cell = missing[top : top + _PIECE, left : left + _PIECE]
            for rows, cols in ndimage.find_objects(cell.astype(np.uint8)):
                yield (
                    slice(max(top + rows.start - _OVERLAP, 0), top + rows.stop + _OVERLAP),
                    slice(max(left + cols.start - _OVERLAP, 0), left + cols.stop + _OVERLAP),
                )
