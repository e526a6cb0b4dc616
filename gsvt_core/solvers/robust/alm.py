"""Robust PCA by GSVT inside the augmented Lagrangian method, which the paper leaves as future work.

It splits the observed entries of M into low rank L plus sparse S. No proof of convergence is known
unless both penalties are convex.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...checks import Array
from ...losses import CompletionLoss, half_square, known_entries
from ...lowrank import LowRank
from ...observations import Observations
from ...penalties import L1, MCP, Penalty
from ...penalties.base import as_penalty
from ...thresholding import shrink_at
from ..loop import Step, Stopping, as_states, as_stopping
from ..state import State
from ..subspace import StepSVD, spectral_norm
from .inliers import has_clear_split, refit_on_inliers, subsample
from .no_clear_rank import split_by_posterior

DEFAULT_PENALTY = MCP(1.0, 3.0)
_SLOW = 1.1  # A step divides the thresholds by at least this,
_BRISK = 2.0  # and by up to this if nothing is near them.
# A threshold is near the noise within this factor, and near the next singular value within half.
_CLEAR = 3.0
_ROUGH_TOLERANCE = 1e-3  # This is enough for a convex split that only points out suspects.
_WILDEST = 1e7  # Entries are clipped at this many spreads, which keeps nine digits for the rest.
_PATIENCE = 8.0  # The thresholds may fall by this factor past the best split.


def robust_alm(
    loss: CompletionLoss,
    penalty: Penalty = DEFAULT_PENALTY,
    entry_penalty: Penalty | None = None,
    *,
    refit: bool = True,
    stopping: Stopping | None = None,
) -> Iterator[State]:
    """Split a matrix into low rank and gross errors, by GSVT in the augmented Lagrangian method.

    Parameters
    ----------
    loss : CompletionLoss
        The known entries, real and without gains.
    penalty : Penalty, default MCP(1, 3)
        The shape of the penalty on the singular values. Its λ is set from the data.
    entry_penalty : Penalty, optional
        The shape of the penalty on the errors, if it is to differ.
    refit : bool, default True
        Whether a split that is not exact is fitted again without its outliers. A convex one never
        is.
    stopping : Stopping, optional
        When to stop.

    Yields
    ------
    State
        Its `lam` is the threshold on the singular values, and its `outliers` are the errors.

    Examples
    --------
    >>> M = np.outer(np.arange(1.0, 21), np.arange(1.0, 21))
    >>> M[0, 0] += 500
    >>> *_, state = robust_alm(CompletionLoss(M))
    >>> state.rank, round(float(state.outliers[0]))
    (1, 500)
    """
    observed, stopping = known_entries(loss, "robust_alm"), as_stopping(stopping)
    penalties = (
        as_penalty(penalty),
        as_penalty(penalty if entry_penalty is None else entry_penalty, "entry_penalty"),
    )
    for each in penalties:
        shrink_at(np.ones(1), each, 1.0)  # refuses one without a threshold, before any work
    refit = refit and not all(isinstance(each, L1) for each in penalties)
    return as_states(_steps(observed, *penalties, refit, stopping.tolerance), stopping)


@dataclass(frozen=True, eq=False)
class _Split:
    step: Step
    length: float  # This is the length of the description of M that it gives, for each entry.


def _steps(
    observed: Observations, on_spectrum: Penalty, on_entries: Penalty, refit: bool, tolerance: float
) -> Iterator[Step]:
    clipped = _clipped(observed) if refit else observed
    step, exact = yield from _alternate(clipped, on_spectrum, on_entries, refit, tolerance)
    if np.any((clipped.values != observed.values) & (step.outliers == 0)):
        # The fit follows clipped entries, so they are data that merely dwarfs the bulk.
        clipped = observed
        step, exact = yield from _alternate(observed, on_spectrum, on_entries, refit, tolerance)
    if refit:
        step = yield from _finish(observed, clipped, step, exact, tolerance)
    yield replace(step, last=True)


def _finish(
    observed: Observations, clipped: Observations, rough: Step, exact: bool, tolerance: float
) -> Generator[Step, None, Step]:
    """Prefer a refit that has a clear rank, and otherwise the split by a posterior mean."""
    refitted = None
    if has_clear_split(clipped, rough, exact):
        refitted, is_clear = yield from refit_on_inliers(observed, rough, exact, tolerance)
        if is_clear:
            return refitted
    convex, _ = yield from _alternate(clipped, L1(), L1(), False, _ROUGH_TOLERANCE)
    split = (yield from split_by_posterior(observed, convex)) or refitted
    return split or (yield from refit_on_inliers(observed, rough, exact, tolerance))[0]


def _clipped(observed: Observations) -> Observations:
    """An entry wilder than this is an outlier anyway, and its rounding would drown the rest."""
    centre, reach = np.median(observed.values[:50_000]), _WILDEST * typical_spread(observed.values)
    return observed.with_values(observed.values.clip(centre - reach, centre + reach))


def rough_split(observed: Observations) -> tuple[Step, bool]:
    """Return the split before any refit, and whether it is exact."""
    steps = _alternate(_clipped(observed), DEFAULT_PENALTY, DEFAULT_PENALTY, True, 1e-6)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def _alternate(
    observed: Observations,
    on_spectrum: Penalty,
    on_entries: Penalty,
    keep_best: bool,
    tolerance: float,
) -> Generator[Step, None, tuple[Step, bool]]:
    """Return the best split, or the last if not `keep_best`, and whether it is exact."""
    values, point = observed.values, LowRank.zeros(observed.shape)
    weight = 1 / math.sqrt(observed.density * max(observed.shape))  # Candès, Li, Ma and Wright's
    top = spectral_norm(observed.spread_for_products(values))
    threshold = max(top, float(np.abs(values).max()) / weight / _BRISK) or 1.0
    svd_of_sum, multiplier = StepSVD(), np.zeros_like(values)
    residual, spread = values, typical_spread(values)
    floor = (tolerance * spread + 2e-14 * float(np.median(np.abs(values)))) * math.sqrt(len(values))
    is_nonconvex = not any(isinstance(each, L1) for each in (on_spectrum, on_entries))
    best = _Split(Step(point, L1(threshold), half_square(values), outliers=0 * values), math.inf)
    yield best.step

    while True:
        wanted = residual + multiplier
        flagged = np.flatnonzero(np.abs(wanted) > weight * threshold)
        outliers = np.zeros_like(values)
        outliers[flagged] = shrink_at(wanted[flagged], on_entries, weight * threshold)
        wanted -= outliers
        u, sigma, vt = svd_of_sum.partial(point, observed.spread_for_products(wanted))
        point = LowRank.trimmed(
            u, np.minimum.accumulate(shrink_at(sigma, on_spectrum, threshold)), vt
        )
        residual = values - observed.sample(point)
        violation = residual - outliers
        multiplier += violation
        yield (step := Step(point, L1(threshold), half_square(violation), outliers=outliers))

        satisfied = math.sqrt(2 * step.loss) <= floor or threshold < 1e-16 * top
        spare = len(values) - len(flagged) - observed.degrees_of_freedom(point.rank)
        if satisfied and (not keep_best or spare > 0.02 * len(values)):
            return step, True
        misfit = half_square(violation) - half_square(violation[flagged])
        length = _description_length(len(values), len(flagged), spare, 2 * misfit / spread**2)
        if length < best.length:
            best = _Split(step, length)
        overrun = (
            point.rank > best.step.point.rank + 2
            and threshold < best.step.penalty.weight / _PATIENCE
        )
        if keep_best and (satisfied or spare < 0 or (overrun and best.length < -0.5)):
            return best.step, False

        waiting = sigma[point.rank] if point.rank < len(sigma) else threshold
        above_noise = _CLEAR * math.sqrt(2 * abs(misfit) / len(values)) / weight
        clearance = (
            threshold / max(_CLEAR * waiting / 2, above_noise, 1e-300) if is_nonconvex else 0
        )
        fall = (
            min(max(clearance, _SLOW), _BRISK)
            if point.rank < len(sigma) or len(sigma) == min(observed.shape)
            else 1
        )
        threshold, multiplier = threshold / fall, multiplier / fall


def typical_spread(values: Array) -> float:
    """Return the spread of the bulk of the values, or of them all if the bulk is constant."""
    sample = subsample(values)
    return float(
        1.48 * np.median(np.abs(sample - np.median(sample))) or values.std() or abs(values[0]) or 1
    )


def _description_length(entries: int, outliers: int, spare: int, squared_misfit: float) -> float:
    """Return the split's length for each entry, less that of M itself. Lower is better."""
    if spare <= 0:
        return math.inf
    share = min(max(outliers / entries, 1e-9), 1 - 1e-9)
    places = -share * math.log(share) - (1 - share) * math.log1p(-share)
    return spare / entries * math.log(max(squared_misfit / spare, 1e-30)) / 2 + places
