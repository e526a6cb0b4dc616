"""A numerical check of each part of the paper's Assumption 1."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .scalar import Differentiable, ScalarProblem

PROBES = np.geomspace(1e-7, 1e7, 2801)


@dataclass(frozen=True)
class Finding:
    condition: str
    fails_near: float | None

    @property
    def holds(self) -> bool:
        return self.fails_near is None


def check_assumption(penalty: Differentiable) -> tuple[Finding, ...]:
    """Test g on a fine grid over fourteen orders of magnitude: evidence, not proof."""
    problem = ScalarProblem(penalty)
    x, slope = PROBES, problem.slope(PROBES)
    with np.errstate(all="ignore"):
        # Formulas such as 1 − tanh² leave rounding noise of the size of their earlier values.
        noise = 1e-12 * np.maximum.accumulate(np.abs(slope))
        share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
        chord = (1 - share) * slope[:-2] + share * slope[2:]
        at_zero, near_zero, at_one = np.abs(problem.g([0.0, 1e-300, 1.0]))
        return (
            Finding("g(0) = 0", None if at_zero <= 1e-12 * at_one else 0.0),
            Finding("g is nondecreasing", _first(x, ~(slope >= -noise))),
            Finding("g is concave", _first(x[1:], np.diff(slope) > noise[1:])),
            Finding(
                "g is differentiable",
                0.0 if near_zero - at_zero > 1e-2 * at_one else _find_corner(problem, slope, noise),
            ),
            Finding("∇g is convex", _first(x[1:-1], slope[1:-1] - chord > noise[1:-1])),
        )


def _first(x: Array, failed: Array) -> float | None:
    return float(x[failed][0]) if failed.any() else None


def _find_corner(problem: ScalarProblem, slope: Array, noise: Array) -> float | None:
    """Narrow the cells where ∇g changes most abruptly; a change that survives is a corner."""
    change = np.abs(np.diff(slope))
    excess = change[1:-1] - (change[:-2] + change[2:]) / 2
    cells = np.sort(np.argsort(np.nan_to_num(-excess))[:16]) + 1
    left, right, rows = PROBES[cells], PROBES[cells + 1], np.arange(len(cells))
    for _ in range(4):
        points = np.linspace(left, right, 33, axis=1)
        steps = np.abs(np.diff(problem.slope(points), axis=1))
        steepest = steps.argmax(axis=1)
        left, right = points[rows, steepest], points[rows, steepest + 1]
    return _first(left, steps.max(axis=1) > 0.05 * change[cells] + 1e3 * noise[cells])
