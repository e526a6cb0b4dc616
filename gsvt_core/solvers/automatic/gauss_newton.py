"""Damped Gauss–Newton steps at a fixed rank. They do not mind how unevenly the entries lie."""

from collections.abc import Iterator

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from .variable_projection import VariableProjection, balanced

_FIRST_DAMPING = 1e-2  # of the curvature; flat
_MOST_DAMPING = 1e4  # by then no step lowers the cost
_INNER_SHARE = 0.1  # of the gradient, left unsolved in a step; at double, one family fails
_INNER_STEPS = 300  # of conjugate gradients, at most; flat


def shrinkage(observed: Observations, s: Array, misfit: float) -> Array:
    """The ridge on each component, which soft-thresholds it by that much.

    It is the slope of a logarithm at σ, as in IRNN, scaled to undo what noise adds to σ: a
    component of size σ in noise of variance v appears as σ + (m + n)·v/σ.
    """
    lines, density = len(observed.line_counts), observed.density
    noise = misfit**2 / len(observed.values)
    ridge = np.zeros_like(s)
    for _ in range(4):
        ridge = lines * noise / (s + ridge / density)
        used = observed.degrees_of_freedom(len(s)) * np.mean(s / (s + ridge / density))
        noise = misfit**2 / max(len(observed.values) - used, 0.02 * len(observed.values))
    return ridge


def gauss_newton(
    observed: Observations, point: LowRank, *, gain: float, floor: float, shrink: bool = True
) -> Iterator[tuple[LowRank, float]]:
    """(point, misfit) until a step gains under this share of the cost, or the misfit is `floor`."""
    damping = _FIRST_DAMPING
    misfit = float(np.linalg.norm(observed.sample(point) - observed.values))
    while point.rank:
        ridge = shrinkage(observed, point.s, misfit) if shrink else np.zeros(point.rank)
        here = there = VariableProjection.with_best_left(observed, *balanced(point), ridge)
        pull = here.pull_on_right(here.residual) - ridge * here.right
        while damping < _MOST_DAMPING and there is here:
            right = here.right + here.solve(pull, _INNER_SHARE, _INNER_STEPS, damping)
            trial = VariableProjection.with_best_left(observed, here.left, right, ridge)
            if trial.cost < here.cost:
                there, damping = trial, max(damping / 10, 1e-12)
            else:
                damping *= 10
        before, misfit = misfit, float(np.linalg.norm(there.residual))
        yield (point := LowRank.from_factors(there.left, there.right)), misfit
        stalled = max(1 - there.cost / (here.cost or 1), abs(1 - misfit / (before or 1))) < gain
        if stalled or misfit <= floor or there is here:
            return
