"""Masks that the visitor shapes with the brush. A worker makes them, so that no one else waits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture
from gsvt_core.inpainting import find_damage
from gsvt_core.inpainting.painting import Stroke, apply_strokes, grow

from ...jobs.job import Underway
from ...ui.previews import proposal_url
from .packed import PackedMask, PictureFile
from .retouch import WHOLE, Piece, lay_pieces, repair_in_pieces
from .steps import Step


@dataclass(frozen=True, eq=False)
class Painted:
    """All the strokes so far, in a form that can be laid over any mask at once."""

    touched: PackedMask
    marked: PackedMask

    def over(self, missing: Array) -> Array:
        return missing & ~self.touched.open() | self.marked.open()


def paint(earlier: Painted | None, size: tuple[int, int], strokes: Sequence[Stroke]) -> Painted:
    blank = np.zeros(size[::-1], bool)
    touched, marked = (earlier.touched.open(), earlier.marked.open()) if earlier else (blank, blank)
    for stroke in strokes:
        covered = _covered(blank.shape, [stroke])
        touched = touched | covered
        marked = marked & ~covered if stroke.erase else marked | covered
    return Painted(PackedMask.of(touched), PackedMask.of(marked))


def find_dust(file: PictureFile, pieces: Sequence[Piece], step: Step) -> PackedMask:
    """What the step's search finds in the picture as the earlier repairs left it."""
    return PackedMask.of(_found(lay_pieces(file.open(), WHOLE, pieces), step))


def propose(found: PackedMask, step: Step) -> dict[str, str | float]:
    """The picture of what the step would repair, and its share of the pixels."""
    missing, region = _corrected(found.open(), step)
    return {"url": proposal_url(missing, region), "share": np.count_nonzero(missing) / missing.size}


def remove_dust(
    file: PictureFile, pieces: Sequence[Piece], step: Step, found: PackedMask | None
) -> Iterator[Underway | list[Piece]]:
    """The search is made again only if what it `found` is no longer at hand."""
    picture = lay_pieces(file.open(), WHOLE, pieces)
    missing, _ = _corrected(found.open() if found else _found(picture, step), step)
    yield from repair_in_pieces(picture, WHOLE, missing, step.penalty)


def _found(picture: Picture, step: Step) -> Array:
    assert step.search
    tone, sensitivity = step.search.tone, step.search.sensitivity
    return picture.visible(find_damage(picture.pixels, sensitivity=sensitivity, tone=tone))


def _corrected(found: Array, step: Step) -> tuple[Array, Array]:
    """The pixels to fill, and the region to which the search is confined.

    What was rubbed out stays out, even if the region is painted over it afterwards.
    """
    confining = [each for each in step.strokes if not each.erase]
    region = _covered(found.shape, confining) if confining else np.ones_like(found)
    rubbed_out = _covered(found.shape, [each for each in step.strokes if each.erase])
    return grow(found, step.growth) & region & ~rubbed_out, region


def _covered(shape: tuple[int, ...], strokes: Sequence[Stroke]) -> Array:
    return apply_strokes(np.zeros(shape, bool), [replace(each, erase=False) for each in strokes])
