"""Stationary points of f_b: where the line b − x meets ∇g(x)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..checks import Array
from .scalar import ScalarProblem, bisect


@dataclass(frozen=True)
class StationaryPoint:
    """A place where the slope of f_b is zero.

    Attributes
    ----------
    x : float
        The place, above 0.
    kind : {"minimum", "maximum", "inflection"}
        What f_b does there.
    """

    x: float
    kind: Literal["minimum", "maximum", "inflection"]


def find_stationary_points(
    problem: ScalarProblem, b: Array, knots: Array
) -> list[tuple[StationaryPoint, ...]]:
    """The points with x > 0 for each b, given knots between which ∇g(x) + x is monotone."""
    knots = np.unique(np.concatenate([[0.0], knots, [2 * b.max() + knots.max() + 1e-300]]))
    gap = problem.f_slope(knots, b[:, None])
    sign = np.where(np.abs(gap) <= 4e-16 * b[:, None], 0, np.sign(gap))
    found: list[list[StationaryPoint]] = [[] for _ in b]

    rows, cells = np.nonzero(sign[:, :-1] * sign[:, 1:] < 0)
    after = sign[rows, cells + 1]
    roots = bisect(
        lambda x: after * problem.f_slope(x, b[rows]) >= 0, knots[cells], knots[cells + 1]
    )
    for row, root, rising in zip(rows, roots, after > 0, strict=True):
        found[row].append(StationaryPoint(float(root), "minimum" if rising else "maximum"))

    for row, knot in np.argwhere(sign[:, 1:-1] == 0):
        before, beyond, x = sign[row, knot], sign[row, knot + 2], float(knots[knot + 1])
        if before * beyond < 0:
            found[row].append(StationaryPoint(x, "minimum" if beyond > 0 else "maximum"))
        elif before:
            found[row].append(StationaryPoint(x, "inflection"))
    return [tuple(sorted(points, key=lambda point: point.x)) for points in found]
