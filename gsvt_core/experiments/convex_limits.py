"""What the convex methods would give if they were run to the end, on small matrices.

A page may blame the nuclear norm only for its own minimiser, never for a run that stopped early.
"""

from collections.abc import Iterator

import numpy as np

from ..checks import Array
from ..thresholding import svd

_TOLERANCE, MOST_ITERATIONS = 1e-6, 2000
_THRESHOLD_SHARE = 0.05  # of the largest singular value; any share converges, and this one quickly


def _svt(matrix: Array, threshold: float) -> Array:
    u, sigma, vt = svd(matrix)
    return (u * np.maximum(sigma - threshold, 0)) @ vt


def least_nuclear_norm(seen: Array) -> Array:
    """Of the matrices that agree with `seen` where it is not NaN, by Douglas–Rachford splitting.

    The result always agrees with those entries. It is the minimiser to about three digits.
    """
    known, data = ~np.isnan(seen), np.nan_to_num(seen)
    threshold, close = _THRESHOLD_SHARE * np.linalg.norm(data, 2), _TOLERANCE * np.linalg.norm(data)
    shadow = data
    for _ in range(MOST_ITERATIONS):
        X = _svt(shadow, float(threshold))
        shadow = shadow + (step := np.where(known, data - X, X - shadow))
        if np.linalg.norm(step) <= close:
            break
    return np.where(known, data, X)


def convex_split(M: Array) -> Iterator[Array]:
    """The low-rank part L at each iteration, as ‖L‖* + ‖M − L‖₁/√n is minimised by ADMM.

    `robust_pca` lowers its thresholds as it goes, which is quicker, but can freeze it short of the
    minimiser. Here they stay fixed.
    """
    threshold, close = float(np.abs(M).mean()), _TOLERANCE * np.linalg.norm(M)
    on_entries = threshold / np.sqrt(max(M.shape))
    yield (low_rank := np.zeros_like(M))
    multiplier = np.zeros_like(M)
    for _ in range(MOST_ITERATIONS):
        unexplained = M - low_rank + multiplier
        errors = unexplained - unexplained.clip(-on_entries, on_entries)
        before, low_rank = low_rank, _svt(M - errors + multiplier, threshold)
        multiplier += (violation := M - low_rank - errors)
        yield low_rank
        if max(np.linalg.norm(violation), np.linalg.norm(low_rank - before)) <= close:
            return
