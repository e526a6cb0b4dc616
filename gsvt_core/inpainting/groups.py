"""GSVT on groups of similar patches, within one tile."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..penalties import Logarithm, Penalty
from .matching import Matcher, reference_patches
from .recipes import Recipe

_MOMENTUM = 0.8
_BATCH_NUMBERS = 2**19  # a batch of groups should stay in the cache

# Brightness and two colour differences. Those are amplified, or thresholding would fade them.
_OPPONENT = np.array([[1, 1, 1] / np.sqrt(3), [1, 0, -1] * np.sqrt([2]), [1, -2, 1] / np.sqrt(1.5)])


class _Batch:
    """Some groups: where their patches lie, and where their missing pixels are sent back to."""

    def __init__(self, corners: tuple[Array, Array], slots: Array, count: int) -> None:
        self.rows, self.cols = corners
        neighbours, patch = self.rows.shape[1], slots.shape[-1]
        # Patches count for less towards their edges, and the less alike they are.
        taper = np.sin(np.pi * (np.arange(patch) + 0.5) / patch) ** 0.8
        weights = (
            np.exp(-1.5 * np.arange(neighbours) / neighbours)[:, None]
            * np.outer(taper, taper).ravel()
        )
        targets = slots[corners].ravel()
        wanted = targets >= 0
        starts = np.zeros(len(targets) + 1, np.int32)
        np.cumsum(wanted, out=starts[1:])
        layout = (
            np.tile(weights.ravel().astype(np.float32), len(self.rows))[wanted],
            targets[wanted],
            starts,
        )
        self.scatter = scipy.sparse.csc_array(layout, shape=(count, len(targets)))
        self.votes = np.bincount(layout[1], layout[0], count).astype(np.float32)
        self.filters = np.zeros(0)

    def threshold(self, patches: Array, channels: int, penalty: Penalty | None) -> Array:
        """The weighted sum of estimates of each missing pixel. No penalty: the last filters."""
        groups = patches[self.rows, self.cols * channels].reshape(*self.rows.shape, -1)
        if penalty is not None:
            self.filters = gsvt_filters(groups, penalty)
        return self.scatter @ (self.filters @ groups).reshape(-1, channels)


def gsvt_filters(groups: Array, penalty: Penalty) -> Array:
    """For each group G, the matrix F for which F·G = mean + GSVT(G − mean).

    With G − mean = U·Σ·Vᵀ, that is U·(Prox(Σ)/Σ)·Uᵀ, which needs only the small Gram matrix.
    """
    centred = groups - groups.mean(axis=1, keepdims=True)
    squares, u = np.linalg.eigh(centred @ centred.transpose(0, 2, 1))
    sigma = np.sqrt(np.maximum(squares, 1e-12))
    kept = (penalty.prox(sigma) / sigma).astype(groups.dtype)
    filters = (u * kept[:, None]) @ u.transpose(0, 2, 1)
    return filters + (1 / groups.shape[1] - filters.mean(axis=2, keepdims=True))


def refine(
    tile: Array,
    missing: Array,
    wanted: Array,
    recipe: Recipe,
    shape: Penalty | None,
    run_all: Callable[..., Iterator[Any]] = map,
) -> Iterator[Array]:
    """Yield the values of `tile[missing]` after each stage, from groups that touch `wanted`.

    `tile` is (H, W, C) float32 on a 0–1 scale, already filled roughly. `shape` is a penalty whose
    λ is set anew for each stage.
    """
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
        parts = len(rows) * recipe.neighbours * patch**2 * max(channels, 3) // _BATCH_NUMBERS + 2
        split = (np.array_split(axis, min(parts, len(rows))) for axis in (rows, cols))
        return list(run_all(lambda *part: _Batch(match(*part), windows, len(where)), *split))

    # The largest singular value of a group holding noise of level 1.
    noise_peak = math.sqrt(recipe.neighbours) + patch * math.sqrt(channels)
    noise_peak *= math.sqrt(channels / 3)
    estimate = pixels[where]
    levels = np.geomspace(recipe.first_noise, recipe.last_noise, recipe.stages)
    for stage, noise in enumerate(levels):
        if stage % 2 == 0:
            batches = form_groups(stage // 2)
            votes = np.sum([batch.votes for batch in batches], axis=0)[:, None]
        threshold = noise * noise_peak
        penalty = (shape or Logarithm(1, 10 / threshold)).with_threshold(threshold)
        for turn in range(recipe.rounds):
            apply = partial(
                _Batch.threshold,
                patches=patches,
                channels=channels,
                penalty=None if turn else penalty,
            )
            total = sum(run_all(apply, batches))
            previous, estimate = estimate, np.divide(total, votes, estimate.copy(), where=votes > 0)
            pixels[where] = estimate + _MOMENTUM * (estimate - previous)
        yield estimate @ np.linalg.inv(colours).T
