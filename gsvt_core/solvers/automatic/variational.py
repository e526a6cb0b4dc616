"""Two Gaussian factors with row and column offsets, fitted by variational Bayes."""

from collections.abc import Iterator

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations
from .variable_projection import batched_matvec

_LEAST_RANK = 12  # The sparsest data is fitted with this many factors.
_MOST_RANK = 30  # A sweep costs the square of the rank for each entry.
_FIRST_NOISE = 0.5  # The noise starts at this share of the data's variance.


def variational_bayes(observed: Observations) -> Iterator[LowRank]:
    """Yield the posterior mean after each sweep over both factors, without end.

    It learns the noise and the factors' priors as it goes. Its cost grows with the number of
    entries and not with the area of the matrix, which suits sparse data.
    """
    rank = int(np.clip(len(observed.values) / sum(observed.shape) / 2, _LEAST_RANK, _MOST_RANK))
    centre, spread = observed.values.mean(), observed.values.std() or 1.0
    values = (observed.values - centre) / spread
    pattern, data = observed.pattern, observed.spread_for_products(values)
    size, rng, noise = rank + 2, np.random.default_rng(0), _FIRST_NOISE
    means = [0.3 * rng.standard_normal((side, size)) / size**0.25 for side in observed.shape]
    # Column 0 of the left factor stays all ones, and so does column 1 of the right. The other
    # factor's entries in those columns are then the offsets.
    for side in (0, 1):
        means[side][:, side], means[side][:, 1 - side] = 1, 0
    moments = [each[:, :, None] * each[:, None] for each in means]
    priors = [(np.zeros(size - 1), np.eye(size - 1) * size**0.5)] * 2
    while True:
        for side, (known, given) in enumerate(((pattern, data), (pattern.T, data.T))):
            free, (prior_mean, prior_precision) = np.delete(np.arange(size), side), priors[side]
            gram = (known @ moments[1 - side].reshape(-1, size * size)).reshape(-1, size, size)
            pull = given @ means[1 - side]
            covariances = np.linalg.inv(gram[:, free[:, None], free] / noise + prior_precision)
            wanted = (pull[:, free] - gram[:, free, side]) / noise + prior_precision @ prior_mean
            means[side][:, free] = found = batched_matvec(covariances, wanted)
            moments[side] = means[side][:, :, None] * means[side][:, None]
            moments[side][:, free[:, None], free] += covariances
            scatter = np.cov(found.T, bias=True) + covariances.mean(axis=0)
            priors[side] = found.mean(axis=0), np.linalg.inv(scatter)
        squares = values @ values - 2 * np.vdot(pull, means[1]) + np.vdot(gram, moments[1])
        noise = max(squares / len(values), 1e-12)
        left = spread * means[0]
        left[:, 1] += centre
        yield LowRank.from_factors(left, means[1])
