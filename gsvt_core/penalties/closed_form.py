"""What penalties with a known formula share."""

import dataclasses
from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, number_between, real_array
from .base import Penalty, remembered_threshold


@dataclass(frozen=True)
class ClosedForm(Penalty):
    """A base for penalties that have a known formula and satisfy Assumption 1.

    A subclass is a frozen dataclass. It gives `_g` and `_slope` for x ≥ 0, which are extended by
    g(−x) = g(x). Each field is checked to be a positive number.

    Parameters
    ----------
    lam : float, default 1
        The strength λ.
    """

    lam: float = 1.0

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            limits = field.metadata.get("between", ())
            checked = number_between(field.name, getattr(self, field.name), *limits)
            object.__setattr__(self, field.name, checked)

    def value(self, x: ArrayLike) -> Array:
        """Return g(|x|)."""
        return self._g(np.abs(real_array("x", x)))[()]

    def gradient(self, x: ArrayLike) -> Array:
        """Return the slope of g(|x|)."""
        signed = real_array("x", x)
        return np.where(signed < 0, -1.0, 1.0) * self._slope(np.abs(signed))

    def satisfies_assumption(self) -> bool:
        """Return True. A subclass for which Assumption 1 fails must say so."""
        return True

    def scaled(self, factor: float) -> Penalty:
        """Return this penalty with λ multiplied by `factor`."""
        return dataclasses.replace(self, lam=self.lam * factor)

    def _threshold(self, step: float) -> tuple[float, float]:
        return remembered_threshold(self, step)

    @abstractmethod
    def _g(self, x: Array) -> Array: ...

    @abstractmethod
    def _slope(self, x: Array) -> Array: ...


class SmoothForm(ClosedForm):
    """A penalty with a second derivative, so that Newton's method can replace Algorithm 1."""

    @abstractmethod
    def _curvature(self, x: Array) -> Array: ...

    def _largest_root(self, b: Array, step: float, floor: float) -> Array:
        # ∇f_b is convex, so from x = b the iterates fall monotonically to its largest root.
        x = b
        for _ in range(100):
            gap = step * self._slope(x) + (x - b)
            steepness = np.maximum(1 + step * self._curvature(x), 1e-16)
            previous, x = x, np.clip(x - gap / steepness, np.minimum(floor, x), x)
            if np.all(previous - x <= 1e-15 * x):
                break
        return x
