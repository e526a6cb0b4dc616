"""Low rank plus sparse errors, in one call."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from .fits import Fit, collect, in_own_units
from .losses import CompletionLoss
from .notes import notes_on
from .observations import Observations
from .penalties import Penalty
from .solvers import State, Stopping, StopReason
from .solvers.robust import DEFAULT_PENALTY, robust_alm, typical_spread
from .threads import one_blas_thread

_UNSETTLED = (
    "The run did not settle: {}. Nothing proves that this method converges, so do not trust the "
    "split; the rank or the share of outliers may be too high."
)


@dataclass(frozen=True, eq=False, repr=False)
class RobustFit(Fit):
    outliers: scipy.sparse.csr_array  # M minus the low-rank part, at the entries in gross error


def robust_pca(
    M: Any,
    *,
    penalty: Penalty = DEFAULT_PENALTY,
    entry_penalty: Penalty | None = None,
    tolerance: float = Stopping.tolerance,
    max_iterations: int = Stopping.max_iterations,
    time_limit: float | None = None,
) -> RobustFit:
    """Split M, which may have gaps as for `complete`, into low rank and gross errors.

    `penalty` gives a shape, used on the spectrum and, without an `entry_penalty`, on the entries.
    Its λ is set from the data. `L1()` gives convex robust PCA.
    """
    observed = Observations.read(M)
    stopping = Stopping(tolerance=tolerance, max_iterations=max_iterations, time_limit=time_limit)
    with one_blas_thread():
        history, state = collect(robust_states(observed, penalty, entry_penalty, stopping))
    assert state.outliers is not None
    flagged = state.outliers != 0
    places = observed.rows[flagged], observed.cols[flagged]
    outliers = scipy.sparse.csr_array((state.outliers[flagged], places), observed.shape)
    inliers = observed.select(~flagged) if not flagged.all() else observed
    notes = [*notes_on(state, inliers, observed), *_doubts(state, inliers, float(flagged.mean()))]
    return RobustFit(**vars(Fit.of(history, state, observed, notes)), outliers=outliers)


def robust_states(
    observed: Observations,
    penalty: Penalty = DEFAULT_PENALTY,
    entry_penalty: Penalty | None = None,
    stopping: Stopping | None = None,
) -> Iterator[State]:
    """The states behind `robust_pca`."""
    size = float(np.abs(observed.values).max()) or 1.0
    unit = size * typical_spread(observed.values / size)
    loss = CompletionLoss(observed.with_values(observed.values / unit))
    return in_own_units(robust_alm(loss, penalty, entry_penalty, stopping=stopping), unit)


def _doubts(state: State, inliers: Observations, share: float) -> Iterator[str]:
    if state.stop_reason is not StopReason.CONVERGED:
        return
    has_rank = state.rank > 1 and (not state.assessment or state.assessment.has_clear_rank)
    if has_rank and inliers.degrees_of_freedom(state.rank) >= 0.98 * len(inliers.values):
        yield _UNSETTLED.format(
            f"rank {state.rank} with {share:.0%} of the entries set aside could fit anything"
        )
    elif state.assessment and not state.assessment.settled:
        yield _UNSETTLED.format("which entries are outliers kept changing")
