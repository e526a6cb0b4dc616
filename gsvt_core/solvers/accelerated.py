"""Accelerated GPG for completion, which finds its own λ. docs/solvers.md explains the rules."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ..losses import CompletionLoss, check_loss
from ..lowrank import LowRank
from ..observations import Observations
from ..penalties import Penalty
from ..penalties.base import as_penalty
from .endings import (
    FEWEST_TO_VALIDATE,
    GAP,
    Ending,
    Referee,
    Stage,
    Verdict,
    error_on,
    noise_edge,
    path_penalty,
)
from .loop import (
    Continuation,
    Step,
    Stopping,
    as_states,
    until_settled,
    with_continuation,
    zeroing_lam,
)
from .momentum import MomentumUpdate
from .state import State
from .subspace import spectral_norm

_RATE = 0.6
_STAGE_ITERATIONS = 200
_AMPLE = 30  # entries beyond the rank, in every row and column
_LARGE = 50_000  # from this many entries, holding a few out costs nothing
_SEED = 0  # of the held-out entries, so that runs are repeatable


def accelerated_gpg(
    loss: CompletionLoss, penalty: Penalty | None = None, *, stopping: Stopping | None = None
) -> Iterator[State]:
    """GPG with momentum and a partial SVD. Without a penalty, it chooses one from the data."""
    check_loss(loss, CompletionLoss)
    stopping = stopping or Stopping()
    if penalty is None:
        return as_states(_tuning_free(loss, stopping.tolerance), stopping)
    start = LowRank.zeros(loss.shape)
    top = spectral_norm(loss.gradient_at(start))
    first = zeroing_lam(as_penalty(penalty), top)
    plan = Continuation(start=first, rate=0.7, stage_tolerance=1e-3)
    return with_continuation(MomentumUpdate(loss, start), start, loss, penalty, plan, stopping)


def _tuning_free(loss: CompletionLoss, tolerance: float) -> Iterator[Step]:
    observed, start = loss.observed, LowRank.zeros(loss.shape)
    top = spectral_norm(loss.gradient_at(start))
    yield Step(start, path_penalty(top or 1.0, observed), loss.value_at(start), last=not top)

    count = len(observed.values)
    held_out = min(count // 40, 20_000) if count >= _LARGE else 0
    ending, stage = yield from _follow_path(observed, held_out, top, tolerance)
    if ending is Ending.SATURATED and count >= FEWEST_TO_VALIDATE:
        ending, stage = yield from _follow_path(observed, max(count // 8, 6), top, tolerance)

    point, slope = stage.point, stage.slope
    if ending is Ending.EXACT:
        real = point.s > min(10 * tolerance, 0.01) * point.s[0]
        point = LowRank.trimmed(point.u, point.s * real, point.vt)
        slope, tolerance = min(slope, 1e-6 * observed.density * point.s[-1]), tolerance / 10
    elif ending is Ending.NOISE:
        slope, tolerance = slope / 2, max(tolerance / 100, 1e-4 * slope / top)
    else:
        tolerance = max(tolerance, 1e-3 * slope / top)
    update = MomentumUpdate(loss, point, max_rank=point.rank)
    yield from until_settled(update, point, path_penalty(slope, observed), tolerance)


def _follow_path(
    everything: Observations, held_out: int, slope: float, tolerance: float
) -> Generator[Step, None, Verdict]:
    """Lower λ stage by stage until one of the endings applies."""
    hidden = np.zeros(len(everything.values), dtype=bool)
    hidden[np.random.default_rng(_SEED).choice(len(hidden), held_out, replace=False)] = True
    observed = everything.select(~hidden) if held_out else everything
    check, size = everything.select(hidden), float(np.linalg.norm(observed.values))
    point, thinnest = LowRank.zeros(observed.shape), observed.line_counts.min()
    update = MomentumUpdate(CompletionLoss(observed), point)
    misfit, error = size, error_on(check, point)
    referee = Referee(observed, check, Stage(point, slope, error), tolerance)
    rate = _next_rate(1.0, size * noise_edge(observed, 0) / slope)

    while True:
        slope *= rate
        penalty = path_penalty(slope, everything)
        for turn in range(_STAGE_ITERATIONS):
            yield (step := update(point, penalty))
            grew, before = step.point.rank > point.rank, (misfit, error)
            point, misfit, error = step.point, math.sqrt(2 * step.loss), error_on(check, step.point)
            # While the fit improves fast and nothing is near entering, settling would only
            # perfect the bias.
            brisk = turn > 0 and misfit < 0.85 * before[0] and 0 < update.headroom < 0.5 * slope
            flooded = held_out and turn > 1 and grew and error > 0.997 * before[1]
            # Where a row or column has few entries to spare, haste lets false components in.
            slack = 0.3 if thinnest >= point.rank + _AMPLE else 0.1
            settled = step.movement <= slack * update.pace * misfit / math.sqrt(observed.density)
            if brisk or flooded or settled:
                break
        if verdict := referee.verdict(Stage(point, slope, error), misfit, update.headroom):
            return verdict
        gap = update.headroom / slope
        noise_level = misfit * noise_edge(observed, point.rank) / slope
        rate = max(1.7 * gap, 0.1) if brisk else _next_rate(gap, noise_level)
        # In a large matrix, a slope just under the noise lets in hundreds of components.
        rate = max(rate, min(noise_level, 0.85)) if held_out else rate


def _next_rate(gap: float, noise_level: float) -> float:
    """Land just above the next component, or above where noise would be, to look at what is left.

    Both arguments are shares of the current slope.
    """
    if 0 < gap <= GAP:
        return max(1.1 * gap, 0.1)
    return min(max(noise_level, _RATE), 0.85)
