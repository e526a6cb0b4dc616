"""The λ path of the fast solver: accelerated GPG while the threshold falls in stages."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import islice

import numpy as np

from ...checks import Array
from ...losses import CompletionLoss
from ...lowrank import LowRank
from ...observations import Observations
from ...penalties import Logarithm
from ..loop import Step, until_settled
from ..momentum import MomentumUpdate
from .model_selection import noise_edge, unexplained

TINY = 30  # entries, too few to tell noise from structure: they are simply interpolated
_RATE = 0.6  # the most that the slope falls while a component is close to entering
_GAP = 0.8  # a residual whose σ₁ is under this share of the slope is not about to enter
_STAGE_ITERATIONS = 200  # as in the authors' IRNN code
_SLOW_STAGES = 8  # that use them all, before second-order steps are the better way on
_AMPLE = 30  # entries beyond the rank, in every row and column
# The second singular value over the median one. Random factors give under 2 at any rank.
_FADE, _FADING_RANK = 2.5, 8
LARGE = 50_000  # from this many entries, holding a few out costs nothing
_SEED = 0  # of the held-out entries, so that runs are repeatable


class Ending(Enum):
    EXACT = auto()  # the observed entries are reproduced, with parameters to spare
    NOISE = auto()  # what is left has the spectrum of noise
    VALIDATED = auto()  # held-out entries stopped improving
    SATURATED = auto()  # there are as many parameters as entries, so going on proves nothing
    FADING = auto()  # the singular values fall steadily, as those of real data do


@dataclass(frozen=True)
class Stage:
    point: LowRank
    slope: float  # ∇g(0): a singular value of the residual above it becomes a new component
    score: float = math.inf  # the error on held-out entries, or with none, `unexplained`


def to_hide(observed: Observations) -> Array:
    """An eighth of a small problem's entries, and of a large one's no more than it takes."""
    count = len(observed.values)
    hidden, wanted = (
        np.zeros(count, bool),
        min(count // 40, 20_000) if count >= LARGE else max(count // 8, 6),
    )
    hidden[np.random.default_rng(_SEED).choice(count, wanted, replace=False)] = True
    return hidden


def path_penalty(slope: float, observed: Observations) -> Logarithm:
    # Half as concave as the loss is convex: components enter gently, and their bias falls as λ².
    return Logarithm.from_slope(slope, knee=2 * slope / observed.density)


def follow_path(
    observed: Observations,
    top: float,
    tolerance: float,
    hidden: Array | None = None,
    stop_if_fading: bool = False,
) -> Generator[Step, None, tuple[Ending, Stage]]:
    """From the slope `top`, at which nothing enters; then a last stage at the rank found.

    Until that stage, the `hidden` entries are held out to judge by.
    """
    hidden = np.zeros(len(observed.values), bool) if hidden is None else hidden
    ending, stage = yield from _lower_slope(
        observed, hidden, top, max(tolerance, 1e-13), stop_if_fading
    )
    point, slope = stage.point, stage.slope
    if ending is Ending.EXACT:
        point = point.leading(int(np.sum(point.s > min(10 * tolerance, 0.01) * point.s[0])))
        slope, tolerance = min(slope, 1e-6 * observed.density * point.s[-1]), tolerance / 10
    elif ending is Ending.NOISE:
        slope, tolerance = slope / 2, max(tolerance / 100, 1e-4 * slope / top)
    elif ending is Ending.VALIDATED or len(observed.values) < TINY:
        tolerance = max(tolerance, 1e-3 * slope / top)
    else:
        return ending, stage
    update = MomentumUpdate(CompletionLoss(observed), point, max_rank=point.rank)
    steps = until_settled(update, point, path_penalty(slope, observed), tolerance)
    for step in islice(steps, _SLOW_STAGES * _STAGE_ITERATIONS):
        yield replace(step, last=False)
    return ending, replace(stage, point=step.point)


def _lower_slope(
    everything: Observations, hidden: Array, slope: float, tolerance: float, stop_if_fading: bool
) -> Generator[Step, None, tuple[Ending, Stage]]:
    count, held_out = len(hidden), bool(hidden.any())
    observed = everything.select(~hidden) if held_out else everything
    check, size = everything.select(hidden), float(np.linalg.norm(observed.values))
    point, thinnest = LowRank.zeros(observed.shape), observed.line_counts.min()
    update, floor = MomentumUpdate(CompletionLoss(observed), point), observed.negligible(tolerance)
    misfit, error = size, _error_on(check, point)
    best = Stage(point, slope, error if held_out else unexplained(observed, size, 0))
    rate, setbacks, slow = _next_rate(1.0, size * noise_edge(observed, 0) / slope), 0, 0

    while True:
        slope *= rate
        penalty = path_penalty(slope, everything)
        for turn in range(_STAGE_ITERATIONS):
            yield (step := update(point, penalty))
            grew, before = step.point.rank > point.rank, (misfit, error)
            point, misfit, error = (
                step.point,
                math.sqrt(2 * step.loss),
                _error_on(check, step.point),
            )
            # While the fit improves fast and nothing is near entering, settling would only
            # perfect the bias.
            brisk = turn > 0 and misfit < 0.85 * before[0] and 0 < update.headroom < 0.5 * slope
            flooded = held_out and turn > 1 and grew and error > 0.997 * before[1]
            # Where a row or column has few entries to spare, haste lets false components in.
            slack = 0.3 if thinnest >= point.rank + _AMPLE else 0.1
            settled = step.movement <= slack * update.pace * misfit / math.sqrt(observed.density)
            if brisk or flooded or settled:
                break
        else:
            slow += 1

        saturated = point.rank > 1 and observed.degrees_of_freedom(point.rank) >= len(
            observed.values
        )
        fitted = misfit <= floor or slope < 1e-15 * size
        if fitted and point.rank and not saturated:
            return Ending.EXACT, Stage(point, slope, error)
        strong = point.leading(int(np.sum(observed.density * point.s > 0.15 * slope)))
        if update.headroom > _GAP * slope and _leaves_noise(
            observed, strong, point, slope, misfit, update.headroom
        ):
            return Ending.NOISE, Stage(strong, slope, error)

        sizes = point.s + slope / observed.density  # as they were before the penalty shrank them
        if (
            stop_if_fading
            and point.rank >= _FADING_RANK
            and sizes[1] > _FADE * sizes[point.rank // 2]
        ):
            return Ending.FADING, Stage(strong, slope, error)

        stage = (
            Stage(point, slope, error)
            if held_out
            else Stage(strong, slope, unexplained(observed, misfit, strong.rank))
        )
        grew = point.rank > best.point.rank
        if stage.score < best.score * (0.997 if held_out and grew else 1):
            best, setbacks = stage, 0
        else:  # without held-out entries, a high rank looks like noise until it is all but found
            setbacks += 2 * grew if held_out else saturated
        if count < TINY:
            if fitted:
                return Ending.SATURATED, Stage(point, slope)
        elif fitted or setbacks >= 4 or slow == _SLOW_STAGES:
            return Ending.VALIDATED if held_out else Ending.SATURATED, best

        gap = update.headroom / slope
        noise_level = misfit * noise_edge(observed, point.rank) / slope
        rate = max(1.7 * gap, 0.1) if brisk else _next_rate(gap, noise_level)
        # In a large matrix, a slope just under the noise lets in hundreds of components.
        rate = max(rate, min(noise_level, 0.85)) if held_out else rate


def _leaves_noise(
    observed: Observations,
    strong: LowRank,
    point: LowRank,
    slope: float,
    misfit: float,
    headroom: float,
) -> bool:
    """Whether a gap follows the `strong` components, and after it only what noise would give."""
    if not strong.rank or point.rank > strong.rank + 2:
        return False
    spare = 1 - observed.degrees_of_freedom(strong.rank) / len(observed.values)
    weak = point.s[strong.rank :]
    peak = slope + observed.density * weak[0] / 2 if len(weak) else headroom
    # A rank-one remainder has σ₁ ≈ √density·‖R‖. In a small matrix noise can match that.
    telling = noise_edge(observed, point.rank) < 0.6 * math.sqrt(observed.density)
    has_gap = spare * observed.density * strong.s[-1] > 0.5 * slope
    return bool(telling and has_gap and peak <= misfit * noise_edge(observed, strong.rank))


def _error_on(check: Observations, point: LowRank) -> float:
    if not len(check.values):
        return 0.0
    return float(np.linalg.norm(point.entries(check.rows, check.cols) - check.values))


def _next_rate(gap: float, noise_level: float) -> float:
    """Land just above the next component, or above where noise would be, to look at what is left.

    Both arguments are shares of the current slope.
    """
    if 0 < gap <= _GAP:
        return max(1.1 * gap, 0.1)
    return min(max(noise_level, _RATE), 0.85)
