"""Finding the patches most like each reference patch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..deferred import fft, ndimage
from .recipes import Recipe

_REMOTE = 0.4  # how much more distant a patch at the edge of the search counts as


def sine_taper(side: int) -> Array:
    """Weights along a patch that fall towards its edges."""
    return np.sin(np.pi * (np.arange(side) + 0.5) / side)


def patch_means(values: Array, patch: int) -> Array:
    """At each position, the mean over the patch whose top left corner is there."""
    means = ndimage.uniform_filter(values.astype(np.float32), patch, origin=-(patch // 2))
    return means[: values.shape[0] - patch + 1, : values.shape[1] - patch + 1]


def reference_patches(
    wanted: Array, patch: int, stride: int, shift: int = 0
) -> tuple[Array, Array]:
    """Corners of the patches on a grid that touch a wanted pixel. Each `shift` moves the grid."""
    offsets = int(shift * 0.618 * stride) % stride, round(shift * 0.382 * stride) % stride
    axes = (
        np.unique(np.clip(np.arange(-offset, side, stride), 0, side - patch))
        for side, offset in zip(wanted.shape, offsets, strict=True)
    )
    rows, cols = np.meshgrid(*axes, indexing="ij")
    touching = patch_means(wanted, patch)[rows, cols] > 0.5 / patch**2
    return rows[touching], cols[touching]


class Matcher:
    """Weighted squared distances to all patches in a window, as correlations by FFT."""

    def __init__(self, guide: Array, missing: Array, recipe: Recipe) -> None:
        self._recipe, patch, radius = recipe, recipe.patch, recipe.radius
        self._windows = sliding_window_view(np.pad(guide, radius), (patch + 2 * radius,) * 2)
        trust = np.where(missing, np.float32(recipe.trust), np.float32(1))
        self._trust = sliding_window_view(trust, (patch, patch))
        damage = 1 + recipe.intact_bias * patch_means(missing, patch)
        outside = np.pad(damage, radius, constant_values=np.inf)
        self._handicap = sliding_window_view(outside, (2 * radius + 1,) * 2)
        self._size = size = fft.next_fast_len(patch + 2 * radius, real=True)
        # A patch is so small that its padded transform is quickest as two products.
        waves = np.exp(2j * np.pi / size * np.outer(np.arange(size), np.arange(patch)))
        self._waves = waves.astype(np.complex64)

    def __call__(self, rows: Array, cols: Array) -> tuple[Array, Array]:
        """Corners of each group, shape (references, neighbours), nearest first."""
        patch, radius, count = self._recipe.patch, self._recipe.radius, self._recipe.neighbours
        span, inner = 2 * radius + 1, slice(radius, radius + patch)
        size = self._size, self._size
        window, trust = self._windows[rows, cols], self._trust[rows, cols]
        window -= window[:, inner, inner].mean(axis=(1, 2), keepdims=True)  # keeps float32 exact
        reference = window[:, inner, inner]

        def correlate(large: Array, small: Array) -> Array:
            spectrum = fft.rfft2(large, size)
            spectrum *= self._waves @ (small @ self._waves[: spectrum.shape[2]].T)
            return spectrum

        spectrum = correlate(window**2, trust) - correlate(window, 2 * reference * trust)
        distance = fft.irfft2(spectrum, size)[:, :span, :span]
        distance += (reference**2 * trust).sum(axis=(1, 2), keepdims=True)
        down, right = nearest_offsets(distance, self._handicap[rows, cols], count)
        return rows[:, None] + down, cols[:, None] + right


def nearest_offsets(distance: Array, handicap: Array | float, count: int) -> tuple[Array, Array]:
    """From the centre of each square window of float32 distances to its `count` best patches."""
    radius = distance.shape[1] // 2
    offsets = np.arange(-radius, radius + 1, dtype=np.float32)
    remoteness = 1 + _REMOTE * np.hypot(offsets[:, None], offsets) / radius
    distance = (np.maximum(distance, 0) + 1e-4) * remoteness * handicap
    distance[:, radius, radius] = 0
    down, right = np.divmod(_smallest(distance.reshape(len(distance), -1), count), len(offsets))
    return down - radius, right - radius


def _smallest(distances: Array, count: int) -> Array:
    """Where each row's least are, in order. Several times quicker than `argpartition`.

    Nonnegative floats sort as their bits do, and the last bits can carry the position.
    """
    spare = (1 << distances.shape[1].bit_length()) - 1
    keys = distances.view(np.int32) & ~spare | np.arange(distances.shape[1], dtype=np.int32)
    keys.partition(count, axis=1)
    return np.sort(keys[:, :count], axis=1) & spare
