"""A first fill for holes too wide for any patch to span.

On a much smaller copy the hole is narrow, and patch-group GSVT continues the picture's structure
across it. Going back up, each patch takes its texture from the most similar intact one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from ..checks import Array
from .canvas import Box, Canvas, only_in, within
from .groups import refine
from .interpolation import enlarged_at, halve, smooth_fill
from .matching import patch_means, reference_patches
from .recipes import STROKES

_CELL = 8
_WIDE_CELLS = 5  # a hole is wide where this many cells across, both ways, are wholly missing
_PATCH, _STRIDE = 12, 5
_SEARCHED_PIXELS = 400_000
_SOURCES = 12_000
_ROUGHNESS_WEIGHT = 3


@dataclass(frozen=True, eq=False)
class _Loans:
    """For each patch over the hole: its corner, the corner it borrows from, and a colour shift."""

    targets: Array
    sources: Array
    shifts: Array

    def paint(self, read: "Array | _Scaled", scale: int, box: Box) -> tuple[Array, Array]:
        """(the blend of the borrowed patches within `box`, where any lands), at `scale` times."""
        side = _PATCH * scale
        taper = np.sin(np.pi * (np.arange(side) + 0.5) / side) ** 4 + 1e-4
        window = np.outer(taper, taper)[..., None].astype(np.float32)
        size = np.array([part.stop - part.start for part in box])
        total = np.zeros((*size, read.shape[2]), np.float32)
        weight = np.zeros((*size, 1), np.float32)
        corners = self.targets * scale - [box[0].start, box[1].start]
        for index in np.flatnonzero(((corners > -side) & (corners < size)).all(axis=1)):
            (top, left), (row, column) = corners[index], self.sources[index] * scale
            borrowed = read[row : row + side, column : column + side]
            height, width = np.minimum(borrowed.shape[:2], size - corners[index])
            part = np.s_[max(-top, 0) : height, max(-left, 0) : width]
            place = np.s_[max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)]
            total[place] += (borrowed[part] + self.shifts[index, : read.shape[2]]) * window[part]
            weight[place] += window[part]
        return total / np.maximum(weight, 1e-12), weight[..., 0] > 0


def find_wide_holes(missing: Array) -> tuple[Array, Array]:
    """(the pixels of wide holes, those of them too deep to need blending with the surroundings)."""
    padded = np.pad(missing, [(0, -side % _CELL) for side in missing.shape], "edge")
    bands = np.all(padded.reshape(-1, _CELL, padded.shape[1]), axis=1)
    cells = np.all(bands.reshape(len(bands), -1, _CELL), axis=2)
    cores = ndimage.grey_opening(cells, size=_WIDE_CELLS, mode="constant")

    def as_pixels(flags: Array) -> Array:
        return flags.repeat(_CELL, 0).repeat(_CELL, 1)[: missing.shape[0], : missing.shape[1]]

    if not cores.any():
        return np.zeros_like(missing), np.zeros_like(missing)
    near = ndimage.maximum_filter(cores, 5)
    return as_pixels(near) & missing, as_pixels(near & cells)


def fill_wide_holes(canvas: Canvas, wide: Array) -> Iterator[float]:
    """Fill each wide hole in turn, yielding the share of them done."""
    labels, count = ndimage.label(wide[::_CELL, ::_CELL], np.ones((3, 3)))
    boxes = ndimage.find_objects(labels)
    for number, cells in enumerate(boxes, 1):
        rows, cols = (slice(part.start * _CELL, part.stop * _CELL) for part in cells)
        hole = canvas.widen((rows, cols), _CELL)
        breadth = min(part.stop - part.start for part in hole)
        _fill(canvas, wide, canvas.widen(hole, max(64, breadth)), hole)
        yield number / count


def _fill(canvas: Canvas, wide: Array, around: Box, hole: Box) -> None:
    unknown = wide[around]
    scale = max(
        math.ceil(math.sqrt(unknown.size / _SEARCHED_PIXELS)),
        math.ceil(math.sqrt(unknown.sum() / 60_000)),
    )
    image, missing = _reduced(canvas, around, unknown, scale)
    layers = np.dstack([image, _roughness(image, missing)])
    loans, image = _synthesise(layers, missing), layers[..., :-2]

    for box, _ in canvas.damaged_tiles(only_in(hole, wide), halo=0):
        local = within(box, around)
        rows, cols = np.nonzero(wide[box])
        values = enlarged_at(image, rows + local[0].start, cols + local[1].start, scale)
        if loans is not None:
            painted, covered = loans.paint(_Scaled(canvas, around), scale, local)
            values = np.where(covered[rows, cols, None], painted[rows, cols], values)
        canvas.write(box, wide[box], values)


class _Scaled:
    """Part of the canvas, sliced like an array but converted only piece by piece."""

    def __init__(self, canvas: Canvas, box: Box) -> None:
        self._pixels, self._scale = canvas.pixels[box], canvas.scaled
        self.shape = self._pixels.shape

    def __getitem__(self, box: Box) -> Array:
        return self._scale(self._pixels[box])


def _reduced(canvas: Canvas, box: Box, unknown: Array, scale: int) -> tuple[Array, Array]:
    """Means over scale×scale blocks, and the blocks that hold an unknown pixel."""
    source, starts = _Scaled(canvas, box), np.arange(0, unknown.shape[1], scale)
    means, flags = [], []
    for top in range(0, len(unknown), scale):
        band = np.s_[top : top + scale, :]
        known = ~unknown[band]
        counts = np.add.reduceat(known.sum(axis=0), starts)
        sums = np.add.reduceat((source[band] * known[..., None]).sum(axis=0), starts)
        means.append(sums / np.maximum(counts, 1)[:, None])
        flags.append(np.logical_or.reduceat(unknown[band].any(axis=0), starts))
    missing = np.array(flags)
    return np.array(means, np.float32), missing


def _roughness(image: Array, missing: Array) -> Array:
    """Local contrast down and across. Matching on it keeps smooth patches from always winning."""
    brightness, known = image.mean(axis=2), ~ndimage.binary_dilation(missing)
    support = np.maximum(ndimage.uniform_filter(known.astype(np.float32), 7), 1e-3)
    steps = (np.diff(brightness, axis=axis, append=brightness.take([-1], axis)) for axis in (0, 1))
    local = np.dstack([ndimage.uniform_filter(np.abs(step) * known, 7) / support for step in steps])
    return local * np.float32(_ROUGHNESS_WEIGHT * math.sqrt(image.shape[2]))


def _synthesise(image: Array, missing: Array) -> _Loans | None:
    """Fill `image` in place, and return the loans that did it, if intact patches could be found."""
    if missing.all():
        return None
    roomy = min(missing.shape) >= 2 * STROKES.patch
    if not roomy or ndimage.distance_transform_cdt(missing).max() <= 8:
        smooth_fill(image, missing, iterations=4)
        if roomy:
            *_, image[missing] = refine(image, missing, missing, replace(STROKES, stride=4), None)
        return None
    coarse, known = halve(image, ~missing)
    loans, everything = _synthesise(coarse, known < 0.7), np.s_[0 : len(image), 0 : image.shape[1]]
    rows, cols = np.nonzero(missing)
    image[missing] = enlarged_at(coarse, rows, cols)
    if loans is not None:
        painted, covered = loans.paint(image, 2, everything)
        image[missing & covered] = painted[missing & covered]

    intact = np.argwhere(patch_means(missing, _PATCH) < 0.5 / _PATCH**2)
    if len(intact) < 400:
        return None
    if len(intact) > _SOURCES:
        intact = intact[np.random.default_rng(0).choice(len(intact), _SOURCES, replace=False)]
    patches = sliding_window_view(image, (_PATCH, _PATCH), axis=(0, 1))
    library = patches[tuple(intact.T)]
    keys = _features(library, intact, missing)
    for shift in range(4):
        targets = np.stack(reference_patches(missing, _PATCH, _STRIDE, shift), axis=1)
        wanted = patches[tuple(targets.T)]
        best = _nearest(_features(wanted, targets, missing), keys)
        shifts = wanted.mean(axis=(2, 3)) - library[best].mean(axis=(2, 3))
        loans = _Loans(targets, intact[best], shifts)
        painted, _ = loans.paint(image, 1, everything)
        image[missing] = painted[missing]
    return loans


def _features(patches: Array, corners: Array, missing: Array) -> Array:
    """The pixels, with extra weight on hue and on being nearby."""
    colour = patches[:, :-2].mean(axis=(2, 3))
    hue = colour - colour.mean(axis=1, keepdims=True)
    place = corners / math.sqrt(np.count_nonzero(missing))
    pixels = patches.reshape(len(patches), -1)
    return np.hstack([pixels, 4 * _PATCH * hue, 0.15 * _PATCH * place], dtype=np.float32)


def _nearest(queries: Array, keys: Array) -> Array:
    half_norms = (keys**2).sum(axis=1) / 2
    parts = np.array_split(queries, len(queries) // 256 + 1)
    return np.concatenate([(part @ keys.T - half_norms).argmax(axis=1) for part in parts])
