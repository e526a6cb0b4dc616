"""A posterior mean, for data whose singular values fade with no clear rank.

Choosing a rank keeps some patterns whole and drops the rest. A posterior mean shrinks each by as
much as it is uncertain, which predicts real data better. The rows must be the longer side.
"""

from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from ...thresholding import svd
from ..state import Assessment
from .gaussian_rows import MOSTLY_KNOWN, GaussianRows
from .variational import variational_bayes

# The schedule for EM. Six variants, from 1 to 4 steps a stage and rates from 0.4 to 0.6, came
# within 1.5% of one another on the tuning matrices of `benchmarks/real_data.py`.
_FIRST_NOISE, _NOISE_RATE, _STEPS_A_STAGE, _LAST_STEPS = 0.15, 0.5, 2, 3
_LEAST_NOISE = 1e-11  # of the variance; below it, inverting the covariance loses every digit
_MOST_EM_WORK = 2.5e9  # operations for one step, which then takes about half a second
_LEAST_EM_DENSITY = 0.05  # EM forms the whole matrix, which sparse input must not cost
_SPARSE_RANKS, _MOST_SWEEPS = (12, 30), 40
_GAIN = 0.999  # a stage must lower the held-out error by this factor, or it is the last
_NEEDLESS = 1.02  # components are needless if the held-out error grows by less without them
_GAP = 3.0  # between two singular values, or between the second and the last
_CLIFF = 300.0  # a gap this wide marks a rank in any case; real spectra reach about 40
_PREDICTS = 0.95  # of the spread; a held-out error above it means that the data is mere noise
_RARELY, _FEW_PAIRS = 0.2, 0.05  # in a band or a staircase, a third of the pairs never meet
_LIKE_HELD_OUT = 3.0  # the gaps' expected error, as a multiple of the held-out entries'


@dataclass(frozen=True, eq=False)
class Posterior:
    point: LowRank
    held_out_error: float  # the root mean square
    gap_error: float = 0.0  # the same, as expected in the gaps
    is_fading: bool = False  # its singular values fall steadily, with no gap to mark a rank

    @property
    def is_final(self) -> bool:
        """Whether a search for a clear rank would be wasted."""
        return self.is_fading and self.gap_error < _LIKE_HELD_OUT * self.held_out_error

    def assessment(self, observed: Observations) -> Assessment:
        spread, nowhere = observed.values.std() or 1.0, np.zeros(0, int)
        errors = (min(each / spread, 1.0) for each in (self.gap_error, self.held_out_error))
        return Assessment(nowhere, nowhere, next(errors), next(errors), False, has_clear_rank=False)


Fitting = Generator[Posterior, None, Posterior]


def em_is_affordable(observed: Observations) -> bool:
    width, counts = observed.shape[1], observed.row_counts.astype(float)
    blocks = width - counts if observed.density > MOSTLY_KNOWN else counts
    work = np.sum(blocks**3) + width**3 + len(counts) * width**2
    return bool(observed.density >= _LEAST_EM_DENSITY and work <= _MOST_EM_WORK)


def posterior_mean(observed: Observations, hidden: Array) -> Fitting:
    """Yields each estimate on the way. The `hidden` entries are held out until the last steps."""
    fit = _by_em if em_is_affordable(observed) else _by_variational_bayes
    return fit(observed, observed.select(~hidden), observed.select(hidden))


def _by_em(observed: Observations, training: Observations, held_out: Observations) -> Fitting:
    """The noise halves for as long as the held-out entries are predicted better."""
    values = replace(observed, sparse=False).spread(observed.values)
    known, trained = (
        replace(each, sparse=False).spread(np.ones(len(each.values))) > 0
        for each in (observed, training)
    )
    model = GaussianRows.independent(values, trained)
    # Rounding sets the scale where every column is constant.
    variance = max(float(np.diag(model.covariance).mean()), 1e-20 * float(np.mean(values**2)))
    noise, best = _FIRST_NOISE * variance, None
    while noise > _LEAST_NOISE * variance:
        for _ in range(_STEPS_A_STAGE):
            model, estimate = model.step(values, trained, noise)
        yield (now := _scored(factored(estimate), held_out))
        if best and now.held_out_error >= _GAIN * best[0].held_out_error:
            break
        best, noise = (now, model, noise), noise * _NOISE_RATE
    assert best
    validated, model, noise = best
    for _ in range(_LAST_STEPS):
        model, estimate = model.step(values, known, noise)
    # Held-out entries are scattered, so only the model can tell if the real gaps are harder.
    gap_error = max(np.sqrt(abs(model.gap_variance)), validated.held_out_error)
    if not _columns_overlap(known):
        gap_error = np.inf
    return _concluded(validated, factored(estimate), held_out, float(gap_error))


def _columns_overlap(known: Array) -> bool:
    """Whether nearly every two columns are seen together, as learning their covariance needs."""
    together, counts = (1.0 * known).T @ known, known.sum(axis=0)
    by_chance = np.outer(counts, counts) / np.count_nonzero(known.any(axis=1))
    return bool(np.mean(together < _RARELY * by_chance) < _FEW_PAIRS)


def _by_variational_bayes(
    observed: Observations, training: Observations, held_out: Observations
) -> Fitting:
    """It sweeps for as long as the held-out entries are predicted better, and then again on all."""
    rank = int(np.clip(len(observed.values) / sum(observed.shape) / 2, *_SPARSE_RANKS))
    best, best_sweeps = None, 0
    for sweeps, point in enumerate(islice(variational_bayes(training, rank), _MOST_SWEEPS), 1):
        yield (now := _scored(point, held_out))
        if best is None or now.held_out_error < _GAIN * best.held_out_error:
            best, best_sweeps = now, sweeps
        elif sweeps > best_sweeps + 4:  # the factors take a few sweeps to grow after the offsets
            break
    assert best
    for point in islice(variational_bayes(observed, rank), best_sweeps):  # noqa: B007
        yield best
    return _concluded(best, point, held_out, best.held_out_error)


def factored(matrix: Array) -> LowRank:
    u, sigma, vt = svd(matrix)
    return LowRank.trimmed(u, sigma * (sigma > 1e-14 * sigma[0]), vt)


def _scored(point: LowRank, held_out: Observations) -> Posterior:
    errors = point.entries(held_out.rows, held_out.cols) - held_out.values
    return Posterior(point, float(np.sqrt(np.mean(errors**2))))


def _concluded(
    validated: Posterior, point: LowRank, held_out: Observations, gap_error: float
) -> Posterior:
    """Finds the last component that the held-out entries need, and looks for a gap after it."""
    fit = validated.point
    parts = (fit.u * fit.s)[held_out.rows] * fit.vt.T[held_out.cols]
    errors = np.sqrt(np.mean((np.cumsum(parts, axis=1) - held_out.values[:, None]) ** 2, axis=0))
    needed = int(np.argmax(errors <= _NEEDLESS * validated.held_out_error)) + 1 if fit.rank else 0
    has_gap = 0 < needed < fit.rank and fit.s[needed - 1] > _GAP * fit.s[needed]
    half = fit.s[: fit.rank // 2 + 1]
    has_gap = has_gap or np.any(half[:-1] > _CLIFF * half[1:])
    predicts = validated.held_out_error < _PREDICTS * held_out.values.std()
    is_fading = predicts and not has_gap and fit.rank > 2 and fit.s[1] > _GAP * fit.s[-1]
    return Posterior(point, validated.held_out_error, gap_error, bool(is_fading))
