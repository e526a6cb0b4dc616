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
from ..automatic.posterior import by_em, marked_rank
from ..loop import Step
from .inliers import split_at
from .mixture import chance_of_error

# An entry with this chance of being an error becomes a gap; at double, a case fails.
_DOUBTFUL = 0.2
# The convex fit's share of a fill. A third is 3% better on average, but then traffic counts end up
# to 7% above the convex method's error.
_CONVEX = 0.5
# A named error is at least this share of the data's spread. At 0.65, over 3% of a clip's sound
# pixels are named, and at 0.75 a tenth of its cars are missed (`benchmarks/real_data.py`).
_GROSS = 0.73
# And at least this many held-out errors; at 5, a quarter of some specks are missed.
_DEVIATIONS = 4.2
_BEYOND_NOISE = 50  # held-out errors are gross in any case; at double, one case fails
_PREDICTS = 0.95  # of the spread: a held-out error above it shows nothing but noise; flat


def split_by_posterior(
    observed: Observations, convex: Step
) -> Generator[Step, None, tuple[Step | None, bool]]:
    """(the split, if the data allows one; whether it is sure that there is no clear rank)."""
    fill, is_wide = observed.sample(convex.point), observed.shape[0] < observed.shape[1]
    distance, gross = np.abs(observed.values - fill), _GROSS * float(fill.std())
    chance = chance_of_error(observed, distance * (convex.outliers != 0))
    doubtful, likely = chance > _DOUBTFUL, chance > 0.5
    rough = split_at(observed, convex, convex.point, likely & (distance > gross))
    inliers = observed.select(~doubtful)
    if len(inliers.values) < TINY:
        return None, False
    holdout = Holdout(inliers.transposed() if is_wide else inliers)
    if em_is_affordable(holdout.observed):
        start = (convex.point.transposed() if is_wide else convex.point).to_array()
        model = GaussianRows.of(holdout.training, start, 0.15 * start.var(axis=0).mean())
        estimates = by_em(holdout, model, steps=1)
        try:
            while next(estimates):
                yield rough
        except StopIteration as end:
            posterior, _ = end.value
        if posterior.error > _PREDICTS * inliers.values.std():
            return replace(rough, assessment=posterior.assessment(inliers)), False
        estimate = (posterior.final.transposed() if is_wide else posterior.final).to_array()
        own = estimate[observed.rows, observed.cols]
        fill = np.where(doubtful, _CONVEX * fill + (1 - _CONVEX) * own, fill)
        gross = np.clip(gross, _DEVIATIONS * posterior.error, _BEYOND_NOISE * posterior.error)
        assessment, fades = posterior.assessment(inliers), marked_rank(posterior, holdout) is None
        if observed.density == 1:  # it has no gaps, so it needs no note about their fills
            assessment = replace(assessment, error=0.0)
    elif observed.sparse:  # the result below is dense, which sparse input must not cost
        return None, False
    else:
        estimate, assessment, fades = convex.point.to_array(), None, True
    estimate[observed.rows, observed.cols] = chance * fill + (1 - chance) * observed.values
    named = likely & (np.abs(observed.values - fill) > gross)
    split = replace(split_at(observed, convex, LowRank.of(estimate), named), assessment=assessment)
    return split, fades
