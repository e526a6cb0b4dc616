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
from .gaussian_rows import GaussianRows, em_is_affordable
from .holdout import GAIN, Holdout
from .variational import variational_bayes

_FIRST_NOISE = 0.15  # of the data's variance; flat
_STEPS_A_STAGE = 3  # of EM; 2 cost 0.8% on real data, and 6 gain nothing
_RESTART = 4.0  # the Student t starts from this multiple of the Gaussian's best noise; flat
_LEAST_NOISE = 1e-11  # of the variance; below it, inverting the covariance loses every digit
_MOST_SWEEPS = 40
_SWEEP_PATIENCE = 4  # as the factors take a few sweeps to grow after the offsets
_NEEDLESS = 0.02  # components are needless if the error grows by less without them; flat
_GAP = 3.0  # between two singular values; at double, a clear rank is missed

Model = TypeVar("Model")


@dataclass(frozen=True, eq=False)
class Estimate:
    trained: LowRank  # without the held-out entries
    error: float  # the root mean square on them
    final: LowRank  # with them
    gap_error: float = 0.0  # what the model itself expects in the gaps, if it can tell

    def assessment(self, observed: Observations) -> Assessment:
        spread, nowhere = observed.values.std() or 1.0, np.zeros(0, int)
        in_gaps, noise = (min(each / spread, 1.0) for each in (self.gap_error, self.error))
        return Assessment(nowhere, nowhere, in_gaps, noise, exact=False, has_clear_rank=False)


def posterior_mean(
    holdout: Holdout, *others: Estimate, quick: bool = False
) -> Generator[Estimate, None, Estimate]:
    """The blend of the models, and of any `others`, that best predicts the held-out entries.

    A `quick` one has only Gaussian rows, with one step of EM for each level of noise.
    """
    use_em = em_is_affordable(holdout.observed)
    fits = _by_em(holdout, quick) if use_em else _by_variational_bayes(holdout)
    members = [*(yield from fits), *others]
    # Stacking (Breiman, 1996). The first row asks that the weights add up to 1.
    residuals = np.transpose([holdout.residual(each.trained) for each in members])
    residuals /= np.linalg.norm(residuals, axis=0).min() or 1
    system = np.vstack([np.ones(len(members)), residuals])
    weights = nnls(system, np.eye(1, len(system))[0])[0]

    def blend(points: Iterable[LowRank]) -> LowRank:
        shares = zip(points, weights / weights.sum(), strict=True)
        return reduce(LowRank.plus, (replace(X, s=X.s * share) for X, share in shares if share))

    error = holdout.error(trained := blend(each.trained for each in members))
    gap_error = max(error, members[0].gap_error)
    return Estimate(trained, error, blend(each.final for each in members), gap_error)


def needed_rank(estimate: Estimate, holdout: Holdout) -> int:
    """The number of components after which the rest hardly help on the held-out entries."""
    fit, test = estimate.trained, holdout.test
    parts = (fit.u * fit.s)[test.rows] * fit.vt.T[test.cols]
    errors = np.sqrt(np.mean((np.cumsum(parts, axis=1) - test.values[:, None]) ** 2, axis=0))
    return int(np.argmax(errors <= (1 + _NEEDLESS) * estimate.error)) + 1 if fit.rank else 0


def is_fading(estimate: Estimate, holdout: Holdout) -> bool:
    """Whether the singular values fall steadily, with no gap to mark a rank."""
    s, needed = estimate.trained.s, needed_rank(estimate, holdout)
    has_gap = 0 < needed < len(s) and s[needed - 1] > _GAP * s[needed]
    return bool(not has_gap and len(s) > 2 and s[1] > _GAP * s[-1])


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


def _by_em(holdout: Holdout, quick: bool) -> Generator[Estimate, None, list[Estimate]]:
    """With Gaussian rows, and then, from there, with Student-t ones."""
    observed, training = holdout.observed, holdout.training
    model, members = GaussianRows.independent(training, _FIRST_NOISE), []
    least = _LEAST_NOISE * model.noise / _FIRST_NOISE

    def halving_noise(model: GaussianRows) -> Iterator[tuple[LowRank, GaussianRows]]:
        while model.noise > least:
            for _ in range(1 if quick else _STEPS_A_STAGE):
                model, estimate = model.step(training)
            yield LowRank.of(estimate), model
            model = replace(model, noise=model.noise / 2)

    for _ in range(1 if quick else 2):
        best, refitted = yield from _stop_early(halving_noise(model), holdout, patience=0)
        model = replace(refitted, heavy_tails=True, noise=_RESTART * refitted.noise)
        for _ in range(_STEPS_A_STAGE):
            refitted, estimate = refitted.step(observed)
        gap_error = np.sqrt(abs(refitted.gap_variance))
        members.append(replace(best, final=LowRank.of(estimate), gap_error=float(gap_error)))
    return members


def _by_variational_bayes(holdout: Holdout) -> Generator[Estimate, None, list[Estimate]]:
    """It sweeps for as long as the held-out entries are predicted better, and then again on all."""
    fits = zip(variational_bayes(holdout.training), range(1, _MOST_SWEEPS), strict=False)
    best, sweeps = yield from _stop_early(fits, holdout, _SWEEP_PATIENCE)
    for point in islice(variational_bayes(holdout.observed), sweeps):  # noqa: B007
        yield best
    return [replace(best, final=point)]
