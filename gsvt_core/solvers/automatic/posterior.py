"""A posterior mean, for data whose singular values fade with no clear rank.

Choosing a rank keeps some patterns whole and drops the rest. A posterior mean shrinks each by as
much as it is uncertain, which predicts real data better. The rows must be the longer side.
"""

from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice
from typing import TypeVar

import numpy as np
from scipy.optimize import nnls

from ...lowrank import LowRank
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
_PRIOR_ENTRIES = 20  # The members' median counts for as much as this many held-out entries.
_NEEDLESS = 0.02  # Components are needless if the error grows by less than this without them.
_GAP = 3.0  # A ratio this large between two singular values marks a rank.

Model = TypeVar("Model")


@dataclass(frozen=True, eq=False)
class Estimate:
    trained: LowRank  # This was fitted without the held-out entries,
    error: float  # and has this root-mean-square error on them.
    final: LowRank  # This was fitted to all the entries,
    gap_error: float = 0.0  # and the model itself expects this error in the gaps, if it can tell.

    def assessment(self, observed: Observations) -> Assessment:
        spread, nowhere = observed.values.std() or 1.0, np.zeros(0, int)
        in_gaps, noise = (min(each / spread, 1.0) for each in (self.gap_error, self.error))
        return Assessment(nowhere, nowhere, in_gaps, noise, exact=False, has_clear_rank=False)


Fitting = Generator[Estimate, None, Estimate]


def posterior_mean(holdout: Holdout, path: Estimate) -> Fitting:
    """Fit several models, and blend them and the `path` to predict the held-out entries best."""
    if not em_is_affordable(holdout.observed):
        return _stacked(holdout, [(yield from _by_variational_bayes(holdout)), path])
    start = GaussianRows.of(holdout.training, path.trained.to_array(), _NOISE_RATIO * path.error**2)
    gaussian, model = yield from by_em(holdout, start)
    start = replace(model, heavy_tails=True, noise=_NOISE_RATIO * model.noise)
    student, _ = yield from by_em(holdout, start)
    trained = _by_neighbours(holdout.training, gaussian.trained)
    local = Estimate(
        trained, holdout.error(trained), _by_neighbours(holdout.observed, gaussian.final)
    )
    return _stacked(holdout, [gaussian, student, local, path])


def marked_rank(estimate: Estimate, holdout: Holdout) -> int | None:
    """Return how many components help to predict, or None if the singular values just fade."""
    fit, test, s = estimate.trained, holdout.test, estimate.trained.s
    parts = (fit.u * s)[test.rows] * fit.vt.T[test.cols]
    errors = np.sqrt(np.mean((np.cumsum(parts, axis=1) - test.values[:, None]) ** 2, axis=0))
    rank = int(np.argmax(errors <= (1 + _NEEDLESS) * estimate.error)) + 1 if fit.rank else 0
    has_gap = 0 < rank < len(s) and s[rank - 1] > _GAP * s[rank]
    return rank if has_gap or len(s) <= 2 or s[1] <= _GAP * s[-1] else None


def _stacked(holdout: Holdout, members: list[Estimate]) -> Estimate:
    residuals = np.array([holdout.test.residual(each.trained) for each in members])
    residuals /= min(each.error for each in members) * np.sqrt(residuals.shape[1]) or 1
    # Where a few errors outweigh the rest, the effective number of entries is small.
    prior = np.sqrt(_PRIOR_ENTRIES * np.sum(residuals**4, axis=1).min())
    # The rows ask for weights that add up to 1, for no error, and for a blend near the median.
    from_median = residuals - np.median(residuals, axis=0)
    system = np.vstack([np.ones(len(members)), residuals.T, prior * from_median.T])
    weights = nnls(system, np.eye(1, len(system))[0])[0]

    def blend(points: Iterable[LowRank]) -> LowRank:
        shares = zip(points, weights / weights.sum(), strict=True)
        return reduce(LowRank.plus, (replace(X, s=X.s * share) for X, share in shares if share))

    error = holdout.error(trained := blend(each.trained for each in members))
    # Held-out entries stand for scattered gaps, but may be easier than gaps in runs or blocks.
    gap_error = error if holdout.is_scattered else max(error, members[0].gap_error)
    return Estimate(trained, error, blend(each.final for each in members), gap_error)


def _stop_early(
    fits: Iterator[tuple[LowRank, Model]], holdout: Holdout, patience: int
) -> Generator[Estimate, None, tuple[Estimate, Model]]:
    best, setbacks = None, 0
    for point, model in fits:
        yield (now := Estimate(point, holdout.error(point), point))
        if best is None or now.error < GAIN * best[0].error:
            best, setbacks = (now, model), 0
        elif (setbacks := setbacks + 1) > patience:
            break
    assert best
    return best


def by_em(
    holdout: Holdout, start: GaussianRows, steps: int = _STEPS
) -> Generator[Estimate, None, tuple[Estimate, GaussianRows]]:
    """Lower the noise for as long as that helps. The best model is returned with its estimate."""

    def lowering_noise(model: GaussianRows) -> Iterator[tuple[LowRank, GaussianRows]]:
        while model.noise > least_noise(holdout.training):
            for _ in range(steps):
                model, estimate = model.step(holdout.training)
            yield LowRank.of(estimate), model
            model = replace(model, noise=model.noise / _NOISE_RATIO)

    best, trained = yield from _stop_early(lowering_noise(start), holdout, patience=0)
    model = trained
    for _ in range(_STEPS):
        model, estimate = model.step(holdout.observed)
    gap_error = model.gap_variance**0.5
    return replace(best, final=LowRank.of(estimate), gap_error=gap_error), trained


def _by_neighbours(observed: Observations, start: LowRank) -> LowRank:
    """Better fills find better neighbours, so the two are improved in turn."""
    fill = start.to_array()
    for _ in range(_STEPS):
        model = GaussianRows.of(observed, fill, 0, local=True)
        noise = model.noise + _LOCAL_NOISE * model.covariance.diagonal().mean()
        _, fill = replace(model, noise=noise).step(observed)
    return LowRank.of(fill)


def _by_variational_bayes(holdout: Holdout) -> Fitting:
    """Sweep for as long as the held-out entries are predicted better, and then again on all."""
    fits = zip(variational_bayes(holdout.training), range(_MOST_SWEEPS), strict=False)
    best, last_sweep = yield from _stop_early(fits, holdout, _SWEEP_PATIENCE)
    for final in islice(variational_bayes(holdout.observed), last_sweep + 1):  # noqa: B007
        yield best
    return replace(best, final=final)
