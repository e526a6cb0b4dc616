"""Which residuals are gross errors, and which are merely the long tail of real data.

The residuals are taken to be a mixture. Sound entries follow a Student t, whose scale is the
product of a row's and a column's. Gross errors have sizes that are normal about some mean, whatever
their row and column. Both parts are fitted by maximum likelihood.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import betaln, expit

from ...checks import Array
from ...observations import Observations

# Times the mean sound residual, beyond which an entry may be an error. At half, real splits are 79%
# worse. At double they are 26% better, but two miss over a tenth of the outliers.
_SUSPECT = 4.0
_CLIPPINGS = 12  # rounds to find that cut; at half, real splits are 1.4% worse
_PRIOR_ENTRIES = 8  # that draw a line's scale towards the common one; flat
_LEAST_DEGREES = 1.5  # of freedom, or the t would explain any error; within 0.5% either way
_NARROWEST = 2.5  # the errors' mean size over its deviation; half costs 6%, and double 2%
_WILD = 3.0  # larger residuals count as this multiple of the 99th percentile; half costs 2%
_SAMPLE = 2000  # residuals to fit; at half, one case fails


def chance_of_error(observed: Observations, distance: Array) -> Array:
    """For each entry, the probability that its `distance` from the convex fit is a gross error."""
    # The convex split passes through many of the entries, which says nothing of the noise.
    sample = np.random.default_rng(0).permutation(np.flatnonzero(distance))
    if not len(sample):
        return np.zeros(len(distance))
    missed, sample = distance[sample], sample[:_SAMPLE]
    cut = np.quantile(missed, 0.25)
    for _ in range(_CLIPPINGS):  # from below, so that it works with nearly half the entries wrong
        cut = _SUSPECT * missed[missed <= cut].mean()
    suspect = distance > cut
    unit = np.quantile(distance[sample], 0.99)
    scales = _local_scales(observed, distance / unit, ~suspect)
    sizes = np.minimum(distance / unit, _WILD)

    def cost(parameters: Array) -> float:
        return -np.logaddexp(*_log_densities(parameters, sizes[sample], scales[sample])).mean()

    # The logarithms of the scale, the degrees of freedom, the odds and the width; then the centre.
    bounds = [(-5, 1.5), (-5, 4), (-12, 4), (-3, 6), (0, _NARROWEST)]
    # One start has errors of every size, and the other errors that all lie far out.
    fits = [
        minimize(cost, [0, 0, -3, *errors], method="L-BFGS-B", bounds=bounds, tol=1e-5)
        for errors in ([0, 0.5], [-1, _NARROWEST])
    ]
    best = min(fits, key=lambda fit: fit.fun).x
    # A t has the longer tail, so without this limit the very wildest entries would pass for sound.
    sizes = np.minimum(sizes, np.exp(best[3]) * (best[4] + 1))
    sound, gross = _log_densities(best, sizes, scales)
    return expit(gross - sound) * suspect


def _log_densities(parameters: Array, sizes: Array, scales: Array) -> tuple[Array, Array]:
    """Of (sound, gross) residuals of these sizes, each with its share of the mixture."""
    scale, degrees, odds, width = np.exp(parameters[:4])
    scale, degrees, centre = scale * scales, degrees + _LEAST_DEGREES, parameters[4]
    sound = -(degrees + 1) / 2 * np.log1p((sizes / scale) ** 2 / degrees)
    sound -= np.log(scale * np.sqrt(degrees)) + betaln(0.5, degrees / 2)
    gross = np.logaddexp(*(-((sizes / width + side) ** 2) / 2 for side in (-centre, centre)))
    gross += np.log(odds / (2 * width * np.sqrt(2 * np.pi)))
    return sound - np.log1p(odds), gross - np.log1p(odds)


def _local_scales(observed: Observations, sizes: Array, weights: Array) -> Array:
    """The mean size to expect at each entry, as a factor for its row times one for its column."""
    scales = np.full(len(sizes), np.average(sizes, weights=weights))
    for lines in (observed.rows, observed.cols):
        total, count = (np.bincount(lines, each) for each in (weights * sizes / scales, weights))
        scales *= ((total + _PRIOR_ENTRIES) / (count + _PRIOR_ENTRIES))[lines]
    return scales
