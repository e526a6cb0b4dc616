"""Rows as draws from one Gaussian, learned by EM (Dempster, Laird and Rubin, 1977)."""

from dataclasses import dataclass

import numpy as np

from ...checks import Array
from .variable_projection import times

MOSTLY_KNOWN = 0.5  # above this share, a row has fewer gaps than entries
_BATCH_NUMBERS = 500_000  # in the blocks that are inverted at once, which bounds their memory


@dataclass(frozen=True, eq=False)
class GaussianRows:
    mean: Array
    covariance: Array
    gap_variance: float = 0.0  # what the last step left unknown of a gap, on average

    @classmethod
    def independent(cls, values: Array, known: Array) -> "GaussianRows":
        counts = np.maximum(known.sum(axis=0), 1)
        mean = np.sum(values * known, axis=0) / counts
        return cls(mean, np.diag(np.sum(known * (values - mean) ** 2, axis=0) / counts))

    def step(self, values: Array, known: Array, noise: float) -> tuple["GaussianRows", Array]:
        """One iteration of EM: (the next model, this model's posterior mean of the matrix).

        `noise` is a variance that is added to the covariance's diagonal.
        """
        count, covariance = len(values), self.covariance + noise * np.eye(len(self.mean))
        centred = np.where(known, values - self.mean, 0)
        # A row needs the inverse of a block: that of its gaps or of its entries, whichever is less.
        if known.mean() > MOSTLY_KNOWN:
            precision = np.linalg.inv(covariance)
            pull, uncertainty = _solve_blocks(precision, ~known, centred @ precision)
            filled = centred - pull
            weights = filled @ precision
        else:
            weights, explained = _solve_blocks(covariance, known, centred)
            filled = weights @ covariance
            uncertainty = count * covariance - covariance @ explained @ covariance
        shift = filled.mean(axis=0)
        scatter = (filled.T @ filled + uncertainty) / count - np.outer(shift, shift)
        gap_variance = float(np.trace(uncertainty)) / max(int(np.count_nonzero(~known)), 1)
        following = GaussianRows(self.mean + shift, (scatter + scatter.T) / 2, gap_variance)
        return following, self.mean + filled - noise * weights


def _solve_blocks(matrix: Array, chosen: Array, right_sides: Array) -> tuple[Array, Array]:
    """For each row's chosen columns c: (matrix[c, c]⁻¹ · its right side, these inverses summed)."""
    width, sizes = len(matrix), chosen.sum(axis=1)
    solutions, total = np.zeros(chosen.shape), np.zeros(width * width)
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        for rows in np.array_split(
            alike, min(len(alike) * size**2 // _BATCH_NUMBERS + 1, len(alike))
        ):
            columns = np.nonzero(chosen[rows])[1].reshape(-1, size)
            places = columns[:, :, None] * width + columns[:, None]
            inverses = np.linalg.inv(matrix.take(places))
            solutions[rows[:, None], columns] = times(inverses, right_sides[rows[:, None], columns])
            total += np.bincount(places.ravel(), inverses.ravel(), width * width)
    return solutions, total.reshape(width, width)
