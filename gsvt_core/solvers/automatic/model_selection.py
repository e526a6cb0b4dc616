"""How fits of different ranks are compared, and whether a fit's rank is clear."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations
from ..subspace import spectral_norm
from .noise_scales import Scales
from .variable_projection import VariableProjection, affordable_rank, shrinkage

TINY = 30  # With fewer entries, noise cannot be told from structure, so they are interpolated.
SMALL_RANK = 8  # A rank up to this is cheap to pursue, and too low to show whether values fade.
PATIENCE = 2  # This many higher ranks are tried past the best, as components may pay only together.
_OVER_CHANCE = 1.1  # A component must explain this many times what it would of pure noise.
_AS_NOISE = 1.25  # A residual is noise if its σ₁ is under this multiple of that of noise.
_CLEAR = 1.5  # A component is clear if it exceeds this multiple.


def noise_edge(observed: Observations, rank: int) -> float:
    """Return σ₁/‖R‖ for a residual R of pure noise: the Marchenko–Pastur edge, with a margin."""
    counts = observed.row_counts, observed.column_counts
    rows, cols = (math.sqrt(max(int(np.count_nonzero(each)) - rank, 1)) for each in counts)
    edge = 1 / rows + 1 / cols
    return edge * (1.03 + edge ** (1 / 3) / (rows + cols))


def information_criterion(observed: Observations, misfit: float, rank: int) -> float:
    """Return the log of the squared misfit, plus what `rank` components remove of it by chance.

    From pure noise of variance v, the best component removes (√m + √n)²·v. So the criterion falls
    only if a new component explains more than noise could.
    """
    chance, used, counts = 0.0, 0, (observed.row_counts, observed.column_counts)
    for k in range(rank):
        before, used = used, observed.degrees_of_freedom(k + 1)
        if (spare := len(observed.values) - used) <= 0:
            return math.inf
        m, n = (max(int(np.sum(each > k)) - k, 1) for each in counts)
        chance += math.log1p((used - before) / spare) * (m**0.5 + n**0.5) ** 2 / (m + n - 1)
    return math.log(max(misfit**2, 1e-300)) + _OVER_CHANCE * chance


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fit to the `observed` entries, with the `scales` of the noise that it leaves."""

    observed: Observations
    point: LowRank
    scales: Scales
    tolerance: float = 0.0  # A relative misfit under this counts as exact.
    exact: bool = False

    @classmethod
    def of(cls, observed: Observations, point: LowRank, tolerance: float) -> "Candidate":
        return cls(observed, point, Scales.ones(observed.shape), tolerance).measured()

    @cached_property
    def whitened(self) -> tuple[Observations, LowRank]:
        """The entries and the fit, scaled so that the noise is equally loud everywhere."""
        values = self.observed.values / self.scales.at(self.observed)
        return self.observed.with_values(values), self.scales.multiply(self.point, -1)

    @cached_property
    def misfit(self) -> float:
        residual = self.observed.residual(self.point)
        return float(np.linalg.norm(residual / self.scales.at(self.observed)))

    @cached_property
    def score(self) -> float:
        """The information criterion in the data's units. Of two exact fits, the lower rank wins."""
        typical_scale = np.exp(np.log(self.scales.at(self.observed)).mean())
        misfit = 1e-100 if self.exact else self.misfit * typical_scale
        return information_criterion(self.observed, misfit, self.point.rank)

    @cached_property
    def is_clear(self) -> bool:
        """Whether the weakest component is well above the noise, and the rest is only noise."""
        if self.exact or not self.point.rank:
            return self.exact
        entries, point = self.whitened
        residual = entries.residual(point)
        # With its signs shuffled a residual is surely noise, on the same entries and as loud.
        shuffled = np.random.default_rng(0).choice([-1, 1], len(residual)) * residual
        rest, noise = (spectral_norm(entries.spread_for_products(r)) for r in (residual, shuffled))
        noise *= noise_edge(entries, point.rank) / noise_edge(entries, 0)
        weakest = entries.sample(LowRank(point.u[:, -1:], point.s[-1:], point.vt[-1:]))
        return bool(rest < _AS_NOISE * noise and weakest @ weakest > _CLEAR * noise * point.s[-1])

    def measured(self) -> "Candidate":
        """Return the same fit, either marked as exact or with its noise measured anew."""
        observed, tolerance = self.observed, self.tolerance
        residual = observed.with_values(observed.residual(self.point))
        # The plain misfit counts too, or one column of seemingly no noise would make a fit exact.
        is_close = np.linalg.norm(residual.values) <= observed.negligible(tolerance)
        if is_close and self.misfit <= observed.negligible(tolerance, self.scales.at(observed)):
            return replace(self, exact=True)
        freedom = observed.row_counts, observed.column_counts
        if 0 < self.point.rank <= affordable_rank(observed):
            entries, point = self.whitened
            fit = VariableProjection.at(entries, point, shrinkage(entries, point.s, self.misfit))
            freedom = fit.residual_freedom()
        return replace(self, scales=Scales.of_noise(residual, freedom), exact=False)
