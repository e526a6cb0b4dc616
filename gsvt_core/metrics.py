"""Errors against a known truth."""

import math

import numpy as np

from .checks import Array


def relative_error(estimate: Array, truth: Array) -> float:
    """‖estimate − truth‖/‖truth‖ in the Frobenius norm, the paper's RelErr."""
    distance, size = _distance(estimate, truth), _distance(truth, np.broadcast_to(0, truth.shape))
    return distance / size if size else math.inf if distance else 0.0


def psnr(estimate: Array, truth: Array) -> float:
    """Peak signal-to-noise ratio in dB. The peak is the dtype's largest value, or 1 for floats."""
    peak = 1.0 if truth.dtype.kind == "f" else np.iinfo(truth.dtype).max
    rms = _distance(estimate, truth) / math.sqrt(truth.size)
    return 20 * math.log10(peak / rms) if rms else math.inf


def _distance(first: Array, second: Array) -> float:
    # In bands, so that a large photo is never held as float64.
    bands = (np.s_[top : top + 256] for top in range(0, len(first), 256))
    return math.hypot(
        *(np.linalg.norm(np.subtract(first[b], second[b], dtype=float)) for b in bands)
    )
