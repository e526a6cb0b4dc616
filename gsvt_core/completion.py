"""Matrix completion, equation (13), in one call."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .checks import one_of, whole_number
from .fits import CompletionWarning, Fit, Record, collect, in_own_units
from .losses import CompletionLoss
from .notes import hints_on, notes_on
from .observations import Observations
from .penalties import L1, Logarithm, Penalty
from .penalties.base import as_penalty
from .penalties.scalar import ScalarProblem
from .solvers import (
    Continuation,
    State,
    Stopping,
    StopReason,
    accelerated_gpg,
    alm,
    apgl,
    gpg,
    irnn,
)
from .solvers.automatic.bootstrap import assess
from .solvers.automatic.model_selection import Candidate
from .solvers.automatic.noise_scales import Scales
from .solvers.automatic.search import search
from .solvers.loop import as_states, starting_point, zeroing_lam
from .solvers.subspace import spectral_norm
from .threads import one_blas_thread, within_quota

__all__ = ["METHODS", "CompletionWarning", "Fit", "Record", "complete", "completion_states"]

METHODS = ("auto", "gpg", "irnn", "apgl", "alm")

# Only a full SVD of a matrix with at least this many rows and columns gains much from threads.
_THREADED_FROM = 1000


def complete(
    M: Any,
    *,
    rank: int | None = None,
    method: str = "auto",
    penalty: Penalty | None = None,
    tolerance: float = Stopping.tolerance,
    max_iterations: int = Stopping.max_iterations,
    time_limit: float | None = None,
) -> Fit:
    """Fill the gaps in a matrix, by fitting a low-rank matrix to its known entries.

    With no options, the rank and the noise are found from the data. Where the data has no clear
    rank, the result is a posterior mean, whose rank can be full. Give `rank` if you need few
    factors.

    Parameters
    ----------
    M : array_like, masked array or sparse matrix
        The data. A gap is NaN, a masked entry, or an entry that a sparse matrix does not store. A
        stored zero is an observation.
    rank : int, optional
        Asks for the least-squares fit of this rank. It takes the place of `method` and `penalty`.
    method : {"auto", "gpg", "irnn", "apgl", "alm"}, default "auto"
        The solver. "gpg" is the paper's, and the last three are its baselines. With no `penalty`,
        only "auto" allows for noise; the others fit the known entries almost exactly.
    penalty : Penalty, optional
        The g of the paper's equation (13), in M's units, with the final λ. "apgl" takes only `L1`,
        and "alm" takes none.
    tolerance : float, default 1e-7
        The relative change at which to stop. Detail smaller than this share of M is ignored.
    max_iterations : int, default 10_000
        The most iterations to take.
    time_limit : float, optional
        The most seconds to take. At either limit, "auto" returns its best fit so far.

    Returns
    -------
    Fit
        The estimate of the whole matrix. Read its `notes`, which say what should not be trusted.

    Warns
    -----
    CompletionWarning
        Once for each note.

    Examples
    --------
    >>> fit = complete([[1, 2, 3], [2, np.nan, 6], [3, 6, np.nan]])
    >>> fit.rank, round(float(fit.predict(2, 2)), 3)
    (1, 9.0)
    """
    observed = Observations.read(M)
    stopping = Stopping(tolerance=tolerance, max_iterations=max_iterations, time_limit=time_limit)
    threaded = method != "auto" and not observed.sparse and min(observed.shape) >= _THREADED_FROM
    with within_quota() if threaded else one_blas_thread():
        history, state = collect(completion_states(observed, method, penalty, stopping, rank))
        # Judged at size 1, where squares cannot overflow.
        unit = float(np.abs(observed.values).max()) or 1.0
        scaled = observed.with_values(observed.values / unit)
        judged = _with_assessment(next(in_own_units(iter([state]), 1 / unit)), scaled, tolerance)
        notes = [*notes_on(judged, scaled), *hints_on(judged, scaled)]
    if rank and state.rank < rank and state.stop_reason is StopReason.CONVERGED:
        notes.append(f"Rank {rank} was asked for, but rank {state.rank} already fits exactly.")
    return Fit.of(history, state, observed, notes)


def completion_states(
    observed: Observations,
    method: str = "auto",
    penalty: Penalty | None = None,
    stopping: Stopping | None = None,
    rank: int | None = None,
) -> Iterator[State]:
    """Yield the states of the solver behind `complete`, whose arguments mean the same here."""
    one_of("method", method, METHODS)
    stopping = stopping or Stopping()
    if rank is not None:
        if whole_number("rank", rank) > min(observed.shape):
            raise ValueError(
                f"rank must be at most {min(observed.shape)} for M of shape {observed.shape}, got "
                f"{rank}"
            )
        if method != "auto" or penalty is not None:
            raise ValueError(
                f"rank={rank} takes the place of a method and a penalty, got method={method!r} and "
                f"penalty={penalty!r}; leave both out"
            )
    if penalty is not None:
        if method == "alm":
            raise ValueError(f"method 'alm' takes no penalty, got {penalty!r}; try 'apgl'")
        if not as_penalty(penalty).weight:
            raise ValueError(f"penalty must have a λ above 0 to fill any gap, got {penalty!r}")
        return _solve(CompletionLoss(observed), method, penalty, stopping)
    # Default penalties are chosen for data of size 1, which makes the result scale with M.
    unit = float(np.abs(observed.values).max()) or 1.0
    loss = CompletionLoss(replace(observed, values=observed.values / unit))
    if rank is not None:
        return in_own_units(
            as_states(search(loss.observed, stopping.tolerance, rank), stopping), unit
        )
    return in_own_units(_solve(loss, method, None, stopping), unit)


def _solve(
    loss: CompletionLoss, method: str, penalty: Penalty | None, stopping: Stopping
) -> Iterator[State]:
    observed = loss.observed
    if penalty is None and observed.density == 1:
        itself = starting_point(loss, observed.values.reshape(observed.shape))
        return iter([State(itself, 0.0, 0.0, 0.0, 0, 0.0, StopReason.CONVERGED)])
    if method == "auto":
        return accelerated_gpg(loss, penalty, stopping=stopping)
    if method == "alm":
        return alm(loss, stopping=stopping)
    top = spectral_norm(loss.pull_back(observed.values)) or 1.0
    if penalty is None:
        penalty = L1(1e-5 * top) if method == "apgl" else Logarithm.from_slope(1e-5 * top, top / 30)
    # Begin where the first component is about to enter; for IRNN that depends on ∇g(0) alone.
    slope = float(ScalarProblem(penalty).slope(0.0))
    by_slope = method == "irnn" and 0 < slope < math.inf
    start = penalty.weight * top / slope if by_slope else zeroing_lam(penalty, top)
    # The nuclear norm moves X by about λ a step, so its late stages need a finer tolerance.
    settled = stopping.tolerance * (10 if method == "apgl" else 1000)
    plan = Continuation(start=start, rate=0.7, stage_tolerance=min(settled, 1e-3))
    if method == "irnn":
        # Under the published rule an infinite ∇g(0) would hold X at 0 for ever.
        weights = "iterate" if by_slope else "gradient_step"
        return irnn(loss, penalty, weights=weights, continuation=plan, stopping=stopping)
    solver: Any = apgl if method == "apgl" else gpg
    return solver(loss, penalty, continuation=plan, stopping=stopping)


def _with_assessment(state: State, observed: Observations, tolerance: float) -> State:
    """For a solver that gives none of its own. Those fit closely, so noise hides in a high rank."""
    if state.assessment or state.stop_reason is not StopReason.CONVERGED:
        return state
    is_close = observed.misfit(state.point) <= observed.negligible(max(tolerance, 1e-3))
    fit = Candidate(observed, state.point, Scales.ones(observed.shape), exact=is_close)
    return replace(state, assessment=assess(fit))
