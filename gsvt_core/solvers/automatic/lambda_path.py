"""The λ path: accelerated GPG while the threshold falls in stages."""

import math
from collections.abc import Generator
from dataclasses import replace
from enum import Enum, auto
from itertools import islice

import numpy as np

from ...losses import CompletionLoss
from ...lowrank import LowRank
from ...observations import Observations
from ...penalties import Logarithm
from ..loop import Step, until_settled
from ..momentum import MomentumUpdate
from ..subspace import spectral_norm
from .holdout import GAIN, Holdout
from .model_selection import PATIENCE, SMALL_RANK, TINY, information_criterion, noise_edge

_STAGE_ITERATIONS = 200  # A stage has this many iterations at most, as in the authors' IRNN code.
_SLOW_STAGES = 8  # The path gives up once this many stages have used them all.
_FASTEST_RATE = 0.1  # A stage multiplies the slope by no less than this,
_RATE = 0.6  # or by no less than this while a component is about to enter,
_SLOWEST_RATE = 0.85  # and by no more than this, which applies near the noise.
_WAITING = 0.8  # A component is about to enter if it has this share of the slope.
_BRISK = 0.85  # Unless one is, a step that cuts the misfit to this share ends its stage.
_SETTLED = 0.1  # A stage has settled once a move is under this share of the misfit.
_GAP = 0.5  # To end at the noise, the weakest component must exceed this share of the slope.
_FADE = 3.5  # The singular values fade if the second is this many times their median.
_LAST_STEPS = 15  # A path that has stalled takes this many last steps on all the entries.


class Ending(Enum):
    EXACT = auto()  # The observed entries are reproduced, with parameters to spare.
    NOISE = auto()  # What is left has the spectrum of noise.
    FADING = auto()  # The singular values fall steadily, as those of real data do.
    STALLED = auto()  # Further stages no longer improve the score.


def path_penalty(slope: float, observed: Observations) -> Logarithm:
    # Half as concave as the loss is convex: components enter gently, and their bias falls as λ².
    return Logarithm.from_slope(slope, knee=2 * slope / observed.density)


def follow_path(
    observed: Observations, tolerance: float, holdout: Holdout | None = None
) -> Generator[Step, None, tuple[Ending, LowRank, LowRank]]:
    """Return the reason for ending, the best stage's fit, and that fit refined on all entries.

    Only a path without a `holdout` ends as soon as the singular values fade.
    """
    ending, trained, slope = yield from _lower_slope(observed, tolerance, holdout)
    point, most = trained, _LAST_STEPS
    if ending is Ending.FADING or not point.rank:
        return ending, trained, point
    if ending is Ending.EXACT:
        point = point.leading(int(np.sum(point.s > min(10 * tolerance, 0.01) * point.s[0])))
        slope, tolerance = min(slope, 1e-6 * observed.density * point.s[-1]), tolerance / 10
        most = _SLOW_STAGES * _STAGE_ITERATIONS
    elif ending is Ending.NOISE:  # It need only settle to well within the noise.
        tolerance = max(tolerance / 100, 1e-4 * slope / (observed.density * point.s[0]))
        slope, most = slope / 2, _STAGE_ITERATIONS
    update = MomentumUpdate(CompletionLoss(observed), point, max_rank=point.rank)
    steps = until_settled(update, point, path_penalty(slope, observed), tolerance)
    for step in islice(steps, most):
        yield replace(step, last=False)
    return ending, trained, step.point


def _lower_slope(
    observed: Observations, tolerance: float, holdout: Holdout | None
) -> Generator[Step, None, tuple[Ending, LowRank, float]]:
    """The slope is ∇g(0): a singular value of the residual above it becomes a new component."""
    fitted = holdout.training if holdout else observed
    point, size = LowRank.zeros(observed.shape), float(np.linalg.norm(fitted.values))
    slope = spectral_norm(fitted.spread_for_products(fitted.values)) or 1.0
    update, misfit, error = MomentumUpdate(CompletionLoss(fitted), point), size, math.inf
    floor, best, least = fitted.negligible(max(tolerance, 1e-13)), (point, slope), math.inf
    setbacks = slow_stages = 0
    brisk, gap, is_tiny = False, 1.0, len(observed.values) < TINY

    while setbacks <= PATIENCE and slow_stages < _SLOW_STAGES:
        # The slope lands just above the next component, or else just above where noise would be.
        noise = misfit * noise_edge(fitted, point.rank) / slope
        if brisk or 0 < gap <= _WAITING:
            slope *= max((1.7 if brisk else 1.1) * gap, _FASTEST_RATE)
        else:
            slope *= min(max(noise, _RATE), _SLOWEST_RATE)
        penalty = path_penalty(slope, observed)
        for turn in range(_STAGE_ITERATIONS):
            step, before = update(point, penalty), (misfit, error)
            point, misfit = step.point, math.sqrt(2 * step.loss)
            error = holdout.error(point) if holdout else error
            yield replace(step, expected_error=error) if holdout else step
            # While the fit improves fast and nothing is near entering, settling is wasted work.
            brisk = turn > 0 and misfit < _BRISK * before[0] and 0 < update.headroom < slope / 2
            settled = step.movement <= _SETTLED * update.pace * misfit / math.sqrt(fitted.density)
            if brisk or settled or (holdout and turn > 1 and error > GAIN * before[1]):
                break
        else:
            slow_stages += 1

        gap, is_fitted = update.headroom / slope, misfit <= floor or slope < 1e-15 * size
        spare = 1 - fitted.degrees_of_freedom(point.rank) / len(fitted.values)
        saturated, shrunk = point.rank > 1 and spare <= 0, fitted.density * point.s
        if is_fitted and point.rank and not saturated:
            return Ending.EXACT, point, slope
        is_noise = _WAITING * slope < update.headroom <= misfit * noise_edge(fitted, point.rank)
        if is_noise and not is_tiny and point.rank and spare * shrunk[-1] > _GAP * slope:
            return Ending.NOISE, point, slope
        sizes = shrunk + slope  # These are as they were before the penalty shrank them.
        may_fade = not holdout and not is_tiny and point.rank >= SMALL_RANK
        if may_fade and sizes[1] > _FADE * np.median(sizes):
            return Ending.FADING, point, slope

        score = error if holdout else information_criterion(fitted, misfit, point.rank)
        if score < least * (GAIN if holdout else 1) or is_tiny:
            best, least, setbacks = (point, slope), score, 0
        else:  # Without held-out entries, a high rank looks like noise until it is all but found.
            setbacks += point.rank > best[0].rank if holdout else saturated
        if is_fitted or (holdout and saturated):
            break
    return Ending.STALLED, *best
