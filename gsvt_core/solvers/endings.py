"""Where the fast solver's λ path should end. docs/solvers.md explains the rules."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..losses import CompletionLoss
from ..lowrank import LowRank
from ..observations import Observations
from ..penalties import Logarithm
from .momentum import MomentumUpdate

FEWEST_TO_VALIDATE = 30
GAP = 0.8  # a residual whose σ₁ is under this share of the slope is not about to enter


class Ending(Enum):
    EXACT = auto()  # the observed entries are reproduced, with parameters to spare
    NOISE = auto()  # what is left has the spectrum of noise
    VALIDATED = auto()  # held-out entries stopped improving
    SATURATED = auto()  # there are as many parameters as entries, so the fit proves nothing


@dataclass(frozen=True)
class Stage:
    point: LowRank
    slope: float  # ∇g(0): a singular value of the residual above it becomes a new component
    held_out_error: float
    clearance: float = 0.0  # how far the weakest component stands above the residual


Verdict = tuple[Ending, Stage]


def path_penalty(slope: float, observed: Observations) -> Logarithm:
    # Half as concave as the loss is convex: components enter gently, and their bias falls as λ².
    return Logarithm.from_slope(slope, knee=2 * slope / observed.density)


def noise_edge(observed: Observations, rank: int) -> float:
    """σ₁/‖R‖ for a residual R of pure noise: the Marchenko–Pastur edge, plus its fluctuation."""
    rows, cols = (
        math.sqrt(max(int(np.count_nonzero(counts)) - rank, 1))
        for counts in (observed.row_counts, observed.column_counts)
    )
    edge = 1 / rows + 1 / cols
    return edge * (1.03 + edge ** (1 / 3) / (rows + cols))


def error_on(check: Observations, point: LowRank) -> float:
    if not len(check.values):
        return 0.0
    return float(np.linalg.norm(point.entries(check.rows, check.cols) - check.values))


class Referee:
    """Sees each stage of a path that fits `observed`, with `check` held out, which may be empty."""

    def __init__(
        self, observed: Observations, check: Observations, start: Stage, tolerance: float
    ) -> None:
        self._observed, self._check, self._tolerance = observed, check, max(tolerance, 1e-13)
        self._size = float(np.linalg.norm(observed.values))
        self._best, self._setbacks, self._saturated_stages = start, 0, 0
        self._at_gaps: list[Stage] = []
        self._plausible: Stage | None = None  # the clearest gap above something close to noise

    def verdict(self, stage: Stage, misfit: float, headroom: float) -> Verdict | None:
        """None to go on. `misfit` and `headroom` are the residual's norm and its σ₁."""
        observed, rank = self._observed, stage.point.rank
        saturated = rank > 1 and observed.degrees_of_freedom(rank) >= len(observed.values)
        self._saturated_stages += saturated
        fitted = misfit <= self._tolerance * self._size or stage.slope < 1e-15 * self._size
        if fitted and rank and not saturated:
            return Ending.EXACT, stage
        if headroom > GAP * stage.slope and (signal := self._above_noise(stage, misfit, headroom)):
            return Ending.NOISE, signal
        if len(self._check.values):
            return self._validate(stage, exhausted=fitted or self._saturated_stages == 5)
        if len(observed.values) < FEWEST_TO_VALIDATE:
            return (Ending.SATURATED, stage) if fitted else None
        if fitted or self._saturated_stages == 4:
            return (Ending.NOISE, self._plausible) if self._plausible else (Ending.SATURATED, stage)
        return None

    def _above_noise(self, stage: Stage, misfit: float, headroom: float) -> Stage | None:
        """The stage's strong part, if only noise is left. Near misses are remembered."""
        observed = self._observed
        if not (signal := _strong_part(stage, observed)):
            return None
        dropped = stage.point.s[signal.point.rank :]
        peak = stage.slope + observed.density * dropped[0] / 2 if len(dropped) else headroom
        noise = misfit * noise_edge(observed, signal.point.rank)
        # A rank-one remainder has σ₁ ≈ √density·‖R‖. In a small matrix noise can match that.
        telling = noise_edge(observed, stage.point.rank) < 0.6 * math.sqrt(observed.density)
        if peak <= noise and telling:
            return signal
        clearest = self._plausible.clearance if self._plausible else 2
        if peak <= 1.25 * noise and signal.clearance > clearest:
            self._plausible = signal
        self._at_gaps = [*self._at_gaps[-2:], signal]
        return None

    def _validate(self, stage: Stage, exhausted: bool) -> Verdict | None:
        grew = stage.point.rank > self._best.point.rank
        if stage.held_out_error < (0.997 if grew else 1) * self._best.held_out_error:
            self._best, self._setbacks = stage, 0
        else:
            self._setbacks += grew
        if self._setbacks < 2 and not exhausted:
            return None
        finalists = [self._best, *map(self._unshrunk, self._at_gaps)]
        return Ending.VALIDATED, min(finalists, key=lambda each: each.held_out_error)

    def _unshrunk(self, stage: Stage) -> Stage:
        """The stage at the same rank under a much weaker penalty, which suits uneven noise."""
        point, slope = stage.point, stage.slope / 4
        update = MomentumUpdate(CompletionLoss(self._observed), point, max_rank=point.rank)
        for _ in range(20):
            point = update(point, path_penalty(slope, self._observed)).point
        return Stage(point, slope, error_on(self._check, point))


def _strong_part(stage: Stage, observed: Observations) -> Stage | None:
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
