"""Mixtures of Gaussians fitted to rows with gaps, several at once, by EM.

A Gaussian's covariance holds the patterns of a low-rank fit, each shrunk by how little it stands
above the rest. In a mixture, each group of similar rows has patterns of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..checks import Array

_BATCH_NUMBERS = 1_500_000  # in the rows that are conditioned at once, which bounds their memory
_FIRST_RIDGES = (
    0.1,
    1e-3,
    1e-6,
)  # one for each sweep; a weak ridge is safe only once the gaps are roughly filled
_SWEPT = 9  # up to this many gaps in a row, plain elimination beats a call to LAPACK for each


@dataclass(frozen=True, eq=False)
class _Batch:
    """Rows with equally many gaps, as every Gaussian sees them."""

    rows: Array
    gaps: Array  # (rows, gaps): their columns
    offsets: Array  # (Gaussians, rows, columns): from the mean, with the gaps at their best guess
    doubt: Array  # (Gaussians, rows, gaps, gaps): the covariance of that guess
    shares: Array  # (Gaussians, rows): within each mixture they add up to 1


@dataclass(frozen=True, eq=False)
class Mixtures:
    """The Gaussians of all the mixtures in one stack. Each mixture's begin at one of `starts`."""

    starts: Array
    weights: Array
    means: Array
    covariances: Array
    priors: Array  # the covariance that each is drawn towards
    prior_rows: Array  # as if by this many rows
    ridges: Array  # then added to the diagonal

    def __getstate__(self) -> dict[str, Array]:
        return {name: value for name, value in vars(self).items() if name != "precisions"}

    @cached_property
    def precisions(self) -> Array:
        return np.linalg.inv(self.covariances)

    def refitted(self, X: Array, iterations: int) -> "Mixtures":
        fitted = self
        for _ in range(iterations):
            fitted = fitted._step(X)
        return fitted

    def predict(self, X: Array) -> tuple[Array, Array]:
        """For each mixture, the mean and variance of X's gaps, in row order."""
        missing = np.isnan(X)
        places = np.cumsum(missing).reshape(X.shape) - 1
        means, variances = np.zeros((2, len(self.starts), np.count_nonzero(missing)))
        for batch in self._batches(X, least_gaps=1):
            guesses = (
                np.take_along_axis(batch.offsets, batch.gaps[None], 2) + self.means[:, batch.gaps]
            )
            shares, at = batch.shares[..., None], places[batch.rows[:, None], batch.gaps]
            means[:, at] = mean = np.add.reduceat(shares * guesses, self.starts)
            spread = np.einsum("...ii->...i", batch.doubt) + (guesses - mean[self._owners]) ** 2
            variances[:, at] = np.add.reduceat(shares * spread, self.starts)
        return means, np.maximum(variances, 0)

    def misfits(self, X: Array) -> tuple[Array, Array, Array]:
        """How far each known cell is from what the rest of its row predicts, for one Gaussian.

        Returns that in standard deviations of the prediction, then in X's own units, and last each
        row's squared Mahalanobis distance. The first two are 0 at the gaps.
        """
        precision = self.precisions[0]
        pulls, curvatures, distances = np.zeros(X.shape), np.ones(X.shape), np.zeros(len(X))
        for batch in self._batches(X):
            pulls[batch.rows] = batch.offsets[0] @ precision
            distances[batch.rows] = np.sum(pulls[batch.rows] * batch.offsets[0], axis=1)
            coupling = precision[batch.gaps]
            curvatures[batch.rows] = precision.diagonal() - np.sum(
                coupling * (batch.doubt[0] @ coupling), axis=1
            )
        sizes, curvatures = np.abs(pulls) * ~np.isnan(X), np.maximum(curvatures, 1e-9)
        return sizes / np.sqrt(curvatures), sizes / curvatures, distances

    @property
    def _owners(self) -> Array:
        return np.searchsorted(self.starts, np.arange(len(self.means)), "right") - 1

    def _step(self, X: Array) -> "Mixtures":
        count, width = self.means.shape
        sizes, sums, squares = (
            np.full(count, 1e-9),
            np.zeros((count, width)),
            np.zeros((count, width, width)),
        )
        for batch in self._batches(X):
            weighted = batch.offsets * batch.shares[..., None]
            sizes += batch.shares.sum(axis=1)
            sums += weighted.sum(axis=1)
            squares += weighted.transpose(0, 2, 1) @ batch.offsets
            if batch.gaps.size:
                cells = (batch.gaps[:, :, None] * width + batch.gaps[:, None]).ravel()
                doubt = (batch.doubt * batch.shares[..., None, None]).reshape(count, -1)
                squares += np.reshape(
                    [np.bincount(cells, each, width**2) for each in doubt], squares.shape
                )
        moves = sums / sizes[:, None]
        squares -= sums[:, :, None] * moves[:, None]
        pull = self.prior_rows[:, None, None]
        covariances = (squares + pull * self.priors) / (sizes[:, None, None] + pull)
        covariances = (covariances + covariances.transpose(0, 2, 1)) / 2 + self.ridges[
            :, None, None
        ] * np.eye(width)
        return replace(
            self, weights=sizes / len(X), means=self.means + moves, covariances=covariances
        )

    def _batches(self, X: Array, least_gaps: int = 0) -> Iterator[_Batch]:
        missing, (count, width), owners = np.isnan(X), self.means.shape, self._owners
        counts, mixed = missing.sum(axis=1), count > len(self.starts)
        base = np.log(self.weights) - np.linalg.slogdet(self.covariances)[1] / 2 if mixed else None
        for size in np.unique(counts[counts >= least_gaps]):
            alike = np.flatnonzero(counts == size)
            for rows in np.array_split(
                alike, min(len(alike) * count * (width + size**2) // _BATCH_NUMBERS + 1, len(alike))
            ):
                gaps = np.nonzero(missing[rows])[1].reshape(len(rows), size)
                offsets = (np.nan_to_num(X[rows]) - self.means[:, None]) * ~missing[rows]
                pulls = offsets @ self.precisions
                on_gaps = pulls[:, np.arange(len(rows))[:, None], gaps]
                doubt, volume = _inverted(self.precisions, gaps)
                guesses = -np.einsum("...ij,...j->...i", doubt, on_gaps)
                shares = np.ones((count, len(rows)))
                if base is not None:
                    distance = np.einsum("cij,cij->ci", offsets, pulls) + np.sum(
                        guesses * on_gaps, axis=2
                    )
                    scores = base[:, None] - (distance + volume) / 2
                    shares = np.exp(scores - np.maximum.reduceat(scores, self.starts)[owners])
                    shares /= np.add.reduceat(shares, self.starts)[owners]
                offsets[:, np.arange(len(rows))[:, None], gaps] = guesses
                yield _Batch(rows, gaps, offsets, doubt, shares)


def _inverted(precisions: Array, gaps: Array) -> tuple[Array, Array]:
    """(the inverse, the log of the determinant) of each precision's block at each row's gaps."""
    if gaps.shape[1] > _SWEPT:
        blocks = precisions[:, gaps[:, :, None], gaps[:, None]]
        return np.linalg.inv(blocks), np.linalg.slogdet(blocks)[1]
    blocks = np.moveaxis(precisions, 0, 2)[gaps.T[:, None], gaps.T[None]]
    volume = np.zeros(blocks.shape[2:])
    for k in range(len(blocks)):
        pivot = np.maximum(blocks[k, k], 1e-9)
        volume += np.log(pivot)
        line = blocks[k] / pivot
        blocks -= blocks[:, k, None] * line
        blocks[k], blocks[:, k], blocks[k, k] = line, line, -1 / pivot
    return -blocks.transpose(3, 2, 0, 1), volume.T


def single_gaussians(X: Array, ridges: Array) -> Mixtures:
    """A start for each ridge, on standardised columns."""
    filled, count = by_regression(X), len(ridges)
    spread = np.cov(filled.T, bias=True) + ridges[:, None, None] * np.eye(X.shape[1])
    means = np.tile(filled.mean(axis=0), (count, 1))
    return Mixtures(
        np.arange(count), np.ones(count), means, spread, spread, np.zeros(count), ridges
    )


def by_regression(X: Array) -> Array:
    """Each column from the rest, on the rows that have it. From the means, EM would crawl."""
    missing, filled = np.isnan(X), np.column_stack([np.nan_to_num(X), np.ones(len(X))])
    for ridge in _FIRST_RIDGES:
        gram = filled.T @ filled
        for column in np.argsort(missing.sum(axis=0), kind="stable"):
            if (gaps := missing[:, column]).all() or not gaps.any():
                continue
            others, bare = np.arange(len(gram)) != column, filled[gaps]
            known = gram - bare.T @ bare
            brake = np.diag(np.append(np.full(X.shape[1] - 1, ridge * known[-1, -1]), 0))
            slopes = np.linalg.solve(known[np.ix_(others, others)] + brake, known[others, column])
            filled[gaps, column] = (bare[:, others] @ slopes).clip(-30, 30)
            gram[column] = gram[:, column] = filled[:, column] @ filled
    return filled[:, :-1]


def grouped(
    filled: Array,
    covariance: Array,
    sizes: list[int],
    prior_rows: float,
    ridge: float,
    rng: np.random.Generator,
) -> Mixtures:
    """A start for a mixture of each size: k-means on the rows as one Gaussian has `filled` them."""
    weights, means, covariances = [], [], []
    for size in sizes:
        labels = _k_means(filled, size, rng)
        for group in range(size):
            rows = filled[labels == group] if np.any(labels == group) else filled[:1]
            offsets = rows - rows.mean(axis=0)
            weights.append(len(rows) / len(filled))
            means.append(rows.mean(axis=0))
            covariances.append(
                (offsets.T @ offsets + prior_rows * covariance) / (len(rows) + prior_rows)
            )
    count, steady = len(means), np.array(covariances) + ridge * np.eye(len(covariance))
    priors = np.broadcast_to(covariance, steady.shape)
    starts = np.cumsum([0, *sizes[:-1]])
    return Mixtures(
        starts,
        np.array(weights),
        np.array(means),
        steady,
        priors,
        np.full(count, prior_rows),
        np.full(count, ridge),
    )


def _k_means(rows: Array, size: int, rng: np.random.Generator) -> Array:
    """On randomly weighted columns, so that the mixtures differ and their errors average out."""
    rows = rows * rng.exponential(size=rows.shape[1]) ** 0.5
    centres = rows[rng.choice(len(rows), size, replace=False)]
    for _ in range(6):
        labels = (rows @ centres.T - np.sum(centres**2, axis=1) / 2).argmax(axis=1)
        members = labels == np.arange(size)[:, None]
        centres = (members @ rows + 1e-9 * centres) / (members.sum(axis=1, keepdims=True) + 1e-9)
    return labels
