"""Matrix completion, equation (13), in one call."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, one_of
from .losses import CompletionLoss
from .lowrank import LowRank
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
from .solvers.loop import starting_point, zeroing_lam
from .solvers.subspace import spectral_norm
from .threads import one_blas_thread, within_quota

METHODS = ("auto", "gpg", "irnn", "apgl", "alm")

# Only a full SVD of a matrix with at least this many rows and columns gains much from threads.
_THREADED_FROM = 1000


class CompletionWarning(UserWarning):
    """Part of a fit should not be trusted."""


@dataclass(frozen=True)
class Record:
    """One iteration of a fit's history."""

    iteration: int
    seconds: float
    objective: float
    loss: float
    lam: float
    rank: int

    @classmethod
    def of(cls, state: State) -> "Record":
        return cls(
            state.iteration, state.seconds, state.objective, state.loss, state.lam, state.rank
        )


@dataclass(frozen=True, eq=False)
class Fit:
    """A low-rank estimate of the whole matrix. It is 0 in `empty_rows` and `empty_columns`."""

    point: LowRank
    history: tuple[Record, ...]
    stop_reason: StopReason
    empty_rows: Array
    empty_columns: Array
    notes: tuple[str, ...]  # what `complete` warned about

    @property
    def rank(self) -> int:
        return self.point.rank

    def to_array(self) -> Array:
        return self.point.to_array()

    def predict(self, rows: ArrayLike, cols: ArrayLike) -> Array:
        """The entries at (rows, cols), which broadcast together, without forming the matrix."""
        indices = np.broadcast_arrays(rows, cols)
        for name, index, size in zip(("rows", "cols"), indices, self.point.shape, strict=True):
            if index.size and (
                index.dtype.kind not in "iu" or index.min() < -size or index.max() >= size
            ):
                raise ValueError(f"{name} must be whole numbers from 0 to {size - 1}, got {index}")
        flat = (index.ravel().astype(np.intp) for index in indices)
        return self.point.entries(*flat).reshape(indices[0].shape)[()]

    def __repr__(self) -> str:
        return (
            f"Fit(shape={self.point.shape}, rank={self.rank}, "
            f"iterations={self.history[-1].iteration}, stop_reason='{self.stop_reason}')"
        )


def complete(
    M: Any,
    *,
    method: str = "auto",
    penalty: Penalty | None = None,
    tolerance: float = Stopping.tolerance,
    max_iterations: int = Stopping.max_iterations,
    time_limit: float | None = None,
) -> Fit:
    """Fit a low-rank matrix to the observed entries of M.

    M is an array with NaN for missing entries, a masked array, or a SciPy sparse matrix whose
    stored entries are the observed ones. A `penalty` is in M's units and gives the final λ.
    """
    observed = Observations.read(M)
    stopping = Stopping(tolerance=tolerance, max_iterations=max_iterations, time_limit=time_limit)
    threaded = method != "auto" and not observed.sparse and min(observed.shape) >= _THREADED_FROM
    history = []
    with within_quota() if threaded else one_blas_thread():
        for state in completion_states(observed, method, penalty, stopping):
            history.append(Record.of(state))
    assert state.stop_reason is not None
    empty = [
        np.flatnonzero(counts == 0) for counts in (observed.row_counts, observed.column_counts)
    ]
    u, vt = state.u.copy(), state.vt.copy()
    u[empty[0]], vt[:, empty[1]] = 0, 0
    notes = tuple(_caveats(state, observed, *empty))
    for note in notes:
        warnings.warn(note, CompletionWarning, stacklevel=2)
    point = LowRank(u, state.s, vt)
    return Fit(point, tuple(history), state.stop_reason, empty[0], empty[1], notes)


def completion_states(
    observed: Observations,
    method: str = "auto",
    penalty: Penalty | None = None,
    stopping: Stopping | None = None,
) -> Iterator[State]:
    """The states behind `complete`."""
    one_of("method", method, METHODS)
    stopping = stopping or Stopping()
    if penalty is not None:
        if method == "alm":
            raise ValueError(f"method 'alm' takes no penalty, got {penalty!r}; try 'apgl'")
        return _solve(CompletionLoss(observed), method, as_penalty(penalty), stopping)
    # Default penalties are chosen for data of size 1, which makes the result scale with M.
    unit = float(np.abs(observed.values).max()) or 1.0
    loss = CompletionLoss(replace(observed, values=observed.values / unit))
    return (
        replace(
            state,
            point=LowRank(state.u, state.s * unit, state.vt),
            objective=state.objective * unit * unit,
            loss=state.loss * unit * unit,
            lam=state.lam * unit,
        )
        for state in _solve(loss, method, None, stopping)
    )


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


def _caveats(state: State, observed: Observations, rows: Array, cols: Array) -> Iterator[str]:
    for name, empty in (("row", rows), ("column", cols)):
        if len(empty):
            listed = ", ".join(map(str, empty[:5])) + (", …" if len(empty) > 5 else "")
            yield (
                f"No observed entry in {len(empty)} {name}(s): {listed}. They are not recovered, "
                f"only set to 0; see fit.empty_{name}s."
            )
    if (islands := observed.count_islands()) > 1:
        yield (
            f"The observed entries form {islands} groups that share no row or column, so the "
            "entries between the groups are not determined."
        )
    if thin := np.count_nonzero(observed.line_counts < state.rank):
        yield (
            f"{thin} row(s) or column(s) have fewer observed entries than the rank, {state.rank}, "
            "so the data does not determine them."
        )
    if state.stop_reason is not StopReason.CONVERGED:
        yield (
            f"Stopped before converging, after {state.iteration} iterations and "
            f"{state.seconds:.3g} s. Raise {state.stop_reason} or loosen tolerance."
        )
