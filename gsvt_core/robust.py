"""Low rank plus sparse errors, in one call."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .deferred import sparse
from .fits import Fit, collect, in_own_units
from .losses import CompletionLoss
from .notes import hints_on_split, notes_on
from .observations import Observations
from .penalties import Penalty
from .solvers import State, Stopping, StopReason
from .solvers.robust import DEFAULT_PENALTY, robust_alm, typical_spread
from .threads import one_blas_thread

_CROWDED = 0.2  # Above this share of outliers, many smaller ones are likely to go unnoticed.
_UNSETTLED = (
    "The run did not settle: {}. Nothing proves that this method converges, so do not trust the "
    "split; the rank or the share of outliers may be too high."
)


@dataclass(frozen=True, eq=False, repr=False)
class RobustFit(Fit):
    """The low-rank part of a matrix, as a `Fit`, together with its gross errors.

    Attributes
    ----------
    outliers : scipy.sparse.csr_array
        M minus the low-rank part, at the entries that are in gross error.
    """

    outliers: "sparse.csr_array"


def robust_pca(
    M: Any,
    *,
    penalty: Penalty = DEFAULT_PENALTY,
    entry_penalty: Penalty | None = None,
    tolerance: float = Stopping.tolerance,
    max_iterations: int = Stopping.max_iterations,
    time_limit: float | None = None,
) -> RobustFit:
    """Split a matrix into a low-rank part and a few gross errors, at places that are not known.

    With a nonconvex penalty, no proof of convergence is known. A note says when a run did not
    settle. Where the data has no clear rank, the sound entries are kept as they are and only the
    errors are replaced, so the rank of the result can be full. The columns should be in like units.

    Parameters
    ----------
    M : array_like, masked array or sparse matrix
        The data. A gap is NaN, a masked entry, or an entry that a sparse matrix does not store. A
        stored zero is an observation.
    penalty : Penalty, default MCP(1, 3)
        The shape of the penalty on the singular values. Its λ is set from the data. `L1()` gives
        convex robust PCA.
    entry_penalty : Penalty, optional
        The shape of the penalty on the errors, if it is to differ.
    tolerance : float, default 1e-7
        The relative change at which to stop. Detail smaller than this share of M is ignored.
    max_iterations : int, default 10_000
        The most iterations to take.
    time_limit : float, optional
        The most seconds to take.

    Returns
    -------
    RobustFit

    Examples
    --------
    >>> M = np.outer(np.arange(1.0, 21), np.arange(1.0, 21))
    >>> M[3, 5] += 500
    >>> fit = robust_pca(M)
    >>> fit.rank, fit.outliers.nnz, round(float(fit.outliers[3, 5]))
    (1, 1, 500)
    """
    observed = Observations.read(M)
    stopping = Stopping(tolerance=tolerance, max_iterations=max_iterations, time_limit=time_limit)
    with one_blas_thread():
        history, state = collect(robust_states(observed, penalty, entry_penalty, stopping))
    assert state.outliers is not None
    flagged = state.outliers != 0
    places = observed.rows[flagged], observed.cols[flagged]
    outliers = sparse.csr_array((state.outliers[flagged], places), observed.shape)
    inliers = observed.select(~flagged) if not flagged.all() else observed
    notes = [*notes_on(state, inliers, observed), *_doubts(state, inliers, float(flagged.mean()))]
    notes += hints_on_split(state, inliers, observed)
    return RobustFit(**vars(Fit.of(history, state, observed, notes)), outliers=outliers)


def robust_states(
    observed: Observations,
    penalty: Penalty = DEFAULT_PENALTY,
    entry_penalty: Penalty | None = None,
    stopping: Stopping | None = None,
) -> Iterator[State]:
    """Yield the states of the solver behind `robust_pca`."""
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
    elif state.assessment and not state.assessment.has_clear_rank and share > _CROWDED:
        yield (
            f"{share:.0%} of the entries are outliers, and the rest have no clear rank. Among so "
            "many, the smaller errors cannot be told from sound entries, and may still be there."
        )
