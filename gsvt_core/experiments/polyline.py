"""A penalty drawn by hand: straight pieces between evenly spaced heights."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..penalties import Penalty


@dataclass(frozen=True)
class Polyline(Penalty):
    """It runs from x = 0 to `width`, and is level beyond. It need not be concave, or even rise."""

    heights: tuple[float, ...]
    width: float

    @property
    def knots(self) -> Array:
        return np.linspace(0, self.width, len(self.heights))

    @property
    def _slopes(self) -> Array:
        return np.append(np.diff(self.heights) / np.diff(self.knots), 0)

    def value(self, x: ArrayLike) -> Array:
        return np.asarray(np.interp(np.asarray(x, float), self.knots, self.heights))

    def gradient(self, x: ArrayLike) -> Array:
        return self._slopes[np.searchsorted(self.knots, np.asarray(x, float), "right") - 1]

    def satisfies_assumption(self) -> bool:
        return False

    def _prox(self, b: Array, step: float) -> Array:
        """Exact: on each straight piece the cost is a parabola, so compare their lowest points."""
        ends = np.append(self.knots[1:], np.inf)
        candidates = np.clip(b[:, None] - step * self._slopes, self.knots, ends)
        costs = step * self.value(candidates) + (candidates - b[:, None]) ** 2 / 2
        return candidates[np.arange(len(b)), costs.argmin(axis=1)]
