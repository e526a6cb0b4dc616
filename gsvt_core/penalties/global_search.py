"""The proximal operator of a penalty that breaks Assumption 1, where Algorithm 1 may be wrong."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import isotonic_regression

from ..checks import Array
from .assumption import PROBES
from .scalar import ScalarProblem

_GRID = np.concatenate([[0.0], np.geomspace(1e-9, 1e-3, 20), np.linspace(2e-3, 1.0, 400)])
_BASINS = 4
_BATCH = 512


def global_minimiser(problem: ScalarProblem, b: Array) -> Array:
    """argmin of f_b for each b ≥ 0: scan every x that could win, then refine the best basins."""
    least_g = min(float(np.nanmin(problem.g(PROBES))), float(problem.g(0.0)))
    batches = np.array_split(b, len(b) // _BATCH + 1)
    return np.concatenate([_search(problem, batch[:, None], least_g) for batch in batches])


def _search(problem: ScalarProblem, b: Array, least_g: float) -> Array:
    # Further from b than this, the quadratic alone costs more than x = b does.
    reach = np.sqrt(2 * np.maximum(np.minimum(problem.g(b), problem.f(0.0, b)) - least_g, 0))
    start = np.maximum(b - reach, 0)
    x = start + (b + reach - start) * _GRID
    f = problem.f(x, b)
    walls = np.pad(f, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((f <= walls[:, :-2]) & (f <= walls[:, 2:]), f, np.inf)
    best = np.argpartition(dips, _BASINS, axis=1)[:, :_BASINS]
    low, sampled, high = (
        np.take_along_axis(x, np.clip(best + shift, 0, len(_GRID) - 1), axis=1)
        for shift in (-1, 0, 1)
    )
    for _ in range(46):
        middle = (low + high) / 2
        rising = problem.f_slope(middle, b) >= 0
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    # The first of equal candidates wins: 0 at a tie, and a refined point over a sampled one.
    candidates = np.hstack([np.zeros_like(b), low, high, sampled])
    values = np.nan_to_num(problem.f(candidates, b), nan=np.inf)
    least = values.min(axis=1, keepdims=True)
    winner = np.argmax(values <= least + 4e-16 * np.abs(least), axis=1)
    return candidates[np.arange(len(b)), winner]


def locate_jumps(
    problem: ScalarProblem, prox: Callable[[Array], Array], up_to: float
) -> list[tuple[float, float, float]]:
    """(b, lower, upper) where `prox` jumps: the straight pieces of the convex hull of f_0."""
    x = np.linspace(0, 1.5 * up_to, 3001)
    slopes = np.diff(problem.f(x, 0.0)) / x[1]
    hull = isotonic_regression(np.clip(slopes, -1e100, 1e100))
    widths, tie = np.diff(hull.blocks), hull.x[hull.blocks[:-1]]
    visible = np.flatnonzero((widths > 4) & (tie > 0) & (tie <= up_to))[:16]
    if not len(visible):
        return []
    low, high = np.maximum(tie[visible] - 4 * x[1], 0), tie[visible] + 4 * x[1]
    rows = np.arange(len(visible))
    for _ in range(6):
        b = np.linspace(low, high, 17, axis=1)
        result = prox(b)
        at = np.diff(result, axis=1).argmax(axis=1)
        low, high = b[rows, at], b[rows, at + 1]
    found = zip(low, result[rows, at], result[rows, at + 1], strict=True)
    return [(float(b), float(x0), float(x1)) for b, x0, x1 in found if x1 - x0 > x[1]]
