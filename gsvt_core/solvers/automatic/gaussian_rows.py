"""Rows as draws from a Gaussian, whose mean and covariance are learned by EM."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...checks import Array
from ...deferred import has_scipy, linalg
from ...observations import Observations

_MOST_WORK = 2.5e9  # A step of this many operations takes about half a second.
_LEAST_DENSITY = 0.1  # On sparser data, variational Bayes is as good and much quicker.
_BATCH_NUMBERS = 100_000  # No more numbers than this are gathered at once, to bound the memory.
_ROUNDED = 1e-6  # With noise under this share of the trace, a variance may round below zero.
_MOST_CANDIDATES = 2048  # Neighbours are sought among this many rows, so the cost stays linear.
_NEIGHBOURS = 12  # A row's local mean is taken over this many others.


def em_is_affordable(observed: Observations) -> bool:
    width, counts = observed.shape[1], observed.row_counts.astype(float)
    blocks = width - counts if observed.density > 0.5 else counts
    work = np.sum(blocks**3) + width**3 + len(counts) * width**2
    return bool(observed.density >= _LEAST_DENSITY and work <= _MOST_WORK)


def least_noise(observed: Observations) -> float:
    """With any less noise than this, inverting the covariance would lose every digit."""
    return max(1e-11 * observed.values.var(), 1e-30 * np.mean(observed.values**2), 1e-200)


@dataclass(frozen=True, eq=False)
class GaussianRows:
    mean: Array  # It is one row for all, or a row for each.
    covariance: Array
    noise: float  # This variance is added to the covariance's diagonal.
    gap_variance: float = 0.0  # The last step left this much unknown of an average gap.

    @classmethod
    def of(cls, observed: Observations, fill: Array, noise: float, local: bool = False) -> Self:
        """Start from the matrix that `fill` completes. A `local` mean is that of similar rows."""
        rows = fill + observed.dense(observed.values - fill[observed.rows, observed.cols])
        away = rows - (mean := _mean_of_neighbours(rows) if local else rows.mean(axis=0))
        return cls(mean, away.T @ away / len(away), max(noise, 2 * least_noise(observed)))

    def step(self, observed: Observations) -> tuple[Self, Array]:
        """Return the next model, and this model's posterior mean of the matrix."""
        count, width = observed.shape
        covariance = self.covariance + self.noise * np.eye(width)
        known = observed.dense(np.ones(len(observed.values))) > 0
        centred = (observed.dense(observed.values) - self.mean) * known
        # A row needs the inverse of a block: that of its gaps or of its entries, whichever is less.
        if observed.density > 0.5:
            precision = _solve_blocks(covariance, np.ones_like(known[:1]), centred)[1]
            pull, uncertainty = _solve_blocks(precision, ~known, centred @ precision)
            filled = centred - pull
            weights = filled @ precision
        else:
            weights, explained = _solve_blocks(covariance, known, centred)
            filled = weights @ covariance
            uncertainty = count * covariance - covariance @ explained @ covariance
        away = filled - (shift := filled.mean(axis=0))
        in_gaps = abs(np.trace(uncertainty)) / max(known.size - len(observed.values), 1)
        # Left in, the noise in the gaps would pile up in the covariance from step to step.
        uncertainty -= self.noise * np.diag(count - observed.column_counts)
        covariance = (away.T @ away + (uncertainty + uncertainty.T) / 2) / count
        if self.noise < _ROUNDED * np.trace(covariance):
            variances, axes = np.linalg.eigh(covariance)
            covariance = axes * variances.clip(_ROUNDED**2 * variances[-1]) @ axes.T
        following = type(self)(self.mean + shift, covariance, self.noise, in_gaps)
        return following, self.mean + filled - self.noise * weights


def _mean_of_neighbours(rows: Array) -> Array:
    """Average the rows nearest to each, with weights that fall to 0 at the next nearest."""
    candidates = np.random.default_rng(0).permutation(len(rows))[:_MOST_CANDIDATES]
    centred, means = rows - rows.mean(axis=0), np.empty_like(rows)
    others, lengths = centred[candidates].T, np.sum(centred**2, axis=1)
    count, batches = min(_NEIGHBOURS, len(rows) - 2), len(rows) * len(candidates) // _BATCH_NUMBERS
    for own in np.array_split(np.arange(len(rows)), batches + 1):
        squares = np.abs(lengths[own, None] + lengths[candidates] - 2 * centred[own] @ others)
        squares[own[:, None] == candidates] = np.inf
        nearest = np.argpartition(squares, count)[:, : count + 1]
        squares = np.take_along_axis(squares, nearest, axis=1)
        weights = (1 - squares / (squares[:, -1:] + 1e-300)) ** 2 + 1e-12
        weights /= weights.sum(axis=1, keepdims=True)
        means[own] = np.einsum("ik,ikj->ij", weights, rows[candidates[nearest]])
    return means


def _solve_blocks(matrix: Array, chosen: Array, right_sides: Array) -> tuple[Array, Array]:
    """Return matrix[c, c]⁻¹ · right side for each row's columns c, and these inverses' sum."""
    width, sizes = len(matrix), chosen.sum(axis=1)
    solutions, total = np.zeros(chosen.shape), np.zeros(width * width)
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        batches = min(len(alike) * size**2 // _BATCH_NUMBERS + 1, len(alike))
        for rows in np.array_split(alike, batches):
            columns = np.nonzero(chosen[rows])[1].reshape(-1, size)
            places = columns[:, :, None] * width + columns[:, None]
            blocks, sides = matrix.take(places), right_sides[rows[:, None], columns]
            _solve_in_place(blocks, sides)
            solutions[rows[:, None], columns] = sides
            total += np.bincount(places.ravel(), blocks.ravel(), width * width)
    upper = np.triu(total.reshape(width, width))
    return solutions, upper + np.triu(upper, 1).T


def _solve_in_place(blocks: Array, sides: Array) -> None:
    """Put each solution in `sides`, and the upper triangle of each inverse in `blocks`."""
    if has_scipy():  # LAPACK works on one triangle, in 0.4 of the time of NumPy's batched inverse.
        solve, invert = linalg.lapack.dposv, linalg.lapack.dpotri
        for block, side in zip(blocks, sides, strict=True):
            invert(solve(block.T, side, 1, 1, 1)[0], 1, 1)
    else:
        # Cholesky's factor keeps the inverse symmetric, which EM needs when there is little noise.
        root = np.linalg.inv(np.linalg.cholesky(blocks.mT))
        sides[:], blocks[:] = (root.mT @ (root @ sides[..., None]))[..., 0], root.mT @ root
