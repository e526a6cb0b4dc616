"""Damped Gauss–Newton steps at a fixed rank. They do not mind how unevenly the entries lie."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...checks import Array
from ...deferred import psutil
from ...lowrank import LowRank
from ...observations import Observations

_JITTER = 1e-13  # This share of the diagonal makes a row with too few entries solvable.
_INVERTIBLE = 1e-9  # An explicit inverse needs this share.
_MOST_NUMBERS = 30_000_000  # The Gram matrices of all rows and columns may hold this many.
_MOST_WORK = 200_000_000  # Forming them may take this many products.
_BYTES_A_NUMBER = 40  # A step holds about five copies of the Gram matrices, at 8 bytes a number.
_FIRST_DAMPING = 1e-2  # The first step is damped by this share of the curvature.
_MOST_DAMPING = 1e4  # If no step lowers the cost by then, none will.
_INNER_SHARE = 0.1  # Conjugate gradients leave this share of the gradient unsolved.


def affordable_rank(observed: Observations) -> int:
    squared = min(_MOST_NUMBERS / sum(observed.shape), _MOST_WORK / len(observed.values))
    return min(*observed.shape, int(np.sqrt(squared)))


def _check_memory(lines: int, rank: int) -> None:
    """Refuse a rank that this machine cannot hold, before the system ends the whole process."""
    # A small fit needs no check. That matters in a browser, where psutil cannot be imported.
    if lines * rank**2 <= _MOST_NUMBERS:
        return
    needed, present = _BYTES_A_NUMBER * lines * rank**2, psutil.virtual_memory().total
    if needed > present:
        raise ValueError(
            f"a fit of rank {rank} needs about {needed / 1e9:,.1f} GB for this matrix, and this "
            f"machine has {present / 1e9:.1f} GB; lower the rank, or leave it out"
        )


def grams(pattern: Array, factor: Array) -> Array:
    """For each row of a 0/1 `pattern`, return FᵀF over the rows of F = `factor` that it marks."""
    rank = factor.shape[1]
    first, second = np.triu_indices(rank)
    places = np.zeros((rank, rank), int)
    places[first, second] = places[second, first] = np.arange(len(first))
    return (pattern @ (factor[:, first] * factor[:, second])).take(places, axis=1)


def regularised(blocks: Array, ridge: Array, jitter: float) -> Array:
    diagonal, shifted = np.einsum("ijj->ij", blocks), blocks.copy()
    floor = jitter * (diagonal + 1e-6 * diagonal.mean(axis=0)) + 1e-300
    np.einsum("ijj->ij", shifted)[...] += ridge + floor
    return shifted


def batched_matvec(blocks: Array, vectors: Array) -> Array:
    return np.einsum("ijk,ik->ij", blocks, vectors)


def shrinkage(observed: Observations, s: Array, misfit: float) -> Array:
    """Return the ridge on each component, which soft-thresholds it by that much.

    It is the slope of a logarithm at σ, as in IRNN, scaled to undo what noise adds to σ: a
    component of size σ in noise of variance v appears as σ + (m + n)·v/σ.
    """
    count, density = len(observed.values), observed.density
    noise, ridge = misfit**2 / count, np.zeros_like(s)
    for _ in range(4):  # The noise and the ridge depend on each other.
        ridge = len(observed.line_counts) * noise / (s + ridge / density)
        used = observed.degrees_of_freedom(len(s)) * np.mean(s / (s + ridge / density))
        noise = misfit**2 / max(count - used, 0.02 * count)
    return ridge


def gauss_newton(
    observed: Observations, point: LowRank, *, gain: float, floor: float, shrink: bool = True
) -> Iterator[LowRank]:
    """Yield points until cost and misfit change by under the share `gain`, or reach `floor`."""
    _check_memory(sum(observed.shape), point.rank)
    damping, misfit = _FIRST_DAMPING, observed.misfit(point)
    while point.rank:
        ridge = shrinkage(observed, point.s, misfit) if shrink else np.zeros(point.rank)
        here = there = VariableProjection.at(observed, point, ridge).with_best_left()
        pull = here.pull_on_right(here.residual) - ridge * here.right
        while damping < _MOST_DAMPING and there is here:
            change = here.solve(pull, _INNER_SHARE, damping)
            trial = replace(here, right=here.right + change).with_best_left()
            there = trial if trial.cost < here.cost else here
            damping = max(damping / 10, 1e-12) if there is trial else damping * 10
        before, misfit = misfit, float(np.linalg.norm(there.residual))
        yield (point := LowRank.from_factors(there.left, there.right))
        stalled = max(1 - there.cost / (here.cost or 1), abs(1 - misfit / (before or 1))) < gain
        if stalled or misfit <= floor or there is here:
            return


@dataclass(eq=False)
class VariableProjection:
    """The fit L·Rᵀ to `observed`, with a `ridge` on each component, linearised.

    L has a best value for each R, so it is eliminated, and only R is searched for. That is
    quickest, and surest, when L is the longer factor.
    """

    observed: Observations
    left: Array
    right: Array
    ridge: Array

    @classmethod
    def at(cls, observed: Observations, point: LowRank, ridge: Array) -> "VariableProjection":
        return cls(observed, point.u * np.sqrt(point.s), point.vt.T * np.sqrt(point.s), ridge)

    def with_best_left(self) -> "VariableProjection":
        """Solve for a correction to L, which keeps the digits that a large offset would take."""
        pulls = self.observed.spread_for_products(self.residual) @ self.right
        pulls -= self.ridge * self.left
        change = np.linalg.solve(regularised(self.row_grams, self.ridge, _JITTER), pulls[..., None])
        best = replace(self, left=self.left + change[..., 0])
        best.row_grams = self.row_grams
        return best

    @cached_property
    def residual(self) -> Array:
        return self.observed.values - self.sample(self.left, self.right)

    @cached_property
    def cost(self) -> float:
        sizes = np.sum(self.left**2, axis=0) + np.sum(self.right**2, axis=0)
        return float(self.residual @ self.residual + self.ridge @ sizes) / 2

    @cached_property
    def row_grams(self) -> Array:
        return grams(self.observed.pattern, self.right)

    @cached_property
    def column_grams(self) -> Array:
        return grams(self.observed.pattern.T, self.left)

    @cached_property
    def row_inverses(self) -> Array:
        return np.linalg.inv(regularised(self.row_grams, self.ridge, _INVERTIBLE))

    def sample(self, left: Array, right: Array) -> Array:
        return self.observed.sample(LowRank(left.view(), np.ones(left.shape[1]), right.T))

    def best_left(self, entries: Array) -> Array:
        """Return the change of L that alone comes closest to these changes of the entries."""
        return batched_matvec(
            self.row_inverses, self.observed.spread_for_products(entries) @ self.right
        )

    def pull_on_right(self, entries: Array) -> Array:
        return self.observed.spread_for_products(entries).T @ self.left

    def solve(self, pull: Array, share: float, damping: float, most_steps: int = 300) -> Array:
        """Return the change of R, by conjugate gradients until `share` of `pull` is left."""
        shift = self.ridge + damping * np.einsum("ijj->j", self.column_grams) / len(self.right)
        inverses = np.linalg.inv(regularised(self.column_grams, shift, _INVERTIBLE))
        change, direction = np.zeros_like(pull), batched_matvec(inverses, pull)
        first_energy = energy = np.vdot(pull, direction)
        for _ in range(most_steps):
            moved = self.sample(self.left, direction)
            image = self.pull_on_right(moved - self.sample(self.best_left(moved), self.right))
            image += shift * direction
            if not (curvature := np.vdot(direction, image)) > 0:
                break
            change += energy / curvature * direction
            pull = pull - energy / curvature * image
            guess, previous = batched_matvec(inverses, pull), energy
            if (energy := np.vdot(pull, guess)) <= share**2 * first_energy:
                break
            direction = guess + energy / previous * direction
        return change

    def residual_freedom(self) -> tuple[Array, Array]:
        """Return each row's and each column's number of entries, less their leverages."""
        pattern, rank = self.observed.pattern, len(self.ridge)

        def leverage(own: Array, inverses: Array, crossing: Array, factor: Array) -> Array:
            others = np.sum(
                factor * batched_matvec(crossing.reshape(-1, rank, rank), factor), axis=1
            )
            return np.einsum("ijk,ijk->i", own, inverses) + others * (1 - rank / len(factor))

        by_row = self.row_inverses
        by_column = np.linalg.inv(regularised(self.column_grams, self.ridge, _INVERTIBLE))
        rows = leverage(self.row_grams, by_row, pattern @ by_column.reshape(-1, rank**2), self.left)
        crossing = pattern.T @ by_row.reshape(-1, rank**2)
        columns = leverage(self.column_grams, by_column, crossing, self.right)
        return self.observed.row_counts - rows, self.observed.column_counts - columns
