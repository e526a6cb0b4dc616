"""Algorithm 1 of the paper: the fixed-point iteration x ← b − ∇g(x) from x = b."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array, whole_number
from .scalar import Differentiable, ScalarProblem, bisect


@dataclass(frozen=True)
class FixedPointTrace:
    iterates: tuple[float, ...]  # x₀ = b, x₁, …; the last is negative if the iteration left [0, b]
    candidate: float  # x̂ᵇ
    minimiser: float  # the better of 0 and x̂ᵇ
    converged: bool


def algorithm1(
    penalty: Differentiable,
    b: float,
    *,
    step: float = 1.0,
    tolerance: float = 1e-13,
    max_iterations: int = 10_000,
) -> FixedPointTrace:
    """Algorithm 1 as written, for one b ≥ 0. It is exact only under Assumption 1."""
    if not 0 <= b < math.inf:
        raise ValueError(f"b must be a finite number of at least 0, got {b!r}")
    problem = ScalarProblem(penalty, step)
    x = float(b)
    iterates, converged = [x], False
    for _ in range(whole_number("max_iterations", max_iterations)):
        previous, x = x, b - float(problem.slope(x))
        if x != previous:
            iterates.append(x)
        if not 0 <= x < math.inf:
            x, converged = 0.0, True
            break
        if abs(previous - x) <= tolerance * b:
            converged = True
            break
    minimiser = x if problem.f(x, b) < problem.f(0.0, b) else 0.0
    return FixedPointTrace(tuple(iterates), x, minimiser, converged)


def algorithm1_iterates(penalty: Differentiable, b: Array, steps: int) -> Array:
    """x₀, x₁, … down the rows, for many b at once; NaN after an iterate has gone negative.

    It stops before `steps` once none of them moves.
    """
    problem, x, rows = ScalarProblem(penalty), b, [b]
    for _ in range(steps):
        inside = (x >= 0) & (x < 1e100)
        rows.append(x := np.where(inside, b - problem.slope(np.where(inside, x, 0)), np.nan))
        if not np.any(inside & (x != rows[-2])):
            break
    return np.array(rows)


def algorithm1_answers(penalty: Differentiable, b: Array, steps: int = 200) -> Array:
    """What Algorithm 1 returns for many b at once, right or wrong."""
    problem, last = ScalarProblem(penalty), algorithm1_iterates(penalty, b, steps)[-1]
    x = np.where((last >= 0) & (last < 1e100), last, 0.0)
    return np.where(problem.f(x, b) < problem.f(0.0, b), x, 0.0)


def largest_fixed_point(problem: ScalarProblem, b: Array, floor: float) -> Array:
    """Algorithm 1's x̂ᵇ for many b at once, each known to lie above `floor`.

    The iteration crawls where the line is nearly tangent, so bisection finishes what is left.
    """
    x = b
    for _ in range(30):
        previous, x = x, np.maximum(b - problem.slope(x), floor)
        if np.array_equal(x, previous):
            return x
    return bisect(lambda point: problem.f_slope(point, b) >= 0, np.minimum(floor, x), x)
