"""A penalty typed as text."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, at_least_zero, number_between, real_array
from .base import Penalty, remembered_threshold
from .expression import Dual, Expression, constant, parse


@dataclass(frozen=True)
class Formula(Penalty):
    """A penalty that is typed as text. The text is interpreted, and never executed.

    Parameters
    ----------
    text : str
        Up to 200 characters and 20 levels of ``+ - * / ** ^``, numbers, the names ``x lam gamma p
        pi e``, and the functions ``abs atan cos erf exp log log1p max min sign sin sqrt tanh``. The
        formula must be finite for 0 ≤ x ≤ 1e7, and bounded below.
    lam, gamma, p : float, default 1, 1.5 and 0.5
        The values of those names, each above 0. `lam` may also be 0.

    Examples
    --------
    >>> Formula("lam * min(x, gamma)", lam=1, gamma=2).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.0, 5.0]
    """

    text: str
    lam: float = 1.0
    gamma: float = 1.5
    p: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "lam", at_least_zero("lam", self.lam))
        for name in ("gamma", "p"):
            object.__setattr__(self, name, number_between(name, getattr(self, name)))
        x = np.append(0.0, np.geomspace(1e-7, 1e7, 2801))
        values = self.value(x)
        if len(broken := x[~(np.abs(values) < 1e100)]):
            raise ValueError(f"the formula is undefined or overflows at x = {broken[0]:.3g}")
        if not self.uses("x"):
            raise ValueError("the formula must depend on x")
        near, far = values[x < 1e5].min(), values.min()
        if far < min(near, 0) - 0.01 * np.abs(values[x < 1e5]).max():
            raise ValueError(
                "the formula keeps falling as x grows; a penalty must be bounded below"
            )

    def uses(self, name: str) -> bool:
        """Return whether the text mentions this name."""
        return self._expression.uses(name)

    def value(self, x: ArrayLike) -> Array:
        """Return g(|x|)."""
        return self._at(np.abs(real_array("x", x)), part=0)[()]

    def gradient(self, x: ArrayLike) -> Array:
        """Return the slope of g(|x|), by automatic differentiation."""
        signed = real_array("x", x)
        return np.where(signed < 0, -1.0, 1.0) * self._at(np.abs(signed), part=1)

    def _identity(self, fields: list[str]) -> None:
        """A formula cannot change."""

    def _threshold(self, step: float) -> tuple[float, float]:
        return remembered_threshold(self, step)

    @cached_property
    def _expression(self) -> Expression:
        return parse(self.text)

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("text", "lam", "gamma", "p")}

    def _at(self, x: Array, part: int) -> Array:
        result = self._evaluate(x)[part]
        if np.isnan(result).any():  # such as x·log(x) at 0, which means its limit
            result = np.where(
                (x == 0) & np.isnan(result), self._evaluate(np.array(1e-300))[part], result
            )
        return result + np.zeros(x.shape)

    def _evaluate(self, x: Array) -> Dual:
        names = {name: constant(getattr(self, name)) for name in ("lam", "gamma", "p")}
        with np.errstate(all="ignore"):
            return self._expression.evaluate({**names, "x": (x, np.ones(()))})
