"""The smooth term h of problem (1)."""

import math
from abc import ABC, abstractmethod
from itertools import pairwise
from typing import Any, TypeGuard

import numpy as np

from .checks import Array, matrix_shape, number_array, number_between
from .deferred import is_sparse
from .lowrank import LowRank
from .observations import Observations

# A gradient may differ from the slope of the value by this share of its norm. That passes a loss
# in single precision, and a wrong factor or a missing term is far beyond it.
_AGREEMENT = 3e-3


class Loss(ABC):
    """The smooth term h of the paper's problem (1). Subclass it to solve a problem of your own.

    A solver first compares `gradient` with the slope of `value`, and raises a `ValueError` if they
    disagree. It compares them again where it converges, because a small slip shows only there, and
    then warns. For a complex X, the gradient is ∂h/∂(Re X) + i·∂h/∂(Im X): that of ‖AX − Y‖²/2 is
    Aᴴ(AX − Y). A gradient that is always real keeps X real.

    Attributes
    ----------
    shape : tuple of int
        The shape of X.
    lipschitz : float, optional
        L(h), the Lipschitz constant of ∇h. For a quadratic loss, that is its greatest curvature.
        `accelerated_gpg` can do without it.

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
    lipschitz: float | None = None

    @abstractmethod
    def value(self, X: Array) -> float:
        """Return h(X), for a dense array."""

    @abstractmethod
    def gradient(self, X: Array) -> Array:
        """Return ∇h(X), for a dense array."""

    def value_at(self, point: LowRank) -> float:
        """Return h at a matrix that is held as factors."""
        value = np.asarray(self.value(point.to_array()))
        if value.size != 1 or abs(value.imag) > 1e-9 * abs(value.real):
            raise ValueError(f"loss.value must return one real number, got {value!r}")
        return float(value.real.item())

    def gradient_at(self, point: LowRank) -> Any:
        """∇h as an array, or as a sparse matrix to keep the solvers from forming dense ones."""
        gradient = self.gradient(point.to_array())
        # The copy allows for a loss that writes every gradient into the same array.
        return (gradient if is_sparse(gradient) else number_array("loss.gradient", gradient)).copy()


class CompletionLoss(Loss):
    """Half the squared error on the known entries of a matrix: the loss of equation (13).

    Parameters
    ----------
    M : array_like, masked array or sparse matrix
        The data, real or complex. A gap is NaN, a masked entry, or an entry that a sparse matrix
        does not store. A stored zero is an observation.
    gains : ndarray, optional
        A factor for each known entry, in row order. That entry is then predicted as gain·Xᵢⱼ. A
        solver that cannot honour them refuses them.

    Examples
    --------
    >>> CompletionLoss([[1, np.nan], [3, 4]]).value(np.zeros((2, 2)))
    13.0
    """

    lipschitz: float

    def __init__(self, M: Any, *, gains: Array | None = None) -> None:
        is_read = isinstance(M, Observations)
        self.observed = M if is_read else Observations.read(M, allow_complex=True)
        self.shape, self._gains = self.observed.shape, None
        self.lipschitz = self._curvature = 1.0
        if gains is not None:
            self._gains = gains = number_array("gains", gains)
            self.lipschitz = self._curvature = float(np.abs(gains).max(initial=0) ** 2)
            count = len(self.observed.values)
            if gains.shape not in ((), (1,), (count,)) or not 0 < self.lipschitz < math.inf:
                raise ValueError(
                    f"gains must be {count} finite numbers, one for each known entry and not all "
                    f"0, got {gains!r}"
                )

    def value(self, X: Array) -> float:
        """Return h(X), for a dense array."""
        return half_square(self._misfit(X[self.observed.rows, self.observed.cols]))

    def gradient(self, X: Array) -> Array:
        """Return the errors at the known entries, with 0 in the gaps."""
        gradient = self.pull_back(self._misfit(X[self.observed.rows, self.observed.cols]))
        return gradient.toarray() if self.observed.sparse else gradient

    def value_at(self, point: LowRank) -> float:
        """Return h from the factors, without forming the matrix."""
        return half_square(self.residual(point)) if is_completion(self) else super().value_at(point)

    def gradient_at(self, point: LowRank) -> Any:
        """Return ∇h from the factors. It is sparse if M was."""
        if not is_completion(self):
            return super().gradient_at(point)
        return self.pull_back(self.residual(point))

    def residual(self, point: LowRank) -> Array:
        """Prediction minus observation, for each observed entry."""
        return self._misfit(self.observed.sample(point))

    def pull_back(self, residual: Array) -> Any:
        """∇h at a point with this residual."""
        weighted = residual if self._gains is None else self._gains.conj() * residual
        return self.observed.spread(weighted)

    def _misfit(self, entries: Array) -> Array:
        return (entries if self._gains is None else self._gains * entries) - self.observed.values


def is_completion(loss: object) -> TypeGuard[CompletionLoss]:
    """Return whether this is a `CompletionLoss`, with the value and gradient of that class."""
    return all(
        getattr(getattr(loss, name, None), "__func__", None) is getattr(CompletionLoss, name)
        for name in ("value", "gradient", "value_at", "gradient_at")
    )


def known_entries(loss: Loss, solver: str, *, allow_complex: bool = False) -> Observations:
    """Return the entries, for a solver that reads nothing else. Refuse a loss that says more."""
    if not is_completion(loss):
        found = f"a {type(loss).__name__}"
    elif loss._gains is not None:
        found = "one with gains"
    elif np.iscomplexobj(loss.observed.values) and not allow_complex:
        found = "a complex one"
    else:
        return loss.observed
    raise ValueError(
        f"loss must be a plain CompletionLoss(M) for {solver}, got {found}; gpg, and "
        "accelerated_gpg with a penalty, take any Loss"
    )


def check_loss(loss: object) -> None:
    """Raise a ValueError unless `loss` is a `Loss` with a shape."""
    if not isinstance(loss, Loss):
        raise ValueError(
            f"loss must be a Loss, such as CompletionLoss(M), got a {type(loss).__name__}"
        )
    matrix_shape("loss.shape", getattr(loss, "shape", ()))


def lipschitz_of(loss: Loss) -> float:
    """Return L(h), for a solver that cannot do without it."""
    check_loss(loss)
    if loss.lipschitz is None:
        raise ValueError("loss.lipschitz must be set, got None; accelerated_gpg does without it")
    return number_between("loss.lipschitz", loss.lipschitz)


def first_step(loss: Loss, point: LowRank) -> float:
    """Return 1/L(h), or without it the step along −∇h in which the tangent would lose all of h."""
    if loss.lipschitz is not None:
        return 1 / lipschitz_of(loss)
    steepness = norm(loss.gradient_at(point))
    return (abs(loss.value_at(point)) / steepness / steepness if steepness else 0.0) or 1.0


def check_gradient(loss: Loss, start: LowRank) -> None:
    """Raise a ValueError if the gradient has the wrong shape, or is not the slope of the value.

    The slope is taken a step away from the start, because many slips do not show at zero.
    """
    if type(loss) is CompletionLoss:
        return
    gradient, (m, n) = loss.gradient_at(start), loss.shape
    if getattr(gradient, "shape", None) != (m, n):
        found = getattr(gradient, "shape", type(gradient).__name__)
        raise ValueError(f"loss.gradient must return an array of shape {(m, n)}, got {found}")
    if not math.isfinite(norm(gradient) + loss.value_at(start)):
        raise ValueError("loss.value and loss.gradient must be finite at the initial point")
    rng = np.random.default_rng(0)  # The seed makes runs repeatable.
    row = rng.standard_normal((1, n))
    column = -first_step(loss, start) * (gradient @ row.T) if norm(gradient) else np.ones((m, 1))
    point = start.plus(LowRank(column, np.ones(1), row / np.linalg.norm(row)))
    with np.errstate(all="ignore"):
        is_in_domain = math.isfinite(loss.value_at(point))
    if message := disagreement(loss, point if is_in_domain else start):
        raise ValueError(message)


@np.errstate(all="ignore")  # A long move may overflow the loss, or leave its domain.
def disagreement(loss: Loss, point: LowRank) -> str | None:
    """Return a message if, in a random direction, the gradient is not the slope of the value."""
    if type(loss) is CompletionLoss:
        return None
    gradient, (m, n), rng = loss.gradient_at(point), loss.shape, np.random.default_rng(1)
    u, vt = rng.standard_normal((m, 1)), rng.standard_normal((1, n))
    if np.iscomplexobj(gradient):
        u = u + 1j * rng.standard_normal((m, 1))
    size = math.hypot(*point.s) or first_step(loss, point) * norm(gradient) or 1.0

    def moved(share: float) -> LowRank:
        return point.plus(LowRank(u, np.array([share * size]), vt))

    u, vt = u / np.linalg.norm(u), vt / np.linalg.norm(vt)
    claimed, slopes = LowRank(u, np.ones(1), vt).inner(gradient), []
    # Near a minimum the gradient is mostly rounding, so its change along a move sets a floor.
    floor = np.nan_to_num(1e-4 * norm(loss.gradient_at(moved(0.01)) - gradient))
    allowed = (_AGREEMENT * norm(gradient) + floor) / math.sqrt(m * n)
    for share in np.logspace(0, -10, 6):
        rise = loss.value_at(moved(share)) - loss.value_at(moved(-share))
        slopes.append(rise / (2 * share * size))
        if abs(slopes[-1] - claimed) <= allowed:
            return None
    # A slope counts only if two lengths give it, which rules out both curvature and rounding.
    for longer, slope in pairwise(slopes):
        if slope and abs(longer - slope) < 0.03 * abs(slope - claimed):
            return (
                "loss.gradient and loss.value disagree: in one direction the gradient gives the "
                f"slope {claimed:.4g}, but the value has the slope {slope:.4g}"
            )
    return None


def norm(matrix: Any) -> float:
    """Return the Frobenius norm of a dense or sparse matrix."""
    return float(np.linalg.norm(matrix.tocsr().data if is_sparse(matrix) else matrix))


def half_square(vector: Array) -> float:
    """Return ‖vector‖²/2."""
    return float((vector.conj() @ vector).real) / 2
