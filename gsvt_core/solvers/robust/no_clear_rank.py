"""Finishing a robust split of data with no clear rank.

The convex split is good at pointing out suspects in such data, but it shrinks the low-rank part,
and leaves a little of many sound entries in the sparse one. So the likely errors become gaps, a
posterior mean fills them, and the other entries keep their values.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...losses import half_square
from ...lowrank import LowRank
from ...observations import Observations
from ..automatic.gaussian_rows import em_is_affordable
from ..automatic.holdout import Holdout
from ..automatic.model_selection import TINY
from ..automatic.posterior import is_fading, posterior_mean
from ..loop import Step
from .mixture import chance_of_error

_DOUBTFUL = 0.2
_GROSS = 0.7
_BEYOND_NOISE = 50
_DEVIATIONS = 4.0
_CONVEX = 0.4


def split_by_posterior(
    observed: Observations, convex: Step
) -> Generator[Step, None, tuple[Step, bool]]:
    """(the split, whether the entries that it keeps really have no clear rank)."""
    fill = observed.sample(convex.point)
    distance, spread = np.abs(observed.values - fill), float(fill.std())
    chance = chance_of_error(observed, distance)
    named, doubtful = (chance > 0.5) & (distance > _GROSS * spread), chance > _DOUBTFUL
    rough, inliers = _split(observed, convex, convex.point, named), observed.select(~doubtful)
    if len(inliers.values) < TINY or (observed.sparse and not em_is_affordable(inliers)):
        return rough, False
    is_wide = observed.shape[0] < observed.shape[1]
    holdout = Holdout(inliers.transposed() if is_wide else inliers)
    estimate, assessment, fades = convex.point.to_array(), None, True
    if em_is_affordable(holdout.observed):
        estimates = posterior_mean(holdout, quick=True)
        try:
            while next(estimates):
                yield rough
        except StopIteration as end:
            posterior = end.value
        estimate = (posterior.final.transposed() if is_wide else posterior.final).to_array()
        # Two fills that err differently are better averaged.
        own = estimate[observed.rows, observed.cols]
        fill = np.where(doubtful, _CONVEX * fill + (1 - _CONVEX) * own, fill)
        least = np.clip(
            _GROSS * spread, *np.multiply([_DEVIATIONS, _BEYOND_NOISE], posterior.error)
        )
        named = (chance > 0.5) & (np.abs(observed.values - fill) > least)
        assessment, fades = posterior.assessment(inliers), is_fading(posterior, holdout)
        if observed.density == 1:  # it has no gaps, so it needs no note about their fills
            assessment = replace(assessment, error=0.0)
    estimate[observed.rows, observed.cols] = chance * fill + (1 - chance) * observed.values
    split = _split(observed, convex, LowRank.of(estimate), named)
    return replace(split, assessment=assessment), fades


def _split(observed: Observations, convex: Step, point: LowRank, outlying: Array) -> Step:
    residual = observed.values - observed.sample(point)
    return Step(
        point, convex.penalty, half_square(residual[~outlying]), outliers=residual * outlying
    )
