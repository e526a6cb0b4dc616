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
from .lambda_path import TINY, to_hide
from .posterior import em_is_affordable, factored, posterior_mean

_DEVIATIONS, _CLIPPINGS = 4.0, 3  # a doubtful entry lies this many deviations from its fit
_TAIL_ROUNDS = 10  # each admits more of the noise's tail, and the last few change nothing
# An outlier also lies this share of the data's spread away. At 0.75 an eighth of the cars in a clip
# are missed, and at 0.6 over 3% of a photograph's pixels are named (`benchmarks/real_data.py`).
_GROSS = 0.7
# The share of that distance at which an entry's own value stops counting. At 1 the clip's error is
# 7% above the convex method's, and at 0.67 the photograph's is 2% above.
_DISTRUSTED = 0.8


def split_by_posterior(
    observed: Observations, convex: Step
) -> Generator[Step, None, tuple[Step, bool]]:
    """(the split, whether the entries that it keeps really have no clear rank)."""
    fitted = observed.sample(convex.point)
    gross = _GROSS * float(fitted.std())
    distance = np.abs(observed.values - fitted)
    doubtful = _stands_out(distance)
    suspect = doubtful & (distance > gross)
    # The faint edge of an outlying object would otherwise teach the model to predict the object.
    inliers, is_wide = observed.select(~doubtful), observed.shape[0] < observed.shape[1]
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
    noise = _with_tail(posterior.held_out_error, len(inliers.values), missed[doubtful])
    unexplained = doubtful & (missed > _DEVIATIONS * noise)
    # Two fills that err differently are better averaged. An entry keeps all of its own value if the
    # posterior explains it, and otherwise less and less as its distance nears that of a gross
    # error.
    fills = (estimate[observed.rows, observed.cols] + fitted) / 2
    trust = np.where(unexplained, np.clip(1 - distance / (_DISTRUSTED * gross or 1), 0, 1), 1)
    blended = fills + trust * (observed.values - fills)
    estimate[observed.rows[doubtful], observed.cols[doubtful]] = blended[doubtful]
    assessment = posterior.assessment(upright)
    if observed.density == 1:  # it has no gaps, so it needs no note about how well they are filled
        assessment = replace(assessment, error=0.0)
    split = _split(observed, convex, factored(estimate), suspect & unexplained & (missed > gross))
    return replace(split, assessment=assessment), posterior.is_fading


def _stands_out(distance: Array) -> Array:
    """The deviation comes from a mean, as the median of a convex split's residual is often 0."""
    suspect = np.zeros(len(distance), bool)
    for _ in range(_CLIPPINGS):
        deviation = np.sqrt(np.pi / 2) * distance[~suspect].mean()
        suspect = distance > _DEVIATIONS * deviation
    return suspect


def _with_tail(error: float, count: int, missed: Array) -> float:
    """The root mean square `error` of `count` inliers, with those of the `missed` that belong.

    The inliers were chosen for fitting well, so alone they understate the noise.
    """
    noise, squares = error, missed**2
    for _ in range(_TAIL_ROUNDS):
        tail = squares[missed <= _DEVIATIONS * noise]
        noise = float(np.sqrt((count * error**2 + tail.sum()) / (count + len(tail))))
    return noise


def _split(observed: Observations, convex: Step, point: LowRank, outlying: Array) -> Step:
    residual = observed.values - observed.sample(point)
    return Step(
        point, convex.penalty, half_square(residual[~outlying]), outliers=residual * outlying
    )
