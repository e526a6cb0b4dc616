"""A numerical check of each part of the paper's Assumption 1."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .scalar import Differentiable, ScalarProblem
from .survey import GRID, Survey


@dataclass(frozen=True)
class Finding:
    condition: str
    fails_near: float | None

    @property
    def holds(self) -> bool:
        return self.fails_near is None


def check_assumption(penalty: Differentiable) -> tuple[Finding, ...]:
    """Test g on a fine grid over sixty orders of magnitude: evidence, not proof."""
    return findings(ScalarProblem(penalty), Survey(penalty))


def findings(problem: ScalarProblem, survey: Survey) -> tuple[Finding, ...]:
    x, slope = GRID, survey.slope
    with np.errstate(all="ignore"):
        # Formulas such as 1 − tanh² leave rounding noise of the size of their earlier values.
        noise = 1e-12 * np.maximum.accumulate(np.abs(slope * x)) / x
        share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        chord = (1 - share) * slope[:-2] + share * slope[2:]
        starts_at_zero = abs(survey.at_zero) <= 1e-12 * abs(problem.g(1.0))
        return (
            Finding("g(0) = 0", None if starts_at_zero else 0.0),
            Finding("g is nondecreasing", _first(x, ~(slope >= -noise))),
            Finding("g is concave", _first(x[1:], np.diff(slope) > noise[1:])),
            Finding("g is differentiable", _find_break(problem, survey, noise)),
            Finding("∇g is convex", _first(x[1:-1], slope[1:-1] - chord > noise[1:-1])),
        )


def _first(x: Array, failed: Array) -> float | None:
    """Return the first failure from 1e-7 on, or else the nearest one below."""
    places = x[failed]
    return float(places.take(places.searchsorted(1e-7), mode="clip")) if len(places) else None


def _find_break(problem: ScalarProblem, survey: Survey, noise: Array) -> float | None:
    """Return where g leaps, or else where it has a corner."""
    if survey.leaps_at_zero:
        return 0.0
    steepest_yet = np.maximum.accumulate(np.abs(survey.slope))[1:]
    leaps = survey.rough & ~(np.abs(np.diff(survey.g)) <= 2 * steepest_yet * np.diff(GRID))
    if leaps.any():
        return _first(GRID[1:], leaps)
    # Narrow the cells where ∇g changes most abruptly; a change that survives is a corner.
    change = np.abs(np.diff(survey.slope))
    excess = (change[1:-1] - (change[:-2] + change[2:]) / 2) / noise[2:-1]
    cells = np.sort(np.argsort(np.nan_to_num(-excess[: survey.smooth_cells + 1]))[:16]) + 1
    left, right, rows = GRID[cells], GRID[cells + 1], np.arange(len(cells))
    for _ in range(4):
        points = np.linspace(left, right, 33, axis=1)
        steps = np.abs(np.diff(problem.slope(points), axis=1))
        steepest = steps.argmax(axis=1)
        left, right = points[rows, steepest], points[rows, steepest + 1]
    return _first(left, steps.max(axis=1) > 0.05 * change[cells] + 1e3 * noise[cells])
