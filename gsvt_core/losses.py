"""The smooth term h of problem (1)."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .checks import Array
from .lowrank import LowRank
from .observations import Observations


class Loss(ABC):
    """The smooth term h of the paper's problem (1). Subclass it to solve a problem of your own.

    Attributes
    ----------
    shape : tuple of int
        The shape of X.
    lipschitz : float
        L(h), the Lipschitz constant of ∇h. For a quadratic loss, that is its greatest curvature.

    Examples
    --------
    >>> from gsvt_core import L1
    >>> from gsvt_core.solvers import gpg
    >>> class Distance(Loss):
    ...     shape, lipschitz = (2, 2), 1.0
    ...
    ...     def value(self, X):
    ...         return np.sum((X - 3) ** 2) / 2
    ...
    ...     def gradient(self, X):
    ...         return X - 3
    >>> *_, state = gpg(Distance(), L1(1))
    >>> state.s.round(3).tolist()
    [5.0]
    """

    shape: tuple[int, int]
    lipschitz: float

    @abstractmethod
    def value(self, X: Array) -> float:
        """Return h(X), for a dense array."""

    @abstractmethod
    def gradient(self, X: Array) -> Array:
        """Return ∇h(X), for a dense array."""

    def value_at(self, point: LowRank) -> float:
        """Return h at a matrix that is held as factors."""
        return float(self.value(point.to_array()))

    def gradient_at(self, point: LowRank) -> Any:
        """∇h as an array, or as a sparse matrix to keep the solvers from forming dense ones."""
        return self.gradient(point.to_array())


class CompletionLoss(Loss):
    """Half the squared error on the known entries of a matrix: the loss of equation (13).

    Parameters
    ----------
    M : array_like, masked array or sparse matrix
        The data. A gap is NaN, a masked entry, or an entry that a sparse matrix does not store. A
        stored zero is an observation.
    gains : ndarray, optional
        A factor for each known entry, in row order. That entry is then predicted as gain·Xᵢⱼ.

    Examples
    --------
    >>> CompletionLoss([[1, np.nan], [3, 4]]).value(np.zeros((2, 2)))
    13.0
    """

    def __init__(self, M: Any, *, gains: Array | None = None) -> None:
        self.observed = M if isinstance(M, Observations) else Observations.read(M)
        self.shape = self.observed.shape
        self._gains = gains
        self.lipschitz = 1.0 if gains is None else float(np.max(gains) ** 2)

    def value(self, X: Array) -> float:
        """Return h(X), for a dense array."""
        return half_square(self._misfit(X[self.observed.rows, self.observed.cols]))

    def gradient(self, X: Array) -> Array:
        """Return the errors at the known entries, with 0 in the gaps."""
        gradient = self.pull_back(self._misfit(X[self.observed.rows, self.observed.cols]))
        return gradient.toarray() if self.observed.sparse else gradient

    def value_at(self, point: LowRank) -> float:
        """Return h from the factors, without forming the matrix."""
        return half_square(self.residual(point))

    def gradient_at(self, point: LowRank) -> Any:
        """Return ∇h from the factors. It is sparse if M was."""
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
    """Raise a ValueError unless `loss` is of this kind."""
    if not isinstance(loss, kind):
        raise ValueError(
            f"loss must be a {kind.__name__}, such as CompletionLoss(M), got a "
            f"{type(loss).__name__}"
        )


def half_square(vector: Array) -> float:
    """Return ‖vector‖²/2."""
    return float(vector @ vector) / 2
