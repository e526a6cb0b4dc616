"""What a solver yields, and why it stops."""

from dataclasses import dataclass, replace
from enum import StrEnum

from ..checks import Array
from ..lowrank import LowRank


@dataclass(frozen=True, eq=False)
class Assessment:
    """How far the observed entries determine a fit."""

    rows: Array  # whose gaps are in doubt, worst first
    columns: Array
    error: float  # to expect in the gaps, as a share of their size
    unexplained: float  # the noise, as a share of the data's spread
    exact: bool
    settled: bool = True
    has_clear_rank: bool = True  # False for a posterior mean, whose rank says nothing of the data

    @property
    def determined(self) -> bool:
        return not len(self.rows) and not len(self.columns)

    def transposed(self) -> "Assessment":
        return replace(self, rows=self.columns, columns=self.rows)


class StopReason(StrEnum):
    CONVERGED = "converged"
    MAX_ITERATIONS = "max_iterations"
    TIME_LIMIT = "time_limit"


@dataclass(frozen=True, eq=False)
class State:
    """The iterate Xᵏ = U·diag(s)·Vᵀ. Iteration 0 is the start; the last has a `stop_reason`."""

    point: LowRank
    objective: float  # F at this state's λ, so comparable only within one continuation stage
    loss: float
    lam: float
    iteration: int
    seconds: float  # spent in the solver, not in whatever consumes its states
    stop_reason: StopReason | None = None
    outliers: Array | None = None  # of robust PCA: one for each observed entry, in row order
    assessment: Assessment | None = None  # with the last state, if the solver has made one

    @property
    def u(self) -> Array:
        return self.point.u

    @property
    def s(self) -> Array:
        return self.point.s

    @property
    def vt(self) -> Array:
        return self.point.vt

    @property
    def rank(self) -> int:
        return self.point.rank

    def to_array(self) -> Array:
        return self.point.to_array()
