"""What every penalty offers, worked out from `value` and `gradient` alone."""

import dataclasses
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, at_least_zero, number_array, number_between, real_array
from ..numerics import find_root
from .assumption import findings
from .global_search import locate_jumps
from .scalar import ScalarProblem, infimum
from .stationary import StationaryPoint, find_stationary_points
from .survey import GRID, Survey

_BLOCK = 2**14  # Prox takes this many inputs at once, so that its work stays in the cache.
_WITNESSES = GRID[::250]  # If g is unchanged at these, what is known of it is taken to hold.

PENALTIES: dict[str, type["Penalty"]] = {}
"""Every subclass that states its `latex`, by class name. Pages and property tests loop over it."""


class Case(StrEnum):
    """Which of the paper's Propositions 2 and 3 describes a penalty's Prox."""

    INFINITE_SLOPE = "Proposition 2"
    CONTINUOUS = "Proposition 3, first case"
    JUMP = "Proposition 3, second case"
    ASSUMPTION_FAILS = "Assumption 1 fails"


@dataclass(frozen=True)
class Parameter:
    """A constructor argument of a penalty, as a page's slider should show it.

    Attributes
    ----------
    name : str
        The argument's name.
    low, high, default : float
        The slider's two ends, and where it starts.
    """

    name: str
    low: float
    high: float
    default: float


@dataclass(frozen=True)
class Jump:
    """A discontinuity of Prox.

    Attributes
    ----------
    b : float
        The input at which Prox jumps.
    lower, upper : float
        The two values of x that both minimise f_b there.
    """

    b: float
    lower: float
    upper: float


class Penalty(ABC):
    """A function g that charges for the size x ≥ 0 of a singular value.

    Throughout, f_b(x) = step·g(x) + (x − b)²/2, and Prox(b) is the x that minimises it. For SCAD
    and MCP, a `step` is not the same as multiplying λ.

    A subclass needs only `value` and `gradient`. At first use they are sampled from 1e-30 to 1e30,
    at points 1.2% apart, and a `ValueError` says if they disagree. `prox` then compares every local
    minimum that the samples show. Where g leaps, ripples or falls, it is a slower search on 421
    points. Either can miss a narrower dip.

    Examples
    --------
    >>> class Arctangent(Penalty):
    ...     def value(self, x):
    ...         return np.arctan(x)
    ...
    ...     def gradient(self, x):
    ...         return 1 / (1 + x**2)
    >>> Arctangent().prox([0.5, 2.0]).round(3).tolist()
    [0.0, 1.755]
    """

    label: ClassVar[str] = "Your own"
    latex: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()

    def __init_subclass__(cls) -> None:
        if "latex" in vars(cls):
            PENALTIES[cls.__name__] = cls

    @abstractmethod
    def value(self, x: ArrayLike) -> Array:
        """Return g(x), for each element of `x`."""

    @abstractmethod
    def gradient(self, x: ArrayLike) -> Array:
        """Return ∇g(x), for each element of `x`. At 0 it is the limit from the right."""

    def __call__(self, x: ArrayLike) -> float:
        """Return Σ g(|xᵢ|). With `prox`, this is what PyProximal's solvers ask of a penalty."""
        return float(ScalarProblem(self).g(np.abs(number_array("x", x))).sum())

    def prox(self, b: ArrayLike, step: float = 1.0) -> Array:
        """Return the x that minimises step·g(|x|) + |x − b|²/2. At a tie with 0, that is 0.

        Parameters
        ----------
        b : array_like
            The inputs, of any shape and sign. A complex one keeps its phase, and its modulus
            shrinks. NaN and masked entries give NaN.
        step : float, default 1
            Multiplies g. At 0, the result is `b`.

        Returns
        -------
        ndarray
            One minimiser for each element of `b`.
        """
        step, inputs = at_least_zero("step", step), number_array("b", b)
        flat, result = inputs.ravel(), np.empty(inputs.size, inputs.dtype)
        if self._vanishes(step):
            result[:] = flat
        else:
            for start in range(0, len(flat), _BLOCK):
                block = slice(start, start + _BLOCK)
                self._signed_prox(flat[block], step, result[block])
        return result.reshape(inputs.shape)[()]

    def proxdual(self, b: ArrayLike, step: float) -> Array:
        """Return Prox of g's conjugate, for PyProximal. It is right only for a convex g."""
        step, inputs = number_between("step", at_least_zero("step", step)), number_array("b", b)
        return inputs - step * self.prox(inputs / step, 1 / step)

    def satisfies_assumption(self) -> bool:
        """Whether Assumption 1 holds, so that Algorithm 1 finds the global minimiser."""
        known = self._known()
        if "assumption" not in known:
            each_part = findings(ScalarProblem(self), known["survey"])
            known["assumption"] = all(finding.holds for finding in each_part)
        return known["assumption"]

    def b_bar(self, step: float = 1.0) -> float:
        """Return b̄ = inf ∇g(x) + x. For a smaller b, the line b − x never meets ∇g."""
        return self._tangent(number_between("step", step))[0]

    def b_star(self, step: float = 1.0) -> float:
        """Return the threshold b* = inf g(x)/x + x/2, up to which Prox is 0."""
        step = at_least_zero("step", step)
        return 0.0 if self._vanishes(step) else self._threshold(step)[0]

    def case(self, step: float = 1.0) -> Case:
        """Return which case of Propositions 2 and 3 holds, or that Assumption 1 fails."""
        if not self.satisfies_assumption():
            return Case.ASSUMPTION_FAILS
        if np.isinf(ScalarProblem(self, step).slope(0.0)):
            return Case.INFINITE_SLOPE
        return Case.JUMP if self._threshold(step)[1] > 0 else Case.CONTINUOUS

    def jumps(self, up_to: float, step: float = 1.0) -> tuple[Jump, ...]:
        """Return the discontinuities of Prox for 0 < b ≤ `up_to`."""
        problem = ScalarProblem(self, step)
        if self.satisfies_assumption():
            b_star, landing = self._threshold(step)
            return (Jump(b_star, 0.0, landing),) if landing > 0 and b_star <= up_to else ()
        return tuple(Jump(*jump) for jump in locate_jumps(problem, up_to))

    def stationary_points(self, b: float, step: float = 1.0) -> tuple[StationaryPoint, ...]:
        """The x > 0 at which ∇f_b changes sign or touches 0, in increasing order."""
        return self.stationary_points_along([b], step)[0]

    def stationary_points_along(
        self, b: ArrayLike, step: float = 1.0
    ) -> list[tuple[StationaryPoint, ...]]:
        """`stationary_points` for each of many b, in one search."""
        problem, values = ScalarProblem(self, step), real_array("b", b).ravel()
        if not np.all(np.isfinite(values) & (values >= 0)):
            raise ValueError(f"b must be finite and at least 0, got {b!r}")
        return find_stationary_points(problem, values, self._knots(step, float(values.max())))

    @property
    def weight(self) -> float:
        """λ: the `lam` field, or 1 for a penalty without one."""
        return float(getattr(self, "lam", 1.0))

    def scaled(self, factor: float) -> "Penalty":
        """This penalty with λ multiplied by `factor`, which is what continuation varies."""
        return self if factor == 1 or not self.weight else _Multiple(self, factor * self.weight)

    def with_threshold(self, b_star: float, step: float = 1.0) -> "Penalty":
        """Return this penalty with the λ at which its threshold b* is `b_star`.

        Use it where a solver of your own would give SVT a threshold.
        """
        if not self.weight and dataclasses.is_dataclass(self):  # No multiple of λ = 0 would do.
            return dataclasses.replace(self, lam=1.0).with_threshold(b_star, step)
        if not (b_star := at_least_zero("b_star", b_star)):
            return self.scaled(0.0)

        def excess(log_factor: float) -> float:
            reached = self.scaled(math.exp(log_factor)).b_star(step)
            return math.log(max(reached, 1e-300)) - math.log(b_star)

        # b* grows at least as fast as √λ, which brackets the answer.
        reach = min(2 * abs(excess(0.0)) + 1, 600)
        if excess(-reach) * excess(reach) > 0:
            raise ValueError(f"no λ gives this penalty the threshold {b_star:g}: it zeroes nothing")
        return self.scaled(math.exp(find_root(excess, -reach, reach, 1e-12)))

    def _vanishes(self, step: float) -> bool:
        """Whether step·g is 0 everywhere."""
        return not step

    def _signed_prox(self, b: Array, step: float, out: Array) -> None:
        """Write Prox of any real or complex b into `out`."""
        size = np.abs(b)
        if size.max() < math.inf:
            shrunk = self._prox(size, step)
        else:
            shrunk, finite = size.copy(), np.isfinite(size)
            shrunk[finite] = self._prox(size[finite], step)
        if b.dtype.kind == "c":
            out[:] = b
            finite = np.isfinite(size)
            out[finite] = np.sign(b[finite]) * shrunk[finite]
        else:
            np.copysign(shrunk, b, out=out)
        out += 0.0  # −0.0 becomes 0.0

    def _prox(self, b: Array, step: float) -> Array:
        """Prox of finite b ≥ 0."""
        return self._known()["survey"].minimiser(ScalarProblem(self, step), b)

    def _known(self) -> dict[str, Any]:
        """What has been worked out about g. It is forgotten if the penalty is changed."""
        known = vars(self).get("_remembered")
        if known is None or known["identity"] != self._identity(known["fields"]):
            numbers = {name: each for name, each in vars(self).items() if np.isscalar(each)}
            survey = Survey(self)
            # A number that using the penalty changes, such as a count of calls, is no parameter.
            fields = [name for name, each in numbers.items() if vars(self)[name] == each]
            known = {"survey": survey, "fields": fields, "identity": self._identity(fields)}
            vars(self)["_remembered"] = known
        return known

    def _identity(self, fields: list[str]) -> object:
        return [*map(vars(self).get, fields)], ScalarProblem(self).g(_WITNESSES).tobytes()

    def __getstate__(self) -> dict[str, object]:
        return {name: each for name, each in vars(self).items() if name != "_remembered"}

    def _tangent(self, step: float) -> tuple[float, float]:
        """b̄ and the x that attains it."""
        problem = ScalarProblem(self, step)
        return infimum(lambda x: problem.slope(x) + x, float(problem.slope(0.0)))

    def _threshold(self, step: float) -> tuple[float, float]:
        """b* and the x that attains it, which is where Prox lands."""
        known = self._known()
        last_step, found = known.get("threshold", (None, None))
        if step != last_step:
            found = self._search_threshold(step)
            known["threshold"] = step, found
        return found

    def _search_threshold(self, step: float) -> tuple[float, float]:
        problem = ScalarProblem(self, step)
        if self.satisfies_assumption():
            # A convex ∇g gives g(x)/x ≥ ∇g(x/2), which repairs cancellation in log(1 + x).
            return infimum(
                lambda x: np.fmax(problem.g(x) / x, problem.slope(x / 2)) + x / 2,
                float(problem.slope(0.0)),
            )
        survey = self._known()["survey"]

        def tie(x: Array) -> Array:
            # Adding the noise keeps a rise that is lost in rounding from passing for none.
            return (problem.g(x) - step * survey.at_zero + step * survey.noise) / x + x / 2

        with np.errstate(over="ignore"):
            b_star, landing = infimum(tie, step * survey.slope_at_zero, GRID)
        return max(b_star, 0.0), landing

    def _knots(self, step: float, largest_b: float) -> Array:
        """Points between which ∇g(x) + x is monotone."""
        turn = np.array([self._tangent(step)[1]])
        if self.satisfies_assumption():
            return turn
        return np.concatenate([turn, np.linspace(0, 2 * largest_b, 2001)])


@dataclass(frozen=True)
class _Multiple(Penalty):
    """A multiple of a penalty whose own parameters are unknown."""

    base: Penalty
    lam: float

    def value(self, x: ArrayLike) -> Array:
        return np.multiply(self.base.value(x) if self.lam else np.zeros(np.shape(x)), self._factor)

    def gradient(self, x: ArrayLike) -> Array:
        return np.multiply(
            self.base.gradient(x) if self.lam else np.zeros(np.shape(x)), self._factor
        )

    def satisfies_assumption(self) -> bool:
        return self.base.satisfies_assumption()

    def scaled(self, factor: float) -> Penalty:
        return dataclasses.replace(self, lam=self.lam * factor)

    def _vanishes(self, step: float) -> bool:
        return self.base._vanishes(step * self._factor)

    def _prox(self, b: Array, step: float) -> Array:
        return self.base.prox(b, step * self._factor)

    def _threshold(self, step: float) -> tuple[float, float]:
        return self.base._threshold(step * self._factor)

    @property
    def _factor(self) -> float:
        return self.lam / self.base.weight


@lru_cache(maxsize=256)
def remembered_threshold(penalty: Penalty, step: float) -> tuple[float, float]:
    """The search, for a penalty that cannot change: a page asks for b* many times."""
    return penalty._search_threshold(step)


def as_penalty(penalty: Any, name: str = "penalty") -> Penalty:
    """Return `penalty`, or raise a ValueError that names the argument if it is not one."""
    if not isinstance(penalty, Penalty):
        raise ValueError(
            f"{name} must be a Penalty such as Logarithm(lam=1.0, gamma=1.5), got {penalty!r}"
        )
    return penalty
