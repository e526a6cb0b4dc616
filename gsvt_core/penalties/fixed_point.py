"""Algorithm 1 of the paper: the fixed-point iteration x ← b − ∇g(x) from x = b."""

import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array, whole_number
from .scalar import Differentiable, ScalarProblem


@dataclass(frozen=True)
class FixedPointTrace:
    """One run of Algorithm 1.

    Attributes
    ----------
    iterates : tuple of float
        x₀ = b, x₁ and so on. The last is negative if the iteration left the interval from 0 to b.
    candidate : float
        Where the iteration ended, or 0 if it left. The paper calls this x̂ᵇ.
    minimiser : float
        Whichever of 0 and the candidate has the lower cost.
    converged : bool
        False if the iteration was cut off.
    """

    iterates: tuple[float, ...]
    candidate: float
    minimiser: float
    converged: bool


def algorithm1(
    penalty: Differentiable,
    b: float,
    *,
    step: float = 1.0,
    tolerance: float = 1e-13,
    max_iterations: int = 10_000,
) -> FixedPointTrace:
    """Run the paper's Algorithm 1 as it is written: repeat x ← b − ∇g(x), from x = b.

    It finds Prox(b) only under Assumption 1, and it crawls where b is near b̄. Use `Penalty.prox`
    for the answer, and this to see the steps.

    Parameters
    ----------
    penalty : Penalty
        The function g.
    b : float
        The input, at least 0.
    step : float, default 1
        Multiplies g.
    tolerance : float, default 1e-13
        It stops when x moves by no more than this share of b.
    max_iterations : int, default 10_000
        The most steps to take.

    Returns
    -------
    FixedPointTrace

    Examples
    --------
    >>> from gsvt_core import MCP
    >>> algorithm1(MCP(lam=1, gamma=2), 1.5).iterates[:3]
    (1.5, 1.25, 1.125)
    """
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
