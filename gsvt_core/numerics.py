"""Small routines that SciPy also has. With these, the lesson needs only NumPy."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from .checks import Array

_ROUNDING = 4 * math.ulp(1.0)
_MOST_STEPS = 200
_SHIFT = 10  # From here on, the series for ψ and ψ′ below are exact to about 1e-14.
_BERNOULLI = np.array([1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730])  # B₂, B₄, …
_EVEN = np.arange(2, 13, 2)


def find_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 2e-12
) -> float:
    """Return an x within `tolerance` of where `function` changes sign, by Brent's method."""
    last, best, at_last, at_best = float(low), float(high), function(low), function(high)
    if not (at_last <= 0 <= at_best or at_best <= 0 <= at_last):
        raise ValueError(f"function must change sign between {low:g} and {high:g}")
    # The root always lies between `best` and `far`.
    far, at_far, step, earlier_step = last, at_last, best - last, best - last
    for _ in range(_MOST_STEPS):
        if abs(at_far) < abs(at_best):
            last, best, far = best, far, best
            at_last, at_best, at_far = at_best, at_far, at_best
        least, half = (tolerance + _ROUNDING * abs(best)) / 2, (far - best) / 2
        if at_best == 0 or abs(half) < least:
            return best
        guess = math.inf
        if abs(earlier_step) > least and abs(at_best) < abs(at_last):
            if last == far:  # Two points give a secant, and three an inverse parabola.
                guess = -at_best * (best - last) / (at_best - at_last)
            else:
                to_last = (at_last - at_best) / (last - best)
                to_far = (at_far - at_best) / (far - best)
                if divisor := to_far * to_last * (at_far - at_last):
                    guess = -at_best * (at_far * to_far - at_last * to_last) / divisor
        is_quick = 2 * abs(guess) < min(abs(earlier_step), 3 * abs(half) - least)
        earlier_step, step = (step, guess) if is_quick else (half, half)
        last, at_last = best, at_best
        best += step if abs(step) > least else math.copysign(least, half)
        at_best = function(best)
        if (at_best < 0) != (at_last < 0):
            far, at_far, step, earlier_step = last, at_last, best - last, best - last
    raise ValueError(f"function has no root that {_MOST_STEPS} steps can find, near {best:g}")


def pool_violators(values: Array, weights: Array) -> tuple[Array, Array]:
    """Fit a sequence that never falls, by weighted least squares.

    The fit is constant in blocks. Return each block's level, and the edges of the blocks.
    """
    blocks = [(math.nan, 0.0, 0)]  # The level, weight and end of each. Nothing pools with NaN.
    for end, (level, weight) in enumerate(zip(values.tolist(), weights.tolist(), strict=True), 1):
        while blocks[-1][0] >= level:
            earlier, its_weight, _ = blocks.pop()
            level = (earlier * its_weight + level * weight) / (its_weight + weight)
            weight += its_weight
        blocks.append((level, weight, end))
    levels, _, edges = zip(*blocks, strict=True)
    return np.array(levels[1:]), np.array(edges)


def nonnegative_least_squares(matrix: Array, target: Array) -> Array:
    """Return the x ≥ 0 of least ‖matrix·x − target‖. It tries every subset of the few columns."""
    reduced = np.linalg.qr(np.column_stack([matrix, target]))[1]
    matrix, target = reduced[:, :-1], reduced[:, -1]
    fits = (
        np.linalg.lstsq(matrix * used, target)[0] * used
        for used in product((0, 1), repeat=matrix.shape[1])
    )
    return min((x for x in fits if x.min() >= 0), key=lambda x: np.linalg.norm(matrix @ x - target))


def digamma_and_trigamma(x: Array) -> tuple[Array, Array]:
    """Return ψ(x) and ψ′(x) for x > 0, from their asymptotic series at a larger x."""
    passed, far = 1 / np.add.outer(np.arange(_SHIFT), x), x + _SHIFT
    terms = _BERNOULLI * np.power.outer(far, -_EVEN)
    return (
        np.log(far) - 0.5 / far - terms @ (1 / _EVEN) - passed.sum(axis=0),
        (1 + 0.5 / far + terms.sum(axis=-1)) / far + (passed**2).sum(axis=0),
    )
