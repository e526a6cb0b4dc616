"""A start that keeps fine periodic texture, which smooth interpolation turns into aliases."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..deferred import fft
from ..threads import Mapper
from .matching import sine_taper

# Thresholds as shares of each window's own strongest frequency, so that no scale need be known.
_LEVELS = np.geomspace(0.5, 0.035, 12, dtype=np.float32)
_MOMENTUM = np.float32(0.7)
_BATCH_PIXELS = 50_000  # a batch of windows should stay in the cache


def spectral_fill(image: Array, missing: Array, side: int, run_all: Mapper = map) -> None:
    """Improve a rough fill in place: threshold the spectra of windows, ever more gently."""
    half, (height, width) = side // 2, missing.shape
    planes = np.moveaxis(image, 2, 0).copy()
    previous = planes.copy()
    for step, level in enumerate(_LEVELS):
        # The grid moves at each step, so that it leaves no trace.
        down, right = (half + int(step * pace * side) % half for pace in (0.309, 0.191))
        margins = [(at, side - (size + at) % half) for at, size in ((down, height), (right, width))]
        padded = np.pad(planes, [(0, 0), *margins], "reflect")
        cells = (
            np.pad(missing, margins).reshape(-1, half, padded.shape[2] // half, half).sum((1, 3))
        )
        rows, cols = np.nonzero(sliding_window_view(cells, (2, 2)).any(axis=(2, 3)))
        windows = sliding_window_view(padded, (side, side), (1, 2))[:, ::half, ::half]
        parts = [
            np.array_split(axis, len(rows) * side**2 // _BATCH_PIXELS + 1) for axis in (rows, cols)
        ]

        total = np.zeros((len(planes), *cells.shape, half, half), np.float32)
        results = run_all(partial(_threshold, windows, level), *parts)
        for tops, lefts, cleaned in zip(*parts, results, strict=True):
            quarters = cleaned.reshape(len(planes), -1, 2, half, 2, half)
            for i, j in np.ndindex(2, 2):
                total[:, tops + i, lefts + j] += quarters[:, :, i, :, j]
        estimate = total.transpose(0, 1, 3, 2, 4).reshape(padded.shape)
        estimate = estimate[:, down : down + height, right : right + width]
        np.copyto(planes, estimate + _MOMENTUM * (estimate - previous), where=missing)
        previous = estimate
    image[missing] = np.moveaxis(previous, 0, 2)[missing]


def _threshold(every_window: Array, level: np.float32, rows: Array, cols: Array) -> Array:
    """Of shape (channels, count, side, side), and tapered so as to sum to the picture."""
    windows, side = every_window[:, rows, cols], every_window.shape[-1]
    sine = sine_taper(side).astype(np.float32)
    taper = np.outer(sine, sine)
    means = np.einsum("cnij,ij->cn", windows, taper / taper.sum())[..., None, None]
    spectra = fft.rfft2((windows - means) * taper)
    powers = (spectra.real**2 + spectra.imag**2).sum(axis=0)
    ratio = (powers / (level**2 * powers.max(axis=(1, 2), keepdims=True) + np.float32(1e-12))) ** 2
    spectra *= ratio / (1 + ratio)
    return (fft.irfft2(spectra, (side, side)) + means * taper) * taper
