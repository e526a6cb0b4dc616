"""Filling the broad parts of holes with borrowed texture, piece by piece."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from ..threads import Mapper
from .breadth import CELL, as_pixels
from .canvas import Box, Canvas, only_in, within
from .guide import low_rank_guide
from .interpolation import enlarged, enlarged_at, smooth_fill
from .texture import borrow

_PIECE = 400  # pixels a side at the scale of the search, so that its cost follows the damage
# A hole is searched on a reduced copy if it is deeper than the first, in pixels from its rim. So is
# one of more pixels than the second, as long as the copy's hole is still as deep as the third.
_DEEPEST, _LARGEST, _DEEP = 100, 40_000, 40
_LEAST_MARGIN = 64  # pixels around a hole, so that even a small one has patches to choose from
_SKETCHED_DEPTH = 16  # pixels from the rim, on the copy that gives a first rough fill
_BLEND = 1.5  # pixels over which a mismatch at the rim fades


@dataclass(frozen=True)
class _Piece:
    """A hole, or a part of a long one."""

    hole: Box
    around: Box  # from which it may borrow
    depth: int  # of the whole hole, in pixels from its rim
    scale: int  # by which the picture is reduced for the search


class WideHoles:
    """The cells of a canvas in which `shares`, the share of borrowed texture, is positive."""

    def __init__(self, canvas: Canvas, lost: Array, shares: Array) -> None:
        self._canvas, self._pieces = canvas, list(_pieces(canvas, lost, shares))
        self.missing = canvas.missing & as_pixels(shares > 0, canvas.whole)

    def sketch(self) -> None:
        """A smooth fill from a tiny copy, to look at until the real one is ready."""
        canvas = self._canvas
        for piece in self._pieces:
            scale = math.ceil(piece.depth / _SKETCHED_DEPTH)
            box = canvas.widen(piece.hole, 4 * scale)
            image, missing = _reduced(canvas, box, canvas.missing[box], scale)
            smooth_fill(image, missing, iterations=4)
            wanted = self.missing[box]
            canvas.write(box, wanted, enlarged(image, scale, wanted.shape)[wanted])

    def fill(self, run_all: Mapper) -> Iterator[float]:
        """Yields the share done."""
        unknown = self.missing.copy()
        for number, piece in enumerate(self._pieces, 1):
            if unknown[piece.hole].any():
                _fill(self._canvas, unknown, piece, run_all)
                unknown[piece.hole] = False
            yield number / len(self._pieces)


def _pieces(canvas: Canvas, lost: Array, shares: Array) -> Iterator[_Piece]:
    """The deepest holes come first."""
    labels, _ = ndimage.label(shares > 0, np.ones((3, 3)))
    holes = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        own = labels[box] == label
        depth = CELL * int(ndimage.distance_transform_cdt(np.pad(own & (lost[box] == 1), 1)).max())
        holes.append((max(depth, 1), box, own))
    for depth, box, own in sorted(holes, key=lambda hole: -hole[0]):
        by_area = min(math.ceil(CELL * math.sqrt(own.sum() / _LARGEST)), depth // _DEEP)
        scale = max(math.ceil(depth / _DEEPEST), by_area)
        most = _PIECE * scale // CELL
        edges = (np.linspace(0, side, math.ceil(side / most) + 1).astype(int) for side in own.shape)
        for (top, bottom), (left, right) in product(*map(pairwise, edges)):
            for cells in ndimage.find_objects(own[top:bottom, left:right].astype(np.uint8)):
                rows, cols = (
                    slice(
                        (whole.start + at + part.start) * CELL,
                        (whole.start + at + part.stop) * CELL,
                    )
                    for whole, at, part in zip(box, (top, left), cells, strict=True)
                )
                hole = canvas.widen((rows, cols), 0)
                yield _Piece(hole, canvas.widen(hole, max(_LEAST_MARGIN, 2 * depth)), depth, scale)


def _fill(canvas: Canvas, unknown: Array, piece: _Piece, run_all: Mapper) -> None:
    around, scale = piece.around, piece.scale

    def read(box: Box) -> Array:
        return canvas.scaled(canvas.pixels[around][box])

    image, missing = _reduced(canvas, around, unknown[around], scale)
    matches = borrow(image, missing, low_rank_guide(image, missing, run_all), run_all)

    def paint(tile: tuple[Box, Box]) -> tuple[Box, Array, Array]:
        box, core = tile
        local, wanted = within(box, around), only_in(core, unknown[box])
        values, bare = np.zeros((*wanted.shape, image.shape[2]), np.float32), wanted
        if matches is not None:
            values, covered = matches.paint(read, scale, local)
            if (rim := covered & ~unknown[box]).any():
                values += _faded(read(local) - values, rim, _BLEND * scale)
            bare = wanted & ~covered
        rows, cols = np.nonzero(bare)
        values[bare] = enlarged_at(image, rows + local[0].start, cols + local[1].start, scale)
        return box, wanted, values[wanted]

    tiles = canvas.damaged_tiles(only_in(piece.hole, unknown), halo=8 * scale)
    for painted in list(run_all(paint, tiles)):  # none is written while another is being read
        canvas.write(*painted)


def _faded(mismatch: Array, rim: Array, spread: float) -> Array:
    """The mean `mismatch` on the nearby `rim`, dying away with the distance from it."""
    weights = rim[..., None].astype(np.float32)
    total, support = (
        ndimage.gaussian_filter(each, (spread, spread, 0)) for each in (mismatch * weights, weights)
    )
    return total / (support + 0.05)


def _reduced(canvas: Canvas, box: Box, unknown: Array, scale: int) -> tuple[Array, Array]:
    """Means over scale×scale blocks, and the blocks that hold an unknown pixel."""
    if scale == 1:
        return canvas.read(box), unknown
    starts = np.arange(0, unknown.shape[1], scale)
    means, flags = [], []
    for top in range(0, len(unknown), scale):
        band = np.s_[top : top + scale, :]
        known, pixels = ~unknown[band], canvas.scaled(canvas.pixels[box][band])
        counts = np.add.reduceat(known.sum(axis=0), starts)
        sums = np.add.reduceat((pixels * known[..., None]).sum(axis=0), starts)
        means.append(sums / np.maximum(counts, 1)[:, None])
        flags.append(np.logical_or.reduceat(unknown[band].any(axis=0), starts))
    return np.array(means, np.float32), np.array(flags)
