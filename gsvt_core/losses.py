"""The smooth term h of problem (1)."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .checks import Array
from .lowrank import LowRank
from .observations import Observations


class Loss(ABC):
    """Subclasses set `shape` and `lipschitz`, and give `value` and `gradient` on dense arrays."""

    shape: tuple[int, int]
    lipschitz: float  # L(h), the Lipschitz constant of ∇h

    @abstractmethod
    def value(self, X: Array) -> float: ...

    @abstractmethod
    def gradient(self, X: Array) -> Array: ...

    def value_at(self, point: LowRank) -> float:
        return float(self.value(point.to_array()))

    def gradient_at(self, point: LowRank) -> Any:
        """∇h as an array, or as a sparse matrix to keep the solvers from forming dense ones."""
        return self.gradient(point.to_array())


class CompletionLoss(Loss):
    """‖P_Ω(X) − P_Ω(M)‖²/2, the loss of equation (13), for any M that `complete` accepts.

    With `gains`, one for each observed entry, the prediction of that entry is gain·Xᵢⱼ.
    """

    def __init__(self, M: Any, *, gains: Array | None = None) -> None:
        self.observed = M if isinstance(M, Observations) else Observations.read(M)
        self.shape = self.observed.shape
        self._gains = gains
        self.lipschitz = 1.0 if gains is None else float(np.max(gains) ** 2)

    def value(self, X: Array) -> float:
        return half_square(self._misfit(X[self.observed.rows, self.observed.cols]))

    def gradient(self, X: Array) -> Array:
        gradient = self.pull_back(self._misfit(X[self.observed.rows, self.observed.cols]))
        return gradient.toarray() if self.observed.sparse else gradient

    def value_at(self, point: LowRank) -> float:
        return half_square(self.residual(point))

    def gradient_at(self, point: LowRank) -> Any:
        return self.pull_back(self.residual(point))

    def residual(self, point: LowRank) -> Array:
        """Prediction minus observation, for each observed entry."""
        return self._misfit(self.observed.sample(point))

    def pull_back(self, residual: Array) -> Any:
        """∇h at a point with this residual."""
        return self.observed.spread(residual if self._gains is None else self._gains * residual)

    def _misfit(self, entries: Array) -> Array:
        return (entries if self._gains is None else self._gains * entries) - self.observed.values


def check_loss(loss: object, kind: type[Loss] = Loss) -> None:
    if not isinstance(loss, kind):
        raise ValueError(
            f"loss must be a {kind.__name__}, such as CompletionLoss(M), got a "
            f"{type(loss).__name__}"
        )


def half_square(vector: Array) -> float:
    return float(vector @ vector) / 2
