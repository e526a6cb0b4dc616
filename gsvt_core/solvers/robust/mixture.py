"""Which residuals are gross errors, and which are merely the long tail of real data.

The residuals are taken to be a mixture. Sound entries follow a Student t, whose scale is the
product of a row's and a column's. Gross errors have sizes that are normal about some mean, whatever
their row and column. Both parts are fitted by maximum likelihood.
"""

import numpy as np

from ...checks import Array
from ...deferred import optimize, special
from ...observations import Observations

_FIRST_CUT = 5.0  # At first, a residual is suspect if it is this many times the lower quartile.
_SUSPECT = 4.5  # An error is at least this many times the mean residual, with errors counted as 0.
_PRIOR_ENTRIES = 8  # A line's scale is drawn towards the common one as if by this many entries.
_LEAST_DEGREES = 1.5  # With fewer degrees of freedom, the Student t would explain any error.
_NARROWEST = 2.5  # The errors' mean size is at most this many times their standard deviation.
_WILD = 3.0  # Larger residuals count as this multiple of the 99th percentile.
_SAMPLE = 2000  # The mixture is fitted to this many residuals.


def chances_of_error(observed: Observations, distance: Array) -> tuple[Array, Array]:
    """Return two estimates of the probability that each `distance` from the fit is a gross error.

    The first takes its scales from the smallest residuals alone, so it flags more. The second takes
    them from all the residuals that the first found sound.
    """
    # The convex split passes through many of the entries, which says nothing of the noise.
    missed = np.random.default_rng(0).permutation(np.flatnonzero(distance))
    if not len(missed):
        return distance, distance
    sizes = np.minimum(distance / np.quantile(distance[missed], 0.99), _WILD)

    def refined(chance: Array) -> Array:
        chance = _fit_mixture(sizes, _local_scales(observed, sizes, 1 - chance), missed[:_SAMPLE])
        return chance * (sizes > _SUSPECT * np.mean((sizes * (1 - chance))[missed]))

    # The lower quartile is that of sound entries, even if nearly half of them all are wrong.
    first = refined(sizes > _FIRST_CUT * np.quantile(sizes[missed], 0.25))
    return first, refined(first)


def _fit_mixture(sizes: Array, scales: Array, sample: Array) -> Array:
    def cost(parameters: Array) -> float:
        return -np.logaddexp(*_log_densities(parameters, sizes[sample], scales[sample])).mean()

    # These bound the logarithms of the scale, the degrees of freedom, the odds and the width, and
    # then the centre.
    bounds = [(-5, 1.5), (-5, 4), (-12, 4), (-3, 6), (0, _NARROWEST)]
    # One start has errors of every size, and the other errors that all lie far out.
    fits = [
        optimize.minimize(cost, [0, 0, -3, *errors], method="L-BFGS-B", bounds=bounds, tol=1e-5)
        for errors in ([0, 0.5], [-1, _NARROWEST])
    ]
    best = min(fits, key=lambda fit: fit.fun).x
    # A t has the longer tail, so without this limit the very wildest entries would pass for sound.
    sound, gross = _log_densities(best, np.minimum(sizes, np.exp(best[3]) * (best[4] + 1)), scales)
    return special.expit(gross - sound)


def _log_densities(parameters: Array, sizes: Array, scales: Array) -> tuple[Array, Array]:
    """Return the log densities of sound and of gross residuals, with their mixture weights."""
    scale, degrees, odds, width = np.exp(parameters[:4])
    scale, degrees, centre = scale * scales, degrees + _LEAST_DEGREES, parameters[4]
    sound = -(degrees + 1) / 2 * np.log1p((sizes / scale) ** 2 / degrees)
    sound -= np.log(scale * np.sqrt(degrees)) + special.betaln(0.5, degrees / 2)
    gross = np.logaddexp(*(-((sizes / width + side) ** 2) / 2 for side in (-centre, centre)))
    gross += np.log(odds / (2 * width * np.sqrt(2 * np.pi)))
    return sound - np.log1p(odds), gross - np.log1p(odds)


def _local_scales(observed: Observations, sizes: Array, weights: Array) -> Array:
    """Return the size to expect at each entry: a factor for its row times one for its column."""
    scales = np.full(len(sizes), (weights @ sizes + 1e-12) / (weights.sum() + 1e-12))
    for lines in (observed.rows, observed.cols):
        total, count = (np.bincount(lines, each) for each in (weights * sizes / scales, weights))
        scales *= ((total + _PRIOR_ENTRIES) / (count + _PRIOR_ENTRIES))[lines]
    return scales
