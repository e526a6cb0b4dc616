"""A posterior mean, for data whose singular values fade with no clear rank.

Choosing a rank keeps some patterns whole and drops the rest. A posterior mean shrinks each by as
much as it is uncertain, which predicts real data better. The rows must be the longer side.
"""

from collections.abc import Generator, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice

import numpy as np

from ...lowrank import LowRank
from ...numerics import nonnegative_least_squares
from ...observations import Observations
from ..state import Assessment
from .gaussian_rows import GaussianRows, em_is_affordable, least_noise
from .holdout import GAIN, Holdout
from .variational import variational_bayes

_NOISE_RATIO = 2.5  # Each level of noise is this many times the next. EM starts one level high.
_STEPS = 3  # EM takes this many steps at each level of noise, and so does the local model.
_LOCAL_NOISE = 0.6  # The local model adds this share of its own variance as noise.
_MOST_SWEEPS = 40  # This bounds the time that variational Bayes can take.
_SWEEP_PATIENCE = 4  # Its factors take a few sweeps to grow, once the offsets are fitted.
_NEEDLESS = 0.02  # Components are needless if the error grows by less than this without them.
_GAP = 3.0  # A ratio this large between two singular values marks a rank.


@dataclass(frozen=True, eq=False)
class Estimate:
    trained: LowRank  # This was fitted without the held-out entries,
    error: float  # and has this root-mean-square error on them.
    final: LowRank  # This was fitted to all the entries,
    gap_error: float = 0.0  # and the model itself expects this error in the gaps, if it can tell.

    @classmethod
    def of(cls, holdout: Holdout, trained: LowRank, final: LowRank | None = None) -> "Estimate":
        return cls(trained, holdout.error(trained), final or trained)

    def assessment(self, observed: Observations) -> Assessment:
        spread = observed.values.std() or 1.0
        in_gaps, noise = (min(each / spread, 1.0) for each in (self.gap_error, self.error))
        return Assessment(in_gaps, noise, exact=False, has_clear_rank=False)


Fitting = Generator[Estimate, None, Estimate]


def posterior_mean(holdout: Holdout, path: Estimate) -> Fitting:
    """Fit several models, and blend them and the `path` to predict the held-out entries best."""
    if not em_is_affordable(holdout.observed):
        return _stacked(holdout, [(yield from _by_variational_bayes(holdout, path)), path])
    start = GaussianRows.of(holdout.training, path.trained.to_array(), _NOISE_RATIO * path.error**2)
    gaussian = yield from by_em(holdout, start)
    local = yield from _by_neighbours(holdout, gaussian)
    return _stacked(holdout, [gaussian, local, path])


def marked_rank(estimate: Estimate, holdout: Holdout) -> int | None:
    """Return how many components help to predict, or None if the singular values just fade."""
    fit, test, s = estimate.trained, holdout.test, estimate.trained.s
    parts = (fit.u * s)[test.rows] * fit.vt.T[test.cols]
    errors = np.sqrt(np.mean((np.cumsum(parts, axis=1) - test.values[:, None]) ** 2, axis=0))
    rank = int(np.argmax(errors <= (1 + _NEEDLESS) * estimate.error)) + 1 if fit.rank else 0
    has_gap = 0 < rank < len(s) and s[rank - 1] > _GAP * s[rank]
    return rank if has_gap or len(s) <= 2 or s[1] <= _GAP * s[-1] else None


def _stacked(holdout: Holdout, members: list[Estimate]) -> Estimate:
    least, own_guess = min(each.error for each in members), members[0].gap_error
    residuals = np.array([holdout.test.residual(each.trained) for each in members])
    residuals /= least * np.sqrt(residuals.shape[1]) or 1
    # The first row asks for weights that add up to 1, and the others for no error.
    system = np.vstack([np.ones(len(members)), residuals.T])
    weights = nonnegative_least_squares(system, np.eye(1, len(system))[0])

    def blend(points: Iterable[LowRank]) -> LowRank:
        shares = zip(points, weights / weights.sum(), strict=True)
        return reduce(LowRank.plus, (replace(X, s=X.s * share) for X, share in shares if share))

    error = holdout.error(trained := blend(each.trained for each in members))
    # Held-out entries stand for scattered gaps, but may be easier than gaps in runs or blocks.
    gap_error = error if holdout.is_scattered else max(error, own_guess)
    return Estimate(trained, error, blend(each.final for each in members), gap_error)


def by_em(holdout: Holdout, model: GaussianRows, quick: bool = False) -> Fitting:
    """Lower the noise for as long as that helps."""
    best, trained, least = None, model, least_noise(holdout.training)
    while not best or model.noise > least:
        for _ in range(1 if quick else _STEPS):
            model, fill = model.step(holdout.training)
        yield (now := Estimate.of(holdout, LowRank.of(fill)))
        if best and now.error >= GAIN * best.error:
            break
        best, trained, model = now, model, replace(model, noise=model.noise / _NOISE_RATIO)
    model = trained
    for _ in range(_STEPS):
        model, fill = model.step(holdout.observed)
    return replace(best, final=LowRank.of(fill), gap_error=model.gap_variance**0.5)


def _by_neighbours(holdout: Holdout, estimate: Estimate) -> Fitting:
    """Better fills find better neighbours, so the two are improved in turn."""

    def improved(observed: Observations, point: LowRank) -> LowRank:
        model = GaussianRows.of(observed, point.to_array(), 0, local=True)
        noise = model.noise + _LOCAL_NOISE * model.covariance.diagonal().mean()
        return LowRank.of(replace(model, noise=noise).step(observed)[1])

    for _ in range(_STEPS):
        final = improved(holdout.observed, estimate.final)
        estimate = Estimate.of(holdout, improved(holdout.training, estimate.trained), final)
        yield estimate
    return estimate


def _by_variational_bayes(holdout: Holdout, path: Estimate) -> Fitting:
    """Sweep for as long as the held-out entries are predicted better, and then again on all."""
    best, sweeps = replace(path, error=np.inf), 0
    for count, point in enumerate(islice(variational_bayes(holdout.training), _MOST_SWEEPS), 1):
        yield (now := Estimate.of(holdout, point))
        if now.error < GAIN * best.error:
            best, sweeps = now, count
        elif count > sweeps + _SWEEP_PATIENCE:
            break
    for final in islice(variational_bayes(holdout.observed), sweeps):
        yield (best := replace(best, final=final))
    return best
