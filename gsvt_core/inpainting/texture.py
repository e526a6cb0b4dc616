"""Texture for a hole, borrowed patch by patch from what is intact.

On a much smaller copy the hole is narrow, and patch-group GSVT continues the picture's structure
across it. Going back up, the fill is steered towards the guide of `guide.py`, and each patch takes
its texture from the most similar intact one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..deferred import ndimage
from ..threads import Mapper
from .canvas import Box
from .groups import refine
from .guide import Guide
from .interpolation import enlarged_at, halve, smooth_fill
from .matching import patch_means, reference_patches
from .recipes import STRUCTURE
from .spectral import spectral_fill

_PATCH, _STRIDE = 12, 5  # pixels; each pixel is then covered by about six patches
_SPANNED_DEPTH = 7  # pixels from the rim, up to which GSVT carries an edge across
_STRUCTURE_HALVINGS = (
    2  # on a copy this small, borrowed patches bend edges, so GSVT straightens them
)
_FEWEST_SOURCES, _MOST_SOURCES = (
    200,
    16_000,
)  # fewer would repeat visibly, and the search is linear in their number
_FEATURES = 48  # principal components kept for the search; the rest is grain
_ROUNDS = 4  # of matching and repainting; the last two also join neighbours
# Weights in matching, against a pixel's.
_ROUGHNESS, _HUE, _NEARNESS = 4, 4, 0.15
_VARIETY = 0.5  # of a match's misfit, added at random: or one patch would tile a plain region
_LOYALTY = 0.65  # a source that continues a neighbour's counts as this much as far
# The spread of a patch's weight, in pixels. Averaging wipes out grain, so one patch gives that.
_SOFT, _SHARP = 2.0, 1.1


@dataclass(frozen=True, eq=False)
class Correspondences:
    """For each patch over the hole: its corner, the corner it borrows from, and a colour shift."""

    targets: Array
    sources: Array
    shifts: Array

    def paint(self, read: Callable[[Box], Array], scale: int, box: Box) -> tuple[Array, Array]:
        """(the borrowed patches joined within `box`, where any lands), at `scale` times."""
        side = _PATCH * scale
        offsets = (np.arange(side) + 0.5) / scale - _PATCH / 2
        squares = (offsets[:, None] ** 2 + offsets**2)[..., None]
        windows = np.exp(-squares / np.reshape([_SOFT, _SHARP], (2, 1, 1, 1)) ** 2 / 2, dtype="f4")
        size = np.array([part.stop - part.start for part in box])
        channels = read(np.s_[:1, :1]).shape[2]
        total = np.zeros((2, *size, channels), np.float32)
        weight = np.zeros((2, *size, 1), np.float32)
        corners = self.targets * scale - [box[0].start, box[1].start]
        chosen = ((corners > -side) & (corners < size)).all(axis=1)
        for (top, left), (row, column), shift in zip(
            corners[chosen].tolist(),
            (self.sources[chosen] * scale).tolist(),
            self.shifts[chosen, :channels],
            strict=True,
        ):
            borrowed = read(np.s_[row : row + side, column : column + side])
            height, width = (
                min(len(borrowed), size[0] - top),
                min(borrowed.shape[1], size[1] - left),
            )
            part = np.s_[..., max(-top, 0) : height, max(-left, 0) : width, :]
            place = np.s_[
                :, max(top, 0) : max(top + height, 0), max(left, 0) : max(left + width, 0)
            ]
            total[place] += (borrowed[part] + shift) * windows[part]
            weight[place] += windows[part]
        soft, sharp = total / np.maximum(weight, 1e-30)
        tone = ndimage.uniform_filter(soft - sharp, (4 * scale + 1, 4 * scale + 1, 1))
        return sharp + tone, weight[0, ..., 0] > 0


def borrow(
    image: Array, missing: Array, guide: Guide | None, run_all: Mapper = map
) -> Correspondences | None:
    """Fill `image` in place, and return the patches used, if enough intact ones could be found."""
    layers = np.dstack([image, _roughness(image, missing)])
    matches = _synthesise(layers, missing, guide, run_all)
    image[:] = layers[..., :-2]
    return matches


def _roughness(image: Array, missing: Array) -> Array:
    """Local contrast down and across. Matching on it keeps smooth patches from always winning."""
    brightness, known = image.mean(axis=2), ~ndimage.binary_dilation(missing)
    support = np.maximum(ndimage.uniform_filter(known.astype(np.float32), 7), 1e-3)
    steps = (np.diff(brightness, axis=axis, append=brightness.take([-1], axis)) for axis in (0, 1))
    local = np.dstack([ndimage.uniform_filter(np.abs(step) * known, 7) / support for step in steps])
    return local * np.float32(_ROUGHNESS * math.sqrt(image.shape[2]))


def _synthesise(
    image: Array, missing: Array, guide: Guide | None, run_all: Mapper, halvings: int = 0
) -> Correspondences | None:
    if missing.all() or not missing.any():
        return None
    roomy = min(missing.shape) >= 2 * STRUCTURE.patch
    if not roomy or ndimage.distance_transform_edt(missing).max() <= _SPANNED_DEPTH:
        smooth_fill(image, missing, iterations=4)
        if roomy:
            spectral_fill(image, missing, STRUCTURE.window)
            *_, image[missing] = refine(image, missing, missing, STRUCTURE, None, run_all)
        return _match(image, missing, run_all) if roomy and not halvings else None
    coarse, known = halve(image, ~missing)
    matches = _synthesise(coarse, known < 0.7, guide, run_all, halvings + 1)
    rows, cols = np.nonzero(missing)
    image[missing] = enlarged_at(coarse, rows, cols)
    if matches is not None:
        _apply(matches, image, missing, 2)
    if halvings >= _STRUCTURE_HALVINGS:
        *_, image[missing] = refine(image, missing, missing, STRUCTURE, None, run_all)
    if guide:
        guide.steer(image[..., :-2], missing, halvings)
    return _match(image, missing, run_all)


def _apply(matches: Correspondences, image: Array, missing: Array, scale: int) -> None:
    everything = np.s_[0 : len(image), 0 : image.shape[1]]
    painted, covered = matches.paint(image.__getitem__, scale, everything)
    image[missing & covered] = painted[missing & covered]


def _match(image: Array, missing: Array, run_all: Mapper) -> Correspondences | None:
    """In rounds: find each patch's source, and repaint the hole from them."""
    usable = patch_means(missing, _PATCH) < 0.5 / _PATCH**2
    intact, rng = np.argwhere(usable), np.random.default_rng(0)
    if len(intact) < max(_FEWEST_SOURCES, int(missing.sum()) // 8):
        return None
    if len(intact) > _MOST_SOURCES:  # the nearer, the likelier to be kept
        distance = ndimage.distance_transform_cdt(usable)[usable]
        intact = intact[np.argpartition(distance * rng.random(len(intact)), _MOST_SOURCES)]
    intact = rng.permutation(intact[:_MOST_SOURCES])
    patches = sliding_window_view(image, (_PATCH, _PATCH), axis=(0, 1))
    span = math.sqrt(np.count_nonzero(missing))
    sample = _features(patches, intact[:1000], span)
    centre = sample.mean(axis=0)
    sample -= centre
    sketch = rng.standard_normal((sample.shape[1], _FEATURES), np.float32)
    for _ in range(3):
        sketch = np.linalg.qr(sample.T @ (sample @ sketch))[0]

    def describe(corners: Array) -> Array:
        parts = np.array_split(corners, len(corners) // 500 + 1)
        return np.vstack(
            list(run_all(lambda part: (_features(patches, part, span) - centre) @ sketch, parts))
        )

    keys = describe(intact)
    for shift in range(_ROUNDS):
        targets = np.stack(reference_patches(missing, _PATCH, _STRIDE, shift), axis=1)
        wanted = describe(targets)
        best = _nearest(wanted, keys, run_all)
        doubt = _VARIETY * (keys[best] - wanted).std(axis=1, keepdims=True)
        sources = intact[
            _nearest(wanted + doubt * rng.standard_normal(wanted.shape, "f4"), keys, run_all)
        ]
        if shift >= _ROUNDS - 2:
            _join_neighbours(targets, sources, usable, wanted, describe)
        shifts = (patches[tuple(targets.T)] - patches[tuple(sources.T)]).mean(axis=(2, 3))
        matches = Correspondences(targets, sources, shifts)
        _apply(matches, image, missing, 1)
    return matches


def _join_neighbours(
    targets: Array, sources: Array, usable: Array, wanted: Array, describe: Callable[[Array], Array]
) -> None:
    """Prefer the source that continues a neighbour's, so that stones and blades stay whole."""

    def distance(corners: Array, which: Array) -> Array:
        return np.sum((describe(corners) - wanted[which]) ** 2, axis=1)

    grid = np.stack([np.unique(axis, return_inverse=True)[1] for axis in targets.T], axis=1) + 1
    index = np.full(grid.max(axis=0) + 2, -1)
    index[tuple(grid.T)] = everyone = np.arange(len(targets))
    best, leaders = distance(sources, everyone), grid % 3 == 1
    # Within each 3×3 block, towards its outside: so no two patches merely swap.
    for axis in (0, 1):
        way = np.eye(2, dtype=int)[axis] * (1 - grid[:, axis, None] % 3)
        other = index[tuple((grid + way).T)]
        offered = np.clip(sources[other] + targets - targets[other], 0, np.array(usable.shape) - 1)
        open_ = np.flatnonzero((other >= 0) & ~leaders[:, axis] & usable[tuple(offered.T)])
        if len(open_):
            taken = open_[_LOYALTY * distance(offered[open_], open_) < best[open_]]
            sources[taken] = offered[taken]


def _features(patches: Array, corners: Array, span: float) -> Array:
    """The pixels, with extra weight on hue and on being nearby."""
    chosen = patches[tuple(corners.T)]
    colour = chosen[:, :-2].mean(axis=(2, 3))
    hue = colour - colour.mean(axis=1, keepdims=True)
    extras = [_HUE * _PATCH * hue, _NEARNESS * _PATCH * corners / span]
    return np.hstack([chosen.reshape(len(chosen), -1), *extras], dtype=np.float32)


def _nearest(queries: Array, keys: Array, run_all: Mapper) -> Array:
    # With the keys' norms as one more coordinate, a single product ranks the distances.
    extended = np.vstack([keys.T, -(keys**2).sum(axis=1) / 2])
    parts = np.array_split(
        np.pad(queries, [(0, 0), (0, 1)], constant_values=1), len(queries) // 64 + 1
    )
    return np.concatenate(list(run_all(lambda part: (part @ extended).argmax(axis=1), parts)))
