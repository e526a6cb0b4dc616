"""Finishing a robust split of data with no clear rank.

The convex split is good at pointing out suspects in such data, but it shrinks the low-rank part,
and leaves a little of many sound entries in the sparse one. So the suspects become gaps, a
posterior mean fills them, and only those that lie far from their fill are called outliers.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...losses import half_square
from ...lowrank import LowRank
from ...observations import Observations
from ..loop import Step
from .path import TINY, to_hide
from .posterior import em_is_affordable, factored, posterior_mean

_DEVIATIONS, _CLIPPINGS = 4.0, 3  # a suspect lies this many standard deviations from its fit
# It also lies this share of the data's spread away. From 0.7 up, faint cars in a clip are missed,
# and at 0.5 about 4% of a photograph's sound pixels are named (`benchmarks/real_data.py`).
_GROSS = 0.65


def split_by_posterior(
    observed: Observations, convex: Step
) -> Generator[Step, None, tuple[Step, bool]]:
    """(the split, whether the entries that it keeps really have no clear rank)."""
    fitted = observed.sample(convex.point)
    gross = _GROSS * float(fitted.std())
    suspect = _stands_out(np.abs(observed.values - fitted), gross)
    inliers, is_wide = observed.select(~suspect), observed.shape[0] < observed.shape[1]
    upright = inliers.transposed() if is_wide else inliers
    rough = _split(observed, convex, convex.point, suspect)
    if len(inliers.values) < TINY or not em_is_affordable(upright):
        return rough, len(inliers.values) >= TINY and not observed.sparse
    estimates = posterior_mean(upright, to_hide(upright))
    try:
        while next(estimates):
            yield rough
    except StopIteration as end:
        posterior = end.value
    estimate = (posterior.point.transposed() if is_wide else posterior.point).to_array()
    missed = np.abs(observed.values - estimate[observed.rows, observed.cols])
    cleared = suspect & (missed <= _DEVIATIONS * posterior.held_out_error)
    estimate[observed.rows[cleared], observed.cols[cleared]] = observed.values[cleared]
    assessment = posterior.assessment(upright)
    if observed.density == 1:  # it has no gaps, so it needs no note about how well they are filled
        assessment = replace(assessment, error=0.0)
    split = _split(observed, convex, factored(estimate), suspect & ~cleared & (missed > gross))
    return replace(split, assessment=assessment), posterior.is_fading


def _stands_out(distance: Array, least: float) -> Array:
    """The deviation comes from a mean, as the median of a convex split's residual is often 0."""
    suspect = np.zeros(len(distance), bool)
    for _ in range(_CLIPPINGS):
        deviation = np.sqrt(np.pi / 2) * distance[~suspect].mean()
        suspect = distance > max(_DEVIATIONS * deviation, least)
    return suspect


def _split(observed: Observations, convex: Step, point: LowRank, outlying: Array) -> Step:
    residual = observed.values - observed.sample(point)
    return Step(
        point, convex.penalty, half_square(residual[~outlying]), outliers=residual * outlying
    )
