"""What a solver yields, and why it stops."""

from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from ..checks import Array
from ..lowrank import LowRank


@dataclass(frozen=True, eq=False)
class Assessment:
    """How far the observed entries determine a fit."""

    error: float  # to expect in the gaps, as a share of their size; NaN if it is not known
    unexplained: float  # the noise, as a share of the data's spread
    exact: bool
    settled: bool = True
    has_clear_rank: bool = True  # False for a posterior mean, whose rank says nothing of the data
    # The gaps of these rows and columns are in doubt. The worst come first.
    rows: Array = field(default_factory=lambda: np.zeros(0, int))
    columns: Array = field(default_factory=lambda: np.zeros(0, int))

    @property
    def determined(self) -> bool:
        """Whether no row or column is in doubt."""
        return not len(self.rows) and not len(self.columns)

    def transposed(self) -> "Assessment":
        """Return the same assessment for the transposed matrix."""
        return replace(self, rows=self.columns, columns=self.rows)


class StopReason(StrEnum):
    """Why a solver stopped. Each member equals its name in lower case."""

    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    TIME_LIMIT = "time_limit"


@dataclass(frozen=True, eq=False)
class State:
    """One iterate of a solver: the matrix X = U·diag(s)·Vᵀ, and how it was reached.

    Attributes
    ----------
    point : LowRank
        X as an SVD. Its factors are also given as `u`, `s` and `vt`.
    objective : float
        F at this state's λ. So it can be compared only within one stage of continuation.
    loss : float
        The smooth term h(X).
    lam : float
        The λ of this iteration.
    iteration : int
        0 for the start.
    seconds : float
        The time spent in the solver so far.
    stop_reason : StopReason or None
        Set in the last state only.
    outliers : ndarray or None
        From robust PCA: the gross error at each known entry, in row order.
    assessment : Assessment or None
        How far the data determines the fit. Some solvers give it with their last state.
    """

    point: LowRank
    objective: float
    loss: float
    lam: float
    iteration: int
    seconds: float
    stop_reason: StopReason | None = None
    outliers: Array | None = None
    assessment: Assessment | None = None

    @property
    def u(self) -> Array:
        """The left singular vectors, as columns."""
        return self.point.u

    @property
    def s(self) -> Array:
        """The singular values that are not zero, largest first."""
        return self.point.s

    @property
    def vt(self) -> Array:
        """The right singular vectors, as rows."""
        return self.point.vt

    @property
    def rank(self) -> int:
        """The number of singular values that are not zero."""
        return self.point.rank

    def to_array(self) -> Array:
        """Return X as a dense array."""
        return self.point.to_array()
