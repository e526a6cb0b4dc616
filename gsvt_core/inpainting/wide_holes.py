"""Filling the broad parts of holes with borrowed texture, piece by piece."""

import math
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np
from scipy import ndimage

from ..checks import Array
from .breadth import CELL, as_pixels
from .canvas import Box, Canvas, only_in, within
from .interpolation import enlarged_at
from .loans import borrow

_PIECE = 320  # pixels a side at the scale of the search, so that its cost follows the damage
_DEEPEST = 100  # pixels from the rim; a deeper hole is searched on a reduced copy
_LEAST_MARGIN = 64
_BLEND = 1.5  # pixels over which a mismatch at the rim fades


def fill_wide_holes(canvas: Canvas, lost: Array, shares: Array) -> Iterator[float]:
    """Fill where `shares` is positive, yielding the part done."""
    pieces = list(_pieces(lost, shares))
    if not pieces:
        return
    unknown = canvas.missing & as_pixels(shares > 0, canvas.whole)
    for number, (cells, depth) in enumerate(pieces, 1):
        rows, cols = (slice(part.start * CELL, part.stop * CELL) for part in cells)
        hole = canvas.widen((rows, cols), 0)
        if unknown[hole].any():
            around = canvas.widen(hole, max(_LEAST_MARGIN, 2 * depth))
            _fill(canvas, unknown, around, hole, math.ceil(depth / _DEEPEST))
            unknown[hole] = False
        yield number / len(pieces)


def _pieces(lost: Array, shares: Array) -> Iterator[tuple[Box, int]]:
    """(some cells, the depth of their hole in pixels), the deepest holes first."""
    labels, _ = ndimage.label(shares > 0, np.ones((3, 3)))
    holes = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        own = labels[box] == label
        depth = CELL * int(ndimage.distance_transform_cdt(np.pad(own & (lost[box] == 1), 1)).max())
        holes.append((max(depth, 1), box, own))
    for depth, box, own in sorted(holes, key=lambda hole: -hole[0]):
        most = _PIECE * math.ceil(depth / _DEEPEST) // CELL
        edges = (np.linspace(0, side, math.ceil(side / most) + 1).astype(int) for side in own.shape)
        for (top, bottom), (left, right) in product(*map(pairwise, edges)):
            for rows, cols in ndimage.find_objects(own[top:bottom, left:right].astype(np.uint8)):
                down, across = box[0].start + top, box[1].start + left
                yield (
                    np.s_[
                        down + rows.start : down + rows.stop,
                        across + cols.start : across + cols.stop,
                    ],
                    depth,
                )


def _fill(canvas: Canvas, unknown: Array, around: Box, hole: Box, scale: int) -> None:
    def read(box: Box) -> Array:
        return canvas.scaled(canvas.pixels[around][box])

    image, missing = _reduced(canvas, around, unknown[around], scale)
    loans = borrow(image, missing)
    for box, core in canvas.damaged_tiles(only_in(hole, unknown), halo=8 * scale):
        local, wanted = within(box, around), only_in(core, unknown[box])
        rows, cols = np.nonzero(wanted)
        values = enlarged_at(image, rows + local[0].start, cols + local[1].start, scale)
        if loans is not None:
            painted, covered = loans.paint(read, scale, local)
            painted += _faded(read(local) - painted, covered & ~unknown[box], _BLEND * scale)
            values = np.where(covered[wanted, None], painted[wanted], values)
        canvas.write(box, wanted, values)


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
