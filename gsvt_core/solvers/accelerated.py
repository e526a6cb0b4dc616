"""Accelerated GPG for completion, which finds its own λ. docs/solvers.md explains the rules."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..losses import CompletionLoss
from ..lowrank import LowRank
from ..observations import Observations
from ..penalties import Logarithm, Penalty
from ..penalties.base import as_penalty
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
_LARGE = 50_000  # from this many entries, holding a few out costs nothing
_FEWEST_TO_VALIDATE = 30
_SEED = 0  # of the held-out entries, so that runs are repeatable


class _Ending(Enum):
    EXACT = auto()  # the observed entries are reproduced, with parameters to spare
    NOISE = auto()  # what is left has the spectrum of noise
    VALIDATED = auto()  # held-out entries stopped improving
    SATURATED = auto()  # there are as many parameters as entries, so the fit proves nothing


@dataclass(frozen=True)
class _Stage:
    point: LowRank
    slope: float  # ∇g(0): a singular value of the residual above it becomes a new component
    held_out_error: float
    clearance: float = 0.0  # how far the weakest component stands above the residual


def accelerated_gpg(
    loss: CompletionLoss, penalty: Penalty | None = None, *, stopping: Stopping | None = None
) -> Iterator[State]:
    """GPG with momentum and a partial SVD. Without a penalty, it chooses one from the data."""
    stopping = stopping or Stopping()
    if penalty is None:
        return as_states(_tuning_free(loss, stopping.tolerance), stopping)
    start = LowRank.zeros(loss.shape)
    top = spectral_norm(loss.gradient_at(start))
    first = zeroing_lam(as_penalty(penalty), top)
    plan = Continuation(start=first, rate=0.7, stage_tolerance=1e-3)
    return with_continuation(MomentumUpdate(loss, start), start, loss, penalty, plan, stopping)


def _penalty(slope: float, observed: Observations) -> Logarithm:
    # Half as concave as the loss is convex: components enter gently, and their bias falls as λ².
    return Logarithm.from_slope(slope, knee=2 * slope / observed.density)


def _tuning_free(loss: CompletionLoss, tolerance: float) -> Iterator[Step]:
    observed, start = loss.observed, LowRank.zeros(loss.shape)
    top = spectral_norm(loss.gradient_at(start))
    yield Step(start, _penalty(top or 1.0, observed), loss.value_at(start), last=not top)

    count = len(observed.values)
    held_out = min(count // 40, 20_000) if count >= _LARGE else 0
    ending, stage = yield from _follow_path(observed, held_out, top, tolerance)
    if ending is _Ending.SATURATED and count >= _FEWEST_TO_VALIDATE:
        ending, stage = yield from _follow_path(observed, max(count // 8, 6), top, tolerance)

    point, slope = stage.point, stage.slope
    if ending is _Ending.EXACT:
        point = LowRank.trimmed(
            point.u, point.s * (point.s > 10 * tolerance * point.s[0]), point.vt
        )
        slope, tolerance = min(slope, 1e-6 * observed.density * point.s[-1]), tolerance / 10
    elif ending is _Ending.NOISE:
        slope, tolerance = slope / 2, max(tolerance / 100, 1e-4 * slope / top)
    else:
        tolerance = max(tolerance, 1e-3 * slope / top)
    update = MomentumUpdate(loss, point, max_rank=point.rank)
    yield from until_settled(update, point, _penalty(slope, observed), tolerance)


def _follow_path(
    everything: Observations, held_out: int, slope: float, tolerance: float
) -> Generator[Step, None, tuple[_Ending, _Stage]]:
    """Lower λ stage by stage until one of the endings applies."""
    hidden = np.zeros(len(everything.values), dtype=bool)
    hidden[np.random.default_rng(_SEED).choice(len(hidden), held_out, replace=False)] = True
    observed = everything.select(~hidden) if held_out else everything
    check, size = everything.select(hidden), float(np.linalg.norm(observed.values))
    point = LowRank.zeros(observed.shape)
    update = MomentumUpdate(CompletionLoss(observed), point)
    best = _Stage(point, slope, _miss(point, check))
    rivals: list[_Stage] = []
    setbacks, saturated_stages, plausible = 0, 0, None
    misfit, error = size, best.held_out_error
    rate = _next_rate(1.0, size * _noise_edge(observed, 0) / slope)

    while True:
        slope *= rate
        penalty = _penalty(slope, everything)
        for turn in range(_STAGE_ITERATIONS):
            yield (step := update(point, penalty))
            grew, before = step.point.rank > point.rank, (misfit, error)
            point, misfit, error = step.point, math.sqrt(2 * step.loss), _miss(step.point, check)
            # While the fit improves fast and nothing is near entering, settling would only
            # perfect the bias.
            brisk = turn > 0 and misfit < 0.85 * before[0] and 0 < update.headroom < 0.5 * slope
            flooded = held_out and turn > 1 and grew and error > 0.997 * before[1]
            settled = step.movement <= 0.1 * update.pace * misfit / math.sqrt(observed.density)
            if brisk or flooded or settled:
                break
        stage, gap = _Stage(point, slope, error), update.headroom / slope
        spare = len(observed.values) - observed.degrees_of_freedom(point.rank)
        saturated_stages += spare <= 0 and point.rank > 1
        fitted = misfit <= max(tolerance, 1e-13) * size or slope < 1e-15 * size

        if fitted and point.rank and (spare > 0 or point.rank == 1):
            return _Ending.EXACT, stage
        edge = _noise_edge(observed, point.rank)
        if gap > 0.8 and (signal := _strong_part(stage, observed)):
            dropped = point.s[signal.point.rank :]
            peak = slope + observed.density * dropped[0] / 2 if len(dropped) else update.headroom
            noise = misfit * _noise_edge(observed, signal.point.rank)
            # A rank-one remainder has σ₁ ≈ √density·‖R‖. In a small matrix noise can match that.
            if peak <= noise and edge < 0.6 * math.sqrt(observed.density):
                return _Ending.NOISE, signal
            if peak <= 1.25 * noise and signal.clearance > (
                plausible.clearance if plausible else 2
            ):
                plausible = signal
            if held_out:
                rivals.append(signal)
        if held_out:
            if error < (0.997 if point.rank > best.point.rank else 1) * best.held_out_error:
                best, setbacks = stage, 0
            elif point.rank > best.point.rank:
                setbacks += 1
            if setbacks == 2 or fitted or saturated_stages == 5:
                finalists = [best, *(_unshrunk(each, observed, check) for each in rivals[-3:])]
                return _Ending.VALIDATED, min(finalists, key=lambda each: each.held_out_error)
        elif len(hidden) < _FEWEST_TO_VALIDATE:
            if fitted:
                return _Ending.SATURATED, stage
        elif fitted or saturated_stages == 4:
            return (_Ending.NOISE, plausible) if plausible else (_Ending.SATURATED, stage)
        # In a large matrix, a slope just under the noise lets in hundreds of components.
        noise_level = misfit * edge / slope
        rate = max(1.7 * gap, 0.1) if brisk else _next_rate(gap, noise_level)
        rate = max(rate, min(noise_level, 0.85)) if held_out else rate


def _next_rate(gap: float, noise_level: float) -> float:
    """Land just above the next component, or above where noise would be, to look at what is left.

    Both arguments are shares of the current slope.
    """
    if 0 < gap <= 0.8:
        return max(1.1 * gap, 0.1)
    return min(max(noise_level, _RATE), 0.85)


def _noise_edge(observed: Observations, rank: int) -> float:
    """σ₁/‖R‖ for a residual R of pure noise: the Marchenko–Pastur edge, plus its fluctuation."""
    rows, cols = (
        math.sqrt(max(int(np.count_nonzero(counts)) - rank, 1))
        for counts in (observed.row_counts, observed.column_counts)
    )
    edge = 1 / rows + 1 / cols
    return edge * (1.03 + edge ** (1 / 3) / (rows + cols))


def _strong_part(stage: _Stage, observed: Observations) -> _Stage | None:
    """The stage less up to two components that have barely entered, if a gap follows the rest."""
    point = stage.point
    entered = observed.density * point.s > 0.15 * stage.slope
    rank = int(entered.sum())
    if not rank or point.rank > rank + 2:
        return None
    spare = 1 - observed.degrees_of_freedom(rank) / len(observed.values)
    clearance = spare * observed.density * point.s[rank - 1] / stage.slope
    strong = LowRank.trimmed(point.u, point.s * entered, point.vt)
    return replace(stage, point=strong, clearance=clearance) if clearance > 0.5 else None


def _unshrunk(stage: _Stage, observed: Observations, check: Observations) -> _Stage:
    """The stage at the same rank under a much weaker penalty, which suits uneven noise."""
    point, slope = stage.point, stage.slope / 4
    update = MomentumUpdate(CompletionLoss(observed), point, max_rank=point.rank)
    for _ in range(20):
        point = update(point, _penalty(slope, observed)).point
    return _Stage(point, slope, _miss(point, check))


def _miss(point: LowRank, check: Observations) -> float:
    if not len(check.values):
        return 0.0
    return float(np.linalg.norm(point.entries(check.rows, check.cols) - check.values))
