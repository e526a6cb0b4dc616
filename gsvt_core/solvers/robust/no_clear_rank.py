"""Finishing a robust split of data with no clear rank.

The convex split is good at pointing out suspects in such data, but it shrinks the low-rank part,
and leaves a little of many sound entries in the sparse one. So the likely errors become gaps, a
posterior mean fills them, and the other entries keep their values.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations
from ..automatic.gaussian_rows import GaussianRows, em_is_affordable
from ..automatic.holdout import Holdout
from ..automatic.model_selection import TINY
from ..automatic.posterior import Estimate, by_em
from ..loop import Step
from ..state import Assessment
from .inliers import holding, split_at, uncommon_entries
from .mixture import chances_of_error

_MOSTLY_EQUAL = 0.5  # If one value has this share of the entries, as zero often has,
_BEYOND_ORDINARY = 3.5  # an error must be this many times the median miss of the others.
_LIKELY = 0.5  # An entry with more than this chance of being an error is taken for one.
_FIRST_NOISE = 0.15  # EM starts with this share of the convex fit's variance as noise.
_GROSS = 0.73  # A named error is at least this share of the convex fit's spread,
_DEVIATIONS = 4.2  # and at least this many held-out errors,
_BEYOND_NOISE = 50  # but this many held-out errors are enough in any case.


def split_by_posterior(observed: Observations, convex: Step) -> Generator[Step, None, Step | None]:
    """Return None if too few entries are sound, or if the data is too large and sparse."""
    fill = observed.sample(convex.point)
    distance, gross = np.abs(observed.values - fill), _GROSS * float(fill.std())
    missed = convex.outliers != 0
    first, chance = chances_of_error(observed, distance * missed)
    varied = uncommon_entries(observed, _MOSTLY_EQUAL)
    if varied is not None and len(misses := distance[varied & missed]):
        # The convex fit is drawn to the common value, so it misses ordinary data by its whole size.
        stands_out = distance > _BEYOND_ORDINARY * np.median(misses)
        first, chance = first * stands_out, chance * stands_out
    doubtful = np.maximum(first, chance) > _LIKELY
    rough = split_at(observed, convex, convex.point, (chance > _LIKELY) & (distance > gross))
    inliers = observed.select(~doubtful)
    if len(inliers.values) < TINY:
        return None
    posterior = yield from _posterior(inliers, rough)
    if not posterior and observed.sparse:  # The result is dense, which sparse input must not cost.
        return None

    estimate = (posterior.final if posterior else convex.point).to_array()
    assessment = Assessment(np.nan, 0.0, exact=False, has_clear_rank=False)
    if posterior:
        assessment, error = posterior.assessment(inliers), posterior.error
        fill = np.where(doubtful, estimate[observed.rows, observed.cols], fill)
        distance = np.abs(observed.values - fill)
        gross = np.clip(gross, _DEVIATIONS * error, _BEYOND_NOISE * error)
    if observed.density == 1:  # It has no gaps, so it needs no note about their fills.
        assessment = replace(assessment, error=0.0)
    estimate[observed.rows, observed.cols] = chance * fill + (1 - chance) * observed.values
    named = (chance > _LIKELY) & (distance > gross)
    return replace(split_at(observed, convex, LowRank.of(estimate), named), assessment=assessment)


def _posterior(inliers: Observations, rough: Step) -> Generator[Step, None, Estimate | None]:
    """Fit Gaussian rows, if that is affordable, with one step of EM for each level of noise."""
    is_wide = inliers.shape[0] < inliers.shape[1]
    upright = inliers.transposed() if is_wide else inliers
    if not em_is_affordable(upright):
        return None
    holdout, fill = Holdout(upright), rough.point.to_array()
    fill = fill.T if is_wide else fill
    # The convex fit has seen the held-out entries, so its values there would flatter the test.
    fill[holdout.test.rows, holdout.test.cols] = fill.mean(axis=0)[holdout.test.cols]
    start = GaussianRows.of(holdout.training, fill, _FIRST_NOISE * fill.var(axis=0).mean())
    found = yield from holding(rough, by_em(holdout, start, quick=True))
    return replace(found, final=found.final.transposed()) if is_wide else found
