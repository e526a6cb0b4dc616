"""What a solver yields, and why it stops."""

from dataclasses import dataclass
from enum import StrEnum

from ..checks import Array
from ..lowrank import LowRank
from .assessment import Assessment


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
