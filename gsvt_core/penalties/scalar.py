"""One-dimensional searches, and the view of a penalty that they work on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, number_between

_ALL_SCALES = np.geomspace(1e-150, 1e150, 601)
_ZOOM = np.linspace(0.0, 1.0, 65)


class Differentiable(Protocol):
    def value(self, x: Array, /) -> ArrayLike: ...
    def gradient(self, x: Array, /) -> ArrayLike: ...


@dataclass(frozen=True)
class ScalarProblem:
    """f_b(x) = step·g(x) + (x − b)²/2 on x ≥ 0.

    Searches probe g at 0 and at extreme scales, so overflow is silenced here. A user's function
    that does not work elementwise on arrays is called for one number at a time.
    """

    penalty: Differentiable
    step: float = 1.0

    def __post_init__(self) -> None:
        number_between("step", self.step)

    def g(self, x: ArrayLike) -> Array:
        return self._times_step(self.penalty.value, x)

    def slope(self, x: ArrayLike) -> Array:
        return self._times_step(self.penalty.gradient, x)

    def f(self, x: ArrayLike, b: ArrayLike) -> Array:
        return self.g(x) + np.subtract(x, b) ** 2 / 2

    def f_slope(self, x: ArrayLike, b: ArrayLike) -> Array:
        return self.slope(x) + np.subtract(x, b)

    @np.errstate(all="ignore")
    def _times_step(self, function: Callable[[Array], ArrayLike], x: ArrayLike) -> Array:
        points = np.asarray(x, dtype=float)
        try:
            values = np.asarray(function(points)).reshape(points.shape)
        except (TypeError, ValueError):
            values = np.reshape([function(point) for point in points.ravel()], points.shape)
        return np.asarray(values * float(self.step))


def infimum(
    function: Callable[[Array], Array], at_zero: float, grid: Array = _ALL_SCALES
) -> tuple[float, float]:
    """(inf, where) over x > 0 of a function with limit `at_zero`; where = 0 if not attained."""
    for _ in range(8):
        values = function(grid)
        best = int(np.argmin(np.where(np.isnan(values), np.inf, values)))
        lowest, where = float(values[best]), float(grid[best])
        left, right = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
        grid = left + (right - left) * _ZOOM
    if lowest < at_zero * (1 - 1e-14):
        return lowest, where
    return at_zero, 0.0


def bisect(is_past: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """The first float in (low, high] at which `is_past` holds, for 0 ≤ low ≤ high.

    Halving the bit patterns instead of the values gives full relative precision at any scale.
    """
    below, above = (np.abs(end, dtype=float).view(np.int64) for end in (low, high))
    while np.any(above - below > 1):
        middle = above - (above - below) // 2
        past = is_past(middle.view(np.float64))
        stuck = above - below <= 1
        below, above = np.where(past | stuck, below, middle), np.where(past, middle, above)
    return above.view(np.float64)
