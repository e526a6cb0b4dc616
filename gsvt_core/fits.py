"""What the one-call functions return."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array
from .lowrank import LowRank
from .observations import Observations
from .solvers import State, StopReason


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

    @classmethod
    def of(
        cls, history: list[Record], state: State, observed: Observations, notes: Iterable[str]
    ) -> "Fit":
        """Also raises each note as a warning, at the caller's caller."""
        assert state.stop_reason is not None
        rows, columns = (
            np.flatnonzero(n == 0) for n in (observed.row_counts, observed.column_counts)
        )
        u, vt, notes = state.u.copy(), state.vt.copy(), tuple(notes)
        u[rows], vt[:, columns] = 0, 0
        for note in notes:
            warnings.warn(note, CompletionWarning, stacklevel=3)
        return cls(LowRank(u, state.s, vt), tuple(history), state.stop_reason, rows, columns, notes)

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
            f"{type(self).__name__}(shape={self.point.shape}, rank={self.rank}, "
            f"iterations={self.history[-1].iteration}, stop_reason='{self.stop_reason}')"
        )


def collect(states: Iterator[State]) -> tuple[list[Record], State]:
    history = []
    for state in states:
        history.append(Record.of(state))
    return history, state


def in_own_units(states: Iterator[State], unit: float) -> Iterator[State]:
    """From a solver that was given the data divided by `unit`."""
    for state in states:
        yield replace(
            state,
            point=LowRank(state.u, state.s * unit, state.vt),
            objective=state.objective * unit * unit,
            loss=state.loss * unit * unit,
            lam=state.lam * unit,
            outliers=None if state.outliers is None else state.outliers * unit,
        )
