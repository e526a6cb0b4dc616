"""The one measure by which fits of different ranks are compared, and the noise it rests on."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import digamma, polygamma

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from ..subspace import spectral_norm

TINY = 30  # entries, too few to tell noise from structure: they are simply interpolated
_MARGIN = 1.1  # over the average that noise explains; at half, noisy fits are 4% worse
_AS_NOISE = 1.25  # a residual whose σ₁ is under this multiple of noise's is noise; flat
_CLEAR = 1.5  # and the weakest component must exceed this multiple; flat


def noise_edge(observed: Observations, rank: int) -> float:
    """σ₁/‖R‖ for a residual R of pure noise: the Marchenko–Pastur edge, plus its fluctuation."""
    rows, cols = (
        math.sqrt(max(int(np.count_nonzero(counts)) - rank, 1))
        for counts in (observed.row_counts, observed.column_counts)
    )
    edge = 1 / rows + 1 / cols
    return edge * (1.03 + edge ** (1 / 3) / (rows + cols))


def unexplained(observed: Observations, misfit: float, rank: int) -> float:
    """The log of the squared misfit, plus what `rank` components would take off it by chance.

    From pure noise of variance v, the best component takes (√m + √n)²·v, the Marchenko–Pastur
    edge. So this falls only if a new component explains more than noise could.
    """
    total, chance, used = math.log(max(misfit**2, 1e-300)), 0.0, 0
    for k in range(rank):
        before, used = used, observed.degrees_of_freedom(k + 1)
        if (spare := len(observed.values) - used) <= 0:
            return math.inf
        rows, columns = (
            max(int(np.sum(counts > k)) - k, 1)
            for counts in (observed.row_counts, observed.column_counts)
        )
        chance += (
            math.log1p((used - before) / spare)
            * (math.sqrt(rows) + math.sqrt(columns)) ** 2
            / (rows + columns - 1)
        )
    return total + _MARGIN * chance


def has_clear_rank(whitened: Observations, point: LowRank) -> bool:
    """Whether the weakest component is well above the noise, and the rest nothing but noise.

    Real data seldom has such a rank: its singular values just fade.
    """
    if not point.rank:
        return False
    residual, weakest = (
        whitened.values - whitened.sample(point),
        LowRank(point.u[:, -1:], point.s[-1:], point.vt[-1:]),
    )
    # With its signs shuffled a residual is surely noise, on the same entries and as loud.
    signs = np.random.default_rng(0).choice([-1, 1], len(residual))
    left, noise = (
        spectral_norm(whitened.spread_for_products(each)) for each in (residual, signs * residual)
    )
    noise *= noise_edge(whitened, point.rank) / noise_edge(whitened, 0)
    entries = whitened.sample(weakest)
    return bool(left < _AS_NOISE * noise and entries @ entries > _CLEAR * noise * point.s[-1])


@dataclass(frozen=True, eq=False)
class Scales:
    """A factor for each row and each column. Dividing by them does not change a matrix's rank."""

    rows: Array
    columns: Array

    @classmethod
    def ones(cls, shape: tuple[int, int]) -> "Scales":
        return cls(np.ones(shape[0]), np.ones(shape[1]))

    @classmethod
    def of_noise(
        cls, observed: Observations, residual: Array, spare: tuple[Array, Array] | None = None
    ) -> "Scales":
        """Those that leave `residual` equally loud everywhere, where it differs beyond chance."""
        squares, indices = residual**2, (observed.rows, observed.cols)
        spare = spare or (observed.row_counts, observed.column_counts)
        variances = [np.ones(side) for side in observed.shape]
        for side in (0, 1) * 3 if squares.any() else ():
            sums = np.bincount(
                indices[side],
                squares / variances[1 - side][indices[1 - side]],
                observed.shape[side],
            )
            variances[side] = _pooled(sums, spare[side])
        return cls(np.sqrt(variances[0]), np.sqrt(variances[1]))

    @property
    def unevenness(self) -> float:
        """The standard deviation of the logarithm, over the entries."""
        return float(np.hypot(np.log(self.rows).std(), np.log(self.columns).std()))

    def at(self, observed: Observations) -> Array:
        return self.rows[observed.rows] * self.columns[observed.cols]

    def divide(self, observed: Observations) -> Observations:
        return observed.with_values(observed.values / self.at(observed))

    def multiply(self, point: LowRank) -> LowRank:
        return LowRank.from_factors(
            self.rows[:, None] * point.u * point.s, self.columns[:, None] * point.vt.T
        )

    def inverse(self) -> "Scales":
        return replace(self, rows=1 / self.rows, columns=1 / self.columns)


def _pooled(sums: Array, spare: Array) -> Array:
    """Relative variances, each drawn towards the common one by as much as it is uncertain."""
    usable = (spare >= 1) & (sums > 0)
    if usable.sum() < 2:
        return np.ones(len(sums))
    half = spare[usable] / 2
    logs, doubt = np.log(sums[usable] / 2) - digamma(half), polygamma(1, half)
    logs -= np.average(logs, weights=1 / (doubt + logs.var()))
    spread = max(np.average(logs**2 - doubt, weights=1 / (doubt + logs.var()) ** 2), 0)
    pooled = np.zeros(len(sums))
    pooled[usable] = logs * spread / (spread + doubt)
    return np.exp(pooled.clip(-60, 60))
