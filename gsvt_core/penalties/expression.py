"""Typed arithmetic, checked against an allow-list and then interpreted. Nothing is executed.

Every number is a float, so no power can grow without bound; it overflows to infinity at once.
"""

import ast
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..checks import Array

MAX_LENGTH, MAX_DEPTH = 200, 20
NAMES = ("x", "lam", "gamma", "p")
_CONSTANTS = {"pi": math.pi, "e": math.e}
_ERF = np.vectorize(math.erf, otypes=[float])  # NumPy has none, and the lesson has no SciPy.
_SPELLINGS = {"^": "**", "λ": "lam", "γ": "gamma", "lambda": "lam", "−": "-", "·": "*", "×": "*"}

Dual = tuple[Array, Array]  # a value and its derivative in x


def _times(factor: Array, slope: Array) -> Array:
    """The chain rule, under which a constant stays constant even where the factor is infinite."""
    return np.where(slope == 0, 0.0, factor * slope)


def _smooth(
    value: Callable[[Array], Array], slope: Callable[[Array], Array]
) -> Callable[..., Dual]:
    return lambda a: (value(a[0]), _times(slope(a[0]), a[1]))


def _choose(prefer_first: Callable[[Array, Array], Array]) -> Callable[..., Dual]:
    def chosen(a: Dual, b: Dual) -> Dual:
        # At a tie the slopes decide, which gives the derivative from the right.
        first = np.where(
            a[0] == b[0], prefer_first(a[1], b[1]), prefer_first(a[0], b[0])
        ) | np.isnan(a[0])
        return np.where(first, a[0], b[0]), np.where(first, a[1], b[1])

    return chosen


def _power(a: Dual, b: Dual) -> Dual:
    value = a[0] ** b[0]
    return value, _times(b[0] * a[0] ** (b[0] - 1), a[1]) + _times(value * np.log(a[0]), b[1])


def _negate(a: Dual) -> Dual:
    return -a[0], -a[1]


FUNCTIONS: dict[str, Callable[..., Dual]] = {
    "abs": lambda a: _choose(np.greater)(a, _negate(a)),
    "atan": _smooth(np.arctan, lambda v: 1 / (1 + v * v)),
    "cos": _smooth(np.cos, lambda v: -np.sin(v)),
    "erf": _smooth(_ERF, lambda v: 2 / math.sqrt(math.pi) * np.exp(-v * v)),
    "exp": _smooth(np.exp, np.exp),
    "log": _smooth(np.log, lambda v: 1 / v),
    "log1p": _smooth(np.log1p, lambda v: 1 / (1 + v)),
    "max": _choose(np.greater),
    "min": _choose(np.less),
    "sign": _smooth(np.sign, np.zeros_like),
    "sin": _smooth(np.sin, np.cos),
    "sqrt": _smooth(np.sqrt, lambda v: 0.5 / np.sqrt(v)),
    "tanh": _smooth(np.tanh, lambda v: np.cosh(v) ** -2),
}
_OPERATORS: dict[type, Callable[..., Dual]] = {
    ast.Add: lambda a, b: (a[0] + b[0], a[1] + b[1]),
    ast.Sub: lambda a, b: (a[0] - b[0], a[1] - b[1]),
    ast.Mult: lambda a, b: (a[0] * b[0], _times(b[0], a[1]) + _times(a[0], b[1])),
    ast.Div: lambda a, b: (a[0] / b[0], (a[1] - _times(a[0] / b[0], b[1])) / b[0]),
    ast.Pow: _power,
    ast.USub: _negate,
    ast.UAdd: lambda a: a,
}


@dataclass(frozen=True)
class Expression:
    """A number, a name, or an operation on other expressions."""

    head: float | str | Callable[..., Dual]
    operands: tuple["Expression", ...] = ()

    def evaluate(self, names: Mapping[str, Dual]) -> Dual:
        if callable(self.head):
            return self.head(*(operand.evaluate(names) for operand in self.operands))
        return names[self.head] if isinstance(self.head, str) else constant(self.head)

    def uses(self, name: str) -> bool:
        return self.head == name or any(operand.uses(name) for operand in self.operands)


def constant(value: float) -> Dual:
    return np.asarray(value, dtype=float), np.zeros(())


def parse(text: str) -> Expression:
    if not isinstance(text, str) or not text.strip() or len(text) > MAX_LENGTH:
        raise ValueError(
            f"a formula must be text of 1 to {MAX_LENGTH} characters, such as lam*atan(gamma*x)"
        )
    for spelling, meaning in _SPELLINGS.items():
        text = text.replace(spelling, meaning)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text.strip(), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise ValueError(
            "the formula is not arithmetic: check its brackets, and write 2*x for 2x"
        ) from error
    return _translate(tree.body, MAX_DEPTH)


def _translate(node: ast.expr, depth: int) -> Expression:
    if not depth:
        raise ValueError(f"the formula nests more than {MAX_DEPTH} operations")
    operands: list[ast.expr]
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return Expression(float(number) if number < 1e308 else math.inf)
        case ast.Name(id=name):
            if name not in NAMES and name not in _CONSTANTS:
                raise ValueError(
                    f"the formula uses {name!r}; it may use {', '.join([*NAMES, *_CONSTANTS])}"
                )
            return Expression(_CONSTANTS.get(name, name))
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            operation, operands = _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            operation, operands = _OPERATORS[type(sign)], [operand]
        case ast.Call(func=ast.Name(id=name), args=operands, keywords=[]) if name in FUNCTIONS:
            if len(operands) != (count := 2 if name in ("min", "max") else 1):
                raise ValueError(f"{name} takes {count} argument(s), got {len(operands)}")
            operation = FUNCTIONS[name]
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            raise ValueError(f"the formula calls {name}, but may call only {', '.join(FUNCTIONS)}")
        case _:
            raise ValueError(
                f"the formula may hold only numbers, + - * / ** and {', '.join(FUNCTIONS)}"
            )
    return Expression(operation, tuple(_translate(operand, depth - 1) for operand in operands))
