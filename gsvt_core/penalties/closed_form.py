"""What penalties with a known formula share."""

import dataclasses
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, at_least_zero, number_between, real_array
from .base import Penalty, remembered_threshold

_LAST_MOVE = 1e-8  # Newton's method squares its error, so the next move would be mere rounding.
_SHORTCUTS = {
    "_prox",
    "_signed_prox",
    "_threshold",
    "_tangent",
    "_knots",
    "_vanishes",
    "satisfies_assumption",
}


@dataclass(frozen=True)
class ClosedForm(Penalty):
    """A base for penalties that have a known formula and satisfy Assumption 1.

    A subclass is a frozen dataclass. It gives `_g` and `_slope` for x ≥ 0, which are extended by
    g(−x) = g(x). Each field is checked to be a positive number, but λ may be 0.

    Parameters
    ----------
    lam : float, default 1
        The strength λ.
    """

    lam: float = 1.0

    def __init_subclass__(cls) -> None:
        """A subclass with its own `value` or `gradient` is a new g, so it inherits no formulas."""
        super().__init_subclass__()
        if "value" in vars(cls) or "gradient" in vars(cls):
            for name in _SHORTCUTS - vars(cls).keys():
                setattr(cls, name, getattr(Penalty, name))

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            limits = field.metadata.get("between", ())
            check: Any = at_least_zero if field.name == "lam" else number_between
            checked = check(field.name, getattr(self, field.name), *limits)
            object.__setattr__(self, field.name, checked)

    def value(self, x: ArrayLike) -> Array:
        """Return g(|x|)."""
        return self._g(np.abs(real_array("x", x)))[()]

    def gradient(self, x: ArrayLike) -> Array:
        """Return the slope of g(|x|)."""
        signed = real_array("x", x)
        slope = self._slope(np.abs(signed)) if self.lam else 0.0
        return np.where(signed < 0, -1.0, 1.0) * slope

    def satisfies_assumption(self) -> bool:
        """Return True. A subclass for which Assumption 1 fails must say so."""
        return True

    def scaled(self, factor: float) -> Penalty:
        """Return this penalty with λ multiplied by `factor`."""
        return dataclasses.replace(self, lam=self.lam * factor)

    def _vanishes(self, step: float) -> bool:
        return not step * self.lam

    def _prox(self, b: Array, step: float) -> Array:
        """By Corollary 1, Prox is 0 up to b*, and the largest stationary point after."""
        if not self.satisfies_assumption():
            return super()._prox(b, step)
        b_star, landing = self._threshold(step)
        x, beyond = np.zeros(len(b)), (b > b_star).nonzero()[0]
        x[beyond] = self._largest_root(b[beyond], step, landing)
        return x

    def _largest_root(self, b: Array, step: float, floor: float) -> Array:
        return super()._prox(b, step)

    def _threshold(self, step: float) -> tuple[float, float]:
        return remembered_threshold(self, step)

    @abstractmethod
    def _g(self, x: Array) -> Array: ...

    @abstractmethod
    def _slope(self, x: Array) -> Array: ...


class SmoothForm(ClosedForm):
    """A penalty with a second derivative, so that Newton's method can replace Algorithm 1."""

    @abstractmethod
    def _decay(self, x: Array) -> Array | float:
        """Return −g″(x)/g′(x)."""

    def _largest_root(self, b: Array, step: float, floor: float) -> Array:
        # ∇f_b is convex, so from above the iterates fall monotonically to its largest root.
        rounding = 4e-16 * b
        x = np.maximum(b - step * self._slope(b), floor)
        for _ in range(100):
            pull = step * self._slope(x)
            move = (pull + (x - b)) / np.maximum(1 - pull * self._decay(x), 1e-16)
            x = np.maximum(x - move, floor)
            if not np.count_nonzero(move > _LAST_MOVE * x + rounding):
                break
        return np.minimum(x, b)
