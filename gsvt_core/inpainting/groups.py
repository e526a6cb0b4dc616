"""GSVT on groups of similar patches, within one tile."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..deferred import sparse
from ..penalties import Penalty
from ..threads import Mapper
from .filters import Shrink, apply_filters, learn_filters, penalty_filters, smooth_filters
from .matching import Matcher, reference_patches, sine_taper
from .recipes import Recipe

# A patch counts for less towards its edges, and the further down its group it stands.
_TAPER, _FALL = 0.6, 0.9
_SECOND = 0.6  # the share of brightness taken from a recipe's second
_BATCH_NUMBERS = 2**19  # half or twice as many is slower, by the cost of calls or of the cache

# Brightness and two colour differences. Those are amplified, or thresholding would fade them.
_OPPONENT = np.array([[1, 1, 1] / np.sqrt(3), [1, 0, -1] * np.sqrt([2]), [1, -2, 1] / np.sqrt(1.5)])


class _Batch:
    """Some groups: where their patches lie, and where their missing pixels are sent back to."""

    def __init__(self, corners: tuple[Array, Array], slots: Array, count: int) -> None:
        self.rows, self.cols = corners
        neighbours, patch = self.rows.shape[1], slots.shape[-1]
        taper = sine_taper(patch) ** _TAPER
        likeness = np.exp(-_FALL * np.arange(neighbours) / neighbours)
        weights = np.outer(likeness, np.outer(taper, taper)).astype(np.float32)
        targets = slots[corners].ravel()
        sources = np.flatnonzero(targets >= 0)
        votes = np.tile(weights.ravel(), len(self.rows)).take(sources)
        places = targets.take(sources), sources.astype(np.int32)
        self.scatter = sparse.coo_array((votes, places), shape=(count, len(targets)))
        self.votes = self._gathered(np.ones((len(targets), 1), np.float32))
        self.filters = np.zeros(0)

    def threshold(self, patches: Array, channels: int, shrink: Shrink | None) -> Array:
        """The weighted sum of estimates of each missing pixel. No `shrink`: the last filters."""
        groups = patches[self.rows, self.cols * channels].reshape(*self.rows.shape, -1)
        if shrink:
            self.filters = learn_filters(groups, shrink)
        return self._gathered(apply_filters(groups, self.filters).reshape(-1, channels))

    def _gathered(self, estimates: Array) -> Array:
        return np.stack([np.atleast_1d(self.scatter @ channel) for channel in estimates.T], axis=1)


def refine(
    tile: Array,
    missing: Array,
    wanted: Array,
    recipe: Recipe,
    shape: Penalty | None,
    run_all: Mapper = map,
) -> Iterator[Array]:
    """Yield the values of `tile[missing]` after each stage, from groups that touch `wanted`.

    `tile` is (H, W, C) float32 on a 0–1 scale, already filled roughly. `shape` is a penalty whose
    λ is set anew for each stage.
    """
    stages = _stages(tile, missing, wanted, recipe, shape, run_all)
    if not recipe.second:
        return stages
    grey = tile.mean(axis=2, keepdims=True)
    others = _stages(grey, missing, wanted, recipe.second, shape, run_all, first_shift=1)
    return (
        values + (other - values.mean(axis=1, keepdims=True)) * _SECOND
        for values, other in zip(stages, others, strict=True)
    )


def _stages(
    tile: Array,
    missing: Array,
    wanted: Array,
    recipe: Recipe,
    shape: Penalty | None,
    run_all: Mapper,
    first_shift: int = 0,
) -> Iterator[Array]:
    height, _, channels = tile.shape
    colours = (_OPPONENT if channels == 3 else np.eye(channels)).astype(np.float32)
    image, patch = tile @ colours.T, recipe.patch
    pixels, where = image.reshape(-1, channels), np.flatnonzero(missing)
    patches = sliding_window_view(image.reshape(height, -1), (patch, patch * channels))
    slots = np.full(missing.shape, -1, np.int32)
    slots[missing] = np.arange(len(where))

    def form_groups(shift: int) -> list[_Batch]:
        guide = image[..., 0] if channels == 3 else image.sum(axis=2) / math.sqrt(channels)
        match, windows = Matcher(guide, missing, recipe), sliding_window_view(slots, (patch, patch))
        rows, cols = reference_patches(wanted, patch, recipe.stride, shift)
        parts = len(rows) * recipe.neighbours * patch**2 * max(channels, 2) // _BATCH_NUMBERS + 2
        split = (np.array_split(axis, min(parts, len(rows))) for axis in (rows, cols))
        return list(run_all(lambda *part: _Batch(match(*part), windows, len(where)), *split))

    # The largest singular value of a group holding noise of level 1.
    noise_peak = math.sqrt(recipe.neighbours) + patch * math.sqrt(channels)
    noise_peak *= math.sqrt(channels / 3)
    estimate = pixels[where]
    levels = np.geomspace(recipe.first_noise, recipe.last_noise, recipe.stages)
    for stage, noise in enumerate(levels):
        if stage % 2 == 0:
            batches = form_groups(first_shift + stage // 2)
            votes = sum(batch.votes for batch in batches)
        threshold = noise * noise_peak
        shrink: Shrink = partial(smooth_filters, threshold=threshold)
        if shape:
            shrink = partial(penalty_filters, penalty=shape.with_threshold(threshold))
        for turn in range(recipe.rounds):
            apply = partial(
                _Batch.threshold,
                patches=patches,
                channels=channels,
                shrink=None if turn else shrink,
            )
            total = sum(run_all(apply, batches))
            previous, estimate = estimate, np.divide(total, votes, estimate.copy(), where=votes > 0)
            pixels[where] = estimate + recipe.momentum * (estimate - previous)
        yield estimate @ np.linalg.inv(colours).T
