"""Noise that is louder in some rows and columns than in others."""

from dataclasses import dataclass

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...numerics import digamma_and_trigamma
from ...observations import Observations


@dataclass(frozen=True, eq=False)
class Scales:
    """A factor for each row and each column. Dividing by them does not change a matrix's rank."""

    rows: Array
    columns: Array

    @classmethod
    def ones(cls, shape: tuple[int, int]) -> "Scales":
        return cls(np.ones(shape[0]), np.ones(shape[1]))

    @classmethod
    def of_noise(cls, residual: Observations, freedom: tuple[Array, Array]) -> "Scales":
        """Estimate them from a residual, given the degrees of `freedom` of its rows and columns."""
        squares, (height, width) = residual.values**2, residual.shape
        rows, columns = np.ones(height), np.ones(width)
        for _ in range(3):
            sums = np.bincount(residual.rows, squares / columns[residual.cols], height)
            rows = _pooled_variances(sums, freedom[0])
            sums = np.bincount(residual.cols, squares / rows[residual.rows], width)
            columns = _pooled_variances(sums, freedom[1])
        return cls(np.sqrt(rows), np.sqrt(columns))

    @property
    def unevenness(self) -> float:
        """The standard deviation of the logarithm of an entry's scale."""
        return float(np.hypot(np.log(self.rows).std(), np.log(self.columns).std()))

    def at(self, observed: Observations) -> Array:
        return self.rows[observed.rows] * self.columns[observed.cols]

    def multiply(self, point: LowRank, power: int = 1) -> LowRank:
        rows, columns = self.rows[:, None] ** power, self.columns[:, None] ** power
        return LowRank.from_factors(rows * point.u * point.s, columns * point.vt.T)


def _pooled_variances(sums_of_squares: Array, freedom: Array) -> Array:
    """Return relative variances, each drawn towards 1 by as much as it is uncertain."""
    usable, pooled = (freedom >= 1) & (sums_of_squares > 0), np.zeros(len(freedom))
    if usable.sum() > 1:
        # The logarithm of a chi-squared variable has a known bias and variance.
        bias, doubt = digamma_and_trigamma(freedom[usable] / 2)
        logs = np.log(sums_of_squares[usable] / 2) - bias
        logs -= np.average(logs, weights=1 / (doubt + logs.var()))
        spread = max(np.average(logs**2 - doubt, weights=1 / (doubt + logs.var()) ** 2), 0)
        pooled[usable] = logs * spread / (spread + doubt)
    return np.exp(pooled.clip(-60, 60))
