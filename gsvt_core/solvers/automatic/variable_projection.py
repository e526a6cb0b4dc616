"""Least squares over small changes to a pair of factors, for second-order steps."""

from functools import cached_property

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations

_JITTER = 1e-13  # of a Gram matrix's diagonal: solvable even for a row with too few entries
_INVERTIBLE = 1e-9  # the same, for an explicit inverse


def balanced(point: LowRank) -> tuple[Array, Array]:
    """L and R with L·Rᵀ = point, each carrying the square roots of the singular values."""
    roots = np.sqrt(point.s)
    return point.u * roots, point.vt.T * roots


def grams(pattern: Array, factor: Array) -> Array:
    """For each row of a 0/1 `pattern`, FᵀF over the rows of F = `factor` that it marks."""
    rank = factor.shape[1]
    first, second = np.triu_indices(rank)
    places = np.zeros((rank, rank), int)
    places[first, second] = places[second, first] = np.arange(len(first))
    return (pattern @ (factor[:, first] * factor[:, second])).take(places, axis=1)


def steadied(blocks: Array, ridge: Array, jitter: float) -> Array:
    diagonal, steady = np.einsum("ijj->ij", blocks), blocks.copy()
    floor = jitter * (diagonal + 1e-6 * diagonal.mean(axis=0)) + 1e-300
    np.einsum("ijj->ij", steady)[...] += ridge + floor
    return steady


def times(blocks: Array, vectors: Array) -> Array:
    return np.einsum("ijk,ik->ij", blocks, vectors)


class VariableProjection:
    """The fit L·Rᵀ to `observed`, with a `ridge` on each component, linearised.

    L has a best value for each R, so it is eliminated (variable projection), and only R is
    searched for. That is quickest, and surest, when L is the longer factor.
    """

    def __init__(self, observed: Observations, left: Array, right: Array, ridge: Array) -> None:
        self.observed, self.left, self.right, self.ridge = observed, left, right, ridge

    @classmethod
    def with_best_left(
        cls, observed: Observations, left: Array, right: Array, ridge: Array
    ) -> "VariableProjection":
        """As a correction to `left`, which keeps the digits that a large offset would take."""
        rough = cls(observed, left, right, ridge)
        pulls = observed.spread_for_products(rough.residual) @ right - ridge * left
        change = np.linalg.solve(steadied(rough.row_grams, ridge, _JITTER), pulls[..., None])
        best = cls(observed, left + change[..., 0], right, ridge)
        best.row_grams = rough.row_grams
        return best

    @cached_property
    def row_grams(self) -> Array:
        return grams(self.observed.pattern, self.right)

    @cached_property
    def residual(self) -> Array:
        return self.observed.values - self.sample(self.left, self.right)

    @cached_property
    def cost(self) -> float:
        sizes = np.sum(self.left**2, axis=0) + np.sum(self.right**2, axis=0)
        return float(self.residual @ self.residual + self.ridge @ sizes) / 2

    @cached_property
    def column_grams(self) -> Array:
        return grams(self.observed.pattern.T, self.left)

    @cached_property
    def row_inverses(self) -> Array:
        return np.linalg.inv(steadied(self.row_grams, self.ridge, _INVERTIBLE))

    def sample(self, left: Array, right: Array) -> Array:
        return self.observed.sample(LowRank(left.view(), np.ones(left.shape[1]), right.T))

    def best_left(self, entries: Array) -> Array:
        """The change of L that, alone, comes closest to these changes of the observed entries."""
        return times(self.row_inverses, self.observed.spread_for_products(entries) @ self.right)

    def pull_on_right(self, entries: Array) -> Array:
        return self.observed.spread_for_products(entries).T @ self.left

    def solve(self, pull: Array, share: float, most_steps: int, damping: float = 0.0) -> Array:
        """The Gauss–Newton change of R, by conjugate gradients until `share` of `pull` is left."""
        brake = self.ridge + damping * np.einsum("ijj->j", self.column_grams) / len(self.right)
        inverses = np.linalg.inv(steadied(self.column_grams, brake, _INVERTIBLE))
        change, guess = np.zeros_like(pull), times(inverses, pull)
        direction, energy = guess, np.vdot(pull, guess)
        enough = share**2 * energy
        for _ in range(most_steps):
            if energy <= enough:
                break
            moved = self.sample(self.left, direction)
            image = self.pull_on_right(moved - self.sample(self.best_left(moved), self.right))
            image += brake * direction
            if not (curvature := np.vdot(direction, image)) > 0:
                break
            change += energy / curvature * direction
            pull = pull - energy / curvature * image
            guess, previous = times(inverses, pull), energy
            energy = np.vdot(pull, guess)
            direction = guess + energy / previous * direction
        return change

    def spare_entries(self) -> tuple[Array, Array]:
        """For each row and column, its entries less the share of them that the fit has used up."""
        pattern, rank = self.observed.pattern, len(self.ridge)

        def used(own: Array, inverses: Array, across: Array, factor: Array) -> Array:
            others = np.einsum(
                "ij,ijk,ik->i", factor, across.reshape(-1, rank, rank), factor, optimize=True
            )
            return np.einsum("ijk,ijk->i", own, inverses) + others * (1 - rank / len(factor))

        by_row = self.row_inverses
        by_column = np.linalg.inv(steadied(self.column_grams, self.ridge, _INVERTIBLE))
        rows = used(self.row_grams, by_row, pattern @ by_column.reshape(-1, rank**2), self.left)
        across = pattern.T @ by_row.reshape(-1, rank**2)
        columns = used(self.column_grams, by_column, across, self.right)
        return self.observed.row_counts - rows, self.observed.column_counts - columns
