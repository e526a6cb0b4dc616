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
    """One iteration of a fit. Its fields mean the same as those of a solver's `State`."""

    iteration: int
    seconds: float
    objective: float
    loss: float
    lam: float
    rank: int

    @classmethod
    def of(cls, state: State) -> "Record":
        """Keep the numbers of a state, without its matrix."""
        return cls(
            state.iteration, state.seconds, state.objective, state.loss, state.lam, state.rank
        )


@dataclass(frozen=True, eq=False)
class Fit:
    """A low-rank estimate of a whole matrix, at its known entries too.

    Attributes
    ----------
    point : LowRank
        The estimate as an SVD, with the factors `point.u`, `point.s` and `point.vt`.
    history : tuple of Record
        For each iteration: `iteration`, `seconds`, `objective`, `loss`, `lam` and `rank`.
    stop_reason : {"converged", "max_iterations", "time_limit"}
        Why the solver stopped.
    empty_rows, empty_columns : ndarray
        The indices of those with no known entry. The estimate there is 0.
    notes : tuple of str
        What should not be trusted, in words. They name rows and columns that the data does not
        determine, and entries that look like gross errors. They also say if the data is too sparse
        or noisy, or if a limit was reached.
    """

    point: LowRank
    history: tuple[Record, ...]
    stop_reason: StopReason
    empty_rows: Array
    empty_columns: Array
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls, history: list[Record], state: State, observed: Observations, notes: Iterable[str]
    ) -> "Fit":
        """Make a fit from a solver's last state, and raise each note as a warning."""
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
        """The number of singular values that are not zero."""
        return self.point.rank

    def to_array(self) -> Array:
        """Return the estimate as a dense array."""
        return self.point.to_array()

    def predict(self, rows: ArrayLike, cols: ArrayLike) -> Array:
        """Return some entries of the estimate, without forming the whole matrix.

        Parameters
        ----------
        rows, cols : array_like of int
            The positions. They broadcast together.

        Returns
        -------
        ndarray
        """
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
    """Run a solver to its end, and return its history and its last state."""
    history = []
    for state in states:
        history.append(Record.of(state))
    return history, state


def in_own_units(states: Iterator[State], unit: float) -> Iterator[State]:
    """Scale back the states of a solver that was given the data divided by `unit`."""
    for state in states:
        yield replace(
            state,
            point=LowRank(state.u, state.s * unit, state.vt),
            objective=state.objective * unit * unit,
            loss=state.loss * unit * unit,
            lam=state.lam * unit,
            outliers=None if state.outliers is None else state.outliers * unit,
        )
