"""ℓ1 and the six nonconvex penalties of the paper's Table 1."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from .base import Parameter
from .closed_form import ClosedForm, SmoothForm

_LAM = Parameter("lam", 0.1, 4.0, 1.0)
_GAMMA = Parameter("gamma", 0.1, 10.0, 1.5)


@dataclass(frozen=True)
class L1(ClosedForm):
    """The straight penalty, whose Prox is soft thresholding. It gives the nuclear norm.

    g(x) = λx

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.

    Examples
    --------
    >>> L1(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.0, 4.0]
    """

    label = "ℓ1"
    latex = r"\lambda x"
    parameters = (_LAM,)

    def _g(self, x: Array) -> Array:
        return self.lam * x

    def _slope(self, x: Array) -> Array:
        return np.full_like(x, self.lam)

    def _tangent(self, step: float) -> tuple[float, float]:
        return step * self.lam, 0.0

    _threshold = _tangent

    def _prox(self, b: Array, step: float) -> Array:
        return np.maximum(b - step * self.lam, 0)

    def _signed_prox(self, b: Array, step: float, out: Array) -> None:
        if b.dtype.kind == "c":
            super()._signed_prox(b, step, out)
        else:
            np.subtract(b, b.clip(-step * self.lam, step * self.lam), out=out)


@dataclass(frozen=True)
class Lp(SmoothForm):
    """A power below 1, which is infinitely steep at 0 (Frank and Friedman, 1993).

    g(x) = λxᵖ

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    p : float, default 0.5
        The power, between 0 and 1. A smaller one is closer to counting.

    Examples
    --------
    >>> Lp(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.605, 4.771]
    """

    p: float = dataclasses.field(default=0.5, metadata={"between": (0, 1)})

    label = "ℓp"
    latex = r"\lambda x^p"
    parameters = (_LAM, Parameter("p", 0.05, 0.95, 0.5))

    def _g(self, x: Array) -> Array:
        return self.lam * x**self.p

    def _slope(self, x: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.lam * self.p * x ** (self.p - 1)

    def _decay(self, x: Array) -> Array:
        return (1 - self.p) / x

    def _tangent(self, step: float) -> tuple[float, float]:
        x = (step * self.lam * self.p * (1 - self.p)) ** (1 / (2 - self.p))
        return x * (2 - self.p) / (1 - self.p), x

    def _threshold(self, step: float) -> tuple[float, float]:
        x = (2 * step * self.lam * (1 - self.p)) ** (1 / (2 - self.p))
        return x * (2 - self.p) / (2 - 2 * self.p), x

    def _largest_root(self, b: Array, step: float, floor: float) -> Array:
        if self.p != 0.5:
            return super()._largest_root(b, step, floor)
        # A cubic equation in √x. At this power, Prox lands at floor = (step·λ)^(2/3).
        angle = np.arccos(-(27**0.5) / 4 * (floor / b) ** 1.5)
        return b * np.minimum(2 / 3 * (1 + np.cos(2 / 3 * angle)), 1)


@dataclass(frozen=True)
class SCAD(ClosedForm):
    """The smoothly clipped absolute deviation (Fan and Li, 2001). Its ∇g is not convex.

    g(x) = λx up to x = λ, then a parabola, and λ²(γ + 1)/2 from x = γλ on.

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    gamma : float, default 3.7
        Where g has levelled off, as a multiple of λ. It must exceed 1.

    Examples
    --------
    >>> SCAD(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.0, 5.0]
    """

    gamma: float = dataclasses.field(default=3.7, metadata={"between": (1,)})

    label = "SCAD"
    latex = (
        r"\begin{cases} \lambda x & x \le \lambda \\"
        r" \frac{2\gamma\lambda x - x^2 - \lambda^2}{2(\gamma-1)} & \lambda < x \le \gamma\lambda"
        r" \\ \lambda^2(\gamma+1)/2 & x > \gamma\lambda \end{cases}"
    )
    parameters = (_LAM, Parameter("gamma", 1.1, 10.0, 1.5))

    def satisfies_assumption(self) -> bool:
        """Return False: ∇g is level, then falls and is level again, so it is not convex."""
        return False

    def _g(self, x: Array) -> Array:
        bend = np.clip(x - self.lam, 0, (self.gamma - 1) * self.lam)
        return self.lam * np.minimum(x, self.lam) + bend * (self.lam - bend / (2 * self.gamma - 2))

    def _slope(self, x: Array) -> Array:
        return np.clip((self.gamma * self.lam - x) / (self.gamma - 1), 0, self.lam)

    def _tangent(self, step: float) -> tuple[float, float]:
        flat_from = self.gamma * self.lam
        return (flat_from, flat_from) if step > self.gamma else (step * self.lam, 0.0)

    def _threshold(self, step: float) -> tuple[float, float]:
        hard = self.lam * math.sqrt(step * (self.gamma + 1))
        return (hard, hard) if step >= self.gamma + 1 else (step * self.lam, 0.0)

    def _knots(self, step: float, largest_b: float) -> Array:
        return np.array([self.lam, self.gamma * self.lam])

    def _prox(self, b: Array, step: float) -> Array:
        lam, gamma = self.lam, self.gamma
        soft = np.maximum(b - step * lam, 0)
        if step < gamma - 1:  # f_b is convex: the textbook formula
            middle = b - step * (gamma * lam - b) / (gamma - 1 - step)
            return np.where(soft <= lam, soft, np.minimum(np.maximum(middle, lam), b))
        # f_b is concave on the middle piece, so Prox leaps over it.
        leap = lam * (gamma + 1 + step) / 2 if step < gamma + 1 else self.b_star(step)
        return np.where(b <= leap, soft, b)


@dataclass(frozen=True)
class Logarithm(ClosedForm):
    """The penalty of the paper's experiments (Friedman, 2012).

    g(x) = λ·log(γx + 1)/log(γ + 1)

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    gamma : float, default 1.5
        The shape, above 0. A larger one bends sooner.

    Examples
    --------
    >>> Logarithm(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.495, 4.8]
    """

    gamma: float = 1.5

    label = "Logarithm"
    latex = r"\frac{\lambda \log(\gamma x + 1)}{\log(\gamma + 1)}"
    parameters = (_LAM, _GAMMA)

    @classmethod
    def from_slope(cls, slope: float, knee: float) -> "Logarithm":
        """The penalty whose gradient starts at `slope` and has halved at x = `knee`."""
        return cls(slope * knee * math.log1p(1 / knee), 1 / knee)

    @property
    def _height(self) -> float:
        return self.lam / math.log1p(self.gamma)

    def _g(self, x: Array) -> Array:
        return self._height * np.log1p(self.gamma * x)

    def _slope(self, x: Array) -> Array:
        return self._height / (x + 1 / self.gamma)

    def _threshold(self, step: float) -> tuple[float, float]:
        slope = step * self._height * self.gamma
        return (slope, 0.0) if slope * self.gamma <= 1 else super()._threshold(step)

    def _largest_root(self, b: Array, step: float, floor: float) -> Array:
        # A quadratic equation; of its two equal forms, take the one without cancellation.
        knee, height = 1 / self.gamma, step * self._height
        width = 2 * math.sqrt(height)
        root = np.sqrt(np.maximum(b + knee - width, 0)) * np.sqrt(b + knee + width)
        half_sum = (root + np.abs(b - knee)) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            x = np.where(b >= knee, half_sum, (b - height * self.gamma) * (knee / half_sum))
        return np.minimum(np.maximum(x, floor), b)


@dataclass(frozen=True)
class MCP(ClosedForm):
    """The minimax concave penalty (Zhang, 2010). Its Prox is hard thresholding once step ≥ γ.

    g(x) = λx − x²/(2γ) up to x = γλ, and γλ²/2 from there on.

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    gamma : float, default 1.5
        Where g has levelled off, as a multiple of λ. It must be above 0.

    Examples
    --------
    >>> MCP(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 2.0, 5.0]
    """

    gamma: float = 1.5

    label = "MCP"
    latex = (
        r"\begin{cases} \lambda x - \frac{x^2}{2\gamma} & x < \gamma\lambda \\"
        r" \gamma\lambda^2/2 & x \ge \gamma\lambda \end{cases}"
    )
    parameters = (_LAM, _GAMMA)

    def _g(self, x: Array) -> Array:
        clipped = np.minimum(x, self.gamma * self.lam)
        return clipped * (self.lam - clipped / (2 * self.gamma))

    def _slope(self, x: Array) -> Array:
        return np.maximum(self.gamma * self.lam - x, 0) / self.gamma

    def _tangent(self, step: float) -> tuple[float, float]:
        flat_from = self.gamma * self.lam
        return (flat_from, flat_from) if step > self.gamma else (step * self.lam, 0.0)

    def _threshold(self, step: float) -> tuple[float, float]:
        if step < self.gamma:
            return step * self.lam, 0.0
        hard = self.lam * math.sqrt(step * self.gamma)
        return hard, hard

    def _prox(self, b: Array, step: float) -> Array:
        if step >= self.gamma:
            return b * (b > self._threshold(step)[0])
        soft = np.maximum(b - step * self.lam, 0)
        return np.minimum(soft * (self.gamma / (self.gamma - step)), b)


@dataclass(frozen=True)
class Geman(SmoothForm):
    """A penalty that rises towards λ, but never reaches it (Geman and Yang, 1995).

    g(x) = λx/(x + γ)

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    gamma : float, default 1.5
        The x at which g is half of λ. It must be above 0.

    Examples
    --------
    >>> Geman(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.868, 4.964]
    """

    gamma: float = 1.5

    label = "Geman"
    latex = r"\frac{\lambda x}{x + \gamma}"
    parameters = (_LAM, _GAMMA)

    def _g(self, x: Array) -> Array:
        return self.lam * (x / (x + self.gamma))

    def _slope(self, x: Array) -> Array:
        shifted = x + self.gamma
        return self.lam / shifted * (self.gamma / shifted)

    def _decay(self, x: Array) -> Array:
        return 2 / (x + self.gamma)

    def _threshold(self, step: float) -> tuple[float, float]:
        x = math.sqrt(2 * step * self.lam) - self.gamma
        return (x + self.gamma / 2, x) if x > 0 else (step * self.lam / self.gamma, 0.0)


@dataclass(frozen=True)
class Laplace(SmoothForm):
    """A penalty that nears λ exponentially (Trzasko and Manduca, 2009).

    g(x) = λ(1 − exp(−x/γ))

    Parameters
    ----------
    lam : float, default 1
        The strength λ, at least 0.
    gamma : float, default 1.5
        The scale of x over which it levels off, above 0.

    Examples
    --------
    >>> Laplace(lam=1).prox([0.5, 2.0, 5.0]).round(3).tolist()
    [0.0, 1.799, 4.976]
    """

    gamma: float = 1.5

    label = "Laplace"
    latex = r"\lambda \left(1 - e^{-x/\gamma}\right)"
    parameters = (_LAM, _GAMMA)

    def _g(self, x: Array) -> Array:
        return -self.lam * np.expm1(-x / self.gamma)

    def _slope(self, x: Array) -> Array:
        return self.lam / self.gamma * np.exp(-x / self.gamma)

    def _decay(self, x: Array) -> float:
        return 1 / self.gamma
