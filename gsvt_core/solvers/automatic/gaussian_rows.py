"""Rows as draws from one Gaussian, learned by EM (Dempster, Laird and Rubin, 1977)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dposv, dpotri

from ...checks import Array
from ...observations import Observations

_MOST_WORK = 2.5e9  # operations for one step, which then takes about half a second
_LEAST_DENSITY = 0.1  # on ratings, 6% known, variational Bayes is as good in 1/7 of the time
_BATCH_NUMBERS = 100_000  # in the blocks that are inverted at once, which bounds their memory
_DEGREES = 4.0  # of freedom of the Student t; flat


def em_is_affordable(observed: Observations) -> bool:
    width, counts = observed.shape[1], observed.row_counts.astype(float)
    blocks = width - counts if observed.density > 0.5 else counts
    work = np.sum(blocks**3) + width**3 + len(counts) * width**2
    return bool(observed.density >= _LEAST_DENSITY and work <= _MOST_WORK)


@dataclass(frozen=True, eq=False)
class GaussianRows:
    mean: Array
    covariance: Array
    noise: float  # a variance that is added to the covariance's diagonal
    heavy_tails: bool = False  # as under a Student t, unusual rows shape the covariance less
    gap_variance: float = 0.0  # what the last step left unknown of a gap, on average

    @classmethod
    def independent(cls, observed: Observations, noise_share: float) -> "GaussianRows":
        cols, values, counts = observed.cols, observed.values, observed.column_counts.clip(1)
        mean = np.bincount(cols, values, len(counts)) / counts
        variances = np.bincount(cols, (values - mean[cols]) ** 2, len(counts)) / counts
        # Rounding sets the scale where every column is constant.
        variance = max(variances.mean(), 1e-20 * np.mean(values**2), 1e-200)
        return cls(mean, np.diag(variances), noise_share * variance)

    def step(self, observed: Observations) -> tuple["GaussianRows", Array]:
        """One iteration of EM: (the next model, this model's posterior mean of the matrix)."""
        count, covariance = observed.shape[0], self.covariance + self.noise * np.eye(len(self.mean))
        centred = observed.dense(observed.values - self.mean[observed.cols])
        known = observed.dense(np.ones(len(observed.values))) > 0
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
        say, distances = np.ones(count), np.abs(np.sum(centred * weights, axis=1))
        if self.heavy_tails and distances.any():
            expected = distances.sum() / len(observed.values)  # for each entry
            say = (_DEGREES + observed.row_counts) / (_DEGREES + distances / expected)
            say *= distances.sum() / (say @ distances)
        shift = say @ filled / say.sum()
        away = (filled - shift) * np.sqrt(say)[:, None]
        following = replace(
            self,
            mean=self.mean + shift,
            covariance=(away.T @ away + (uncertainty + uncertainty.T) / 2) / count,
            gap_variance=float(np.trace(uncertainty)) / max(known.size - len(observed.values), 1),
        )
        return following, self.mean + filled - self.noise * weights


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
            blocks, sides = matrix.take(places), right_sides[rows[:, None], columns]
            # LAPACK works in place, on one triangle, in 0.4 of the time of NumPy's batched inverse.
            for block, side in zip(blocks, sides, strict=True):
                dpotri(dposv(block.T, side, 1, 1, 1)[0], 1, 1)
            solutions[rows[:, None], columns] = sides
            total += np.bincount(places.ravel(), blocks.ravel(), width * width)
    upper = np.triu(total.reshape(width, width))
    return solutions, upper + np.triu(upper, 1).T
