"""The proximal operator of a penalty that breaks Assumption 1, where Algorithm 1 may be wrong."""

import numpy as np

from ..checks import Array
from ..numerics import pool_violators
from .scalar import ScalarProblem

_GRID = np.concatenate([[0.0], np.geomspace(1e-9, 1e-3, 20), np.linspace(2e-3, 1.0, 400)])
_JUMP_GRID = np.expm1(np.linspace(0, 4, 6001)) / np.expm1(4)  # finer where jumps are smaller
_BASINS = 4  # the lowest dips on the grid are all refined, in case their order changes
_BATCH = 512  # inputs at once, which bounds the memory of their grids


def global_minimiser(problem: ScalarProblem, b: Array, least_g: float, has_leaps: bool) -> Array:
    """argmin of f_b for each b ≥ 0: scan every x that could win, then refine the best basins."""
    least_g *= problem.step
    batches = np.array_split(b, len(b) // _BATCH + 1)
    return np.concatenate(
        [_search(problem, batch[:, None], least_g, has_leaps) for batch in batches]
    )


@np.errstate(over="ignore", invalid="ignore")  # A wall, or a huge b, makes costs infinite.
def _search(problem: ScalarProblem, b: Array, least_g: float, has_leaps: bool) -> Array:
    # Further from b than this, the quadratic alone costs more than x = b does.
    reach = np.sqrt(2 * np.maximum(np.fmin(problem.g(b), problem.f(0.0, b)) - least_g, 0))
    start = np.maximum(b - reach, 0)
    x = start + (b + reach - start) * _GRID
    f = np.fmin(problem.f(x, b), np.inf)
    walls = np.pad(f, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = np.where((f <= walls[:, :-2]) & (f <= walls[:, 2:]), f, np.inf)
    best = np.argpartition(dips, _BASINS, axis=1)[:, :_BASINS]
    low, sampled, high = (
        np.take_along_axis(x, np.clip(best + shift, 0, len(_GRID) - 1), axis=1)
        for shift in (-1, 0, 1)
    )
    low, high = _narrow(problem, b, low, high, sampled if has_leaps else None)
    # The first of equal candidates wins: 0 at a tie, and a refined point over a sampled one.
    candidates = np.hstack([np.zeros_like(b), low, high, sampled])
    values = np.nan_to_num(problem.f(candidates, b), nan=np.inf)
    least = values.min(axis=1, keepdims=True)
    winner = np.argmax(values <= least + 4e-16 * np.abs(least), axis=1)
    return candidates[np.arange(len(b)), winner]


def _narrow(
    problem: ScalarProblem, b: Array, low: Array, high: Array, sampled: Array | None = None
) -> tuple[Array, Array]:
    """Close each bracket on a point where f_b starts to rise, to 48 bits.

    The slope does not show a leap or a wall. With `sampled`, a point that costs more than that one
    is taken to lie beyond the minimum, whatever its slope.
    """
    # With few brackets a call costs more than its arithmetic, so each call tries more points.
    bits = 6 if low.size <= 16 else 3 if len(b) <= 128 else 1
    shares = np.arange(1, 2**bits) / 2**bits
    for _ in range(48 // bits):
        inner = low[..., None] + (high - low)[..., None] * shares
        rising = problem.f_slope(inner, b[..., None]) >= 0
        if sampled is not None:
            ceiling = problem.f(sampled, b)[..., None]
            is_lower = problem.f(inner, b[..., None]) <= ceiling + 1e-12 * np.abs(ceiling)
            rising = np.where(is_lower, rising, inner > sampled[..., None])
        high = np.minimum(np.where(rising, inner, np.inf).min(axis=-1), high)
        low = np.maximum(np.where(inner < high[..., None], inner, 0).max(axis=-1), low)
    return low, high


def locate_jumps(problem: ScalarProblem, up_to: float) -> list[tuple[float, float, float]]:
    """(b, lower, upper) where Prox jumps: the straight pieces of the convex hull of f_0."""
    x = 1.5 * up_to * _JUMP_GRID
    slopes = np.diff(problem.f(x, 0.0)) / np.diff(x)
    tie, edges = pool_violators(np.clip(slopes, -1e100, 1e100), np.diff(x))
    visible = np.flatnonzero((np.diff(edges) > 4) & (tie > 0) & (tie <= up_to))[:16]
    if not len(visible):
        return []
    b, places = tie[visible, None], edges[visible[:, None] + np.arange(2)]
    below, rough, above = (x.take(places + shift, mode="clip") for shift in (-2, 0, 2))
    # Newton's method on the tie: b is the slope of the chord between its two minimisers.
    for _ in range(3):
        low, high = _narrow(problem, b, below, above)
        choices = np.stack([low, high, rough])  # the slope does not show a leap of g at 0
        ends = problem.f(choices, b).argmin(axis=0).choose(choices)
        b, previous = np.diff(problem.f(ends, 0.0)) / np.diff(ends), b
        if np.allclose(b, previous, rtol=1e-12, atol=0):
            break
    return [(at, *pair) for (at,), pair in zip(b.tolist(), ends.tolist(), strict=True)]
