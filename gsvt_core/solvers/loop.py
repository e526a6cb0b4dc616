"""The loop that every solver shares: continuation, stopping and timing."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, finite_matrix, number_between, whole_number
from ..losses import Loss
from ..lowrank import LowRank
from ..penalties.base import Penalty, as_penalty
from ..penalties.scalar import ScalarProblem
from .state import Assessment, State, StopReason


@dataclass(frozen=True, kw_only=True)
class Stopping:
    """When a solver stops.

    Parameters
    ----------
    tolerance : float, default 1e-7
        It has converged once ‖Xᵏ⁺¹ − Xᵏ‖ ≤ tolerance·‖Xᵏ⁺¹‖ at the final λ.
    max_iterations : int, default 10_000
        The most iterations to take.
    time_limit : float, optional
        The most seconds to spend in the solver. Time spent on its states does not count.

    Examples
    --------
    >>> print(Stopping(max_iterations=5).limit_reached(iteration=5, seconds=0))
    max_iterations
    """

    tolerance: float = 1e-7
    max_iterations: int = 10_000
    time_limit: float | None = None

    def __post_init__(self) -> None:
        number_between("tolerance", self.tolerance)
        whole_number("max_iterations", self.max_iterations)
        if self.time_limit is not None:
            number_between("time_limit", self.time_limit)

    def limit_reached(self, iteration: int, seconds: float) -> StopReason | None:
        """Return the limit that has been reached, if any has."""
        if iteration >= self.max_iterations:
            return StopReason.MAX_ITERATIONS
        if self.time_limit is not None and seconds >= self.time_limit:
            return StopReason.TIME_LIMIT
        return None


@dataclass(frozen=True, kw_only=True)
class Continuation:
    """A plan for lowering λ in stages, down to the penalty's own.

    A large λ lets in only the strongest patterns, and each stage starts from the result of the
    last.

    Parameters
    ----------
    start : float
        The first λ.
    rate : float, default 0.9
        Multiplies λ after each stage. It must lie between 0 and 1.
    stage_tolerance : float, default 1e-4
        A stage ends once the relative change in X is this small.
    stage_iterations : int, default 200
        Or after this many iterations.

    Examples
    --------
    >>> from gsvt_core import L1
    >>> from gsvt_core.losses import CompletionLoss
    >>> from gsvt_core.solvers import gpg
    >>> states = gpg(CompletionLoss([[9.0]]), L1(1), continuation=Continuation(start=4, rate=0.5))
    >>> sorted({state.lam for state in states})
    [1.0, 2.0, 4.0]
    """

    start: float
    rate: float = 0.9
    stage_tolerance: float = 1e-4
    stage_iterations: int = 200

    def __post_init__(self) -> None:
        number_between("start", self.start)
        number_between("rate", self.rate, 0, 1)
        number_between("stage_tolerance", self.stage_tolerance)
        whole_number("stage_iterations", self.stage_iterations)


@dataclass(frozen=True, eq=False)
class Step:
    """The outcome of one update."""

    point: LowRank
    penalty: Penalty
    loss: float
    movement: float = math.inf  # the distance moved
    last: bool = False
    outliers: Array | None = None
    assessment: Assessment | None = None
    expected_error: float | None = None  # at an entry not seen; a limit returns the step with least

    def settled(self, tolerance: float) -> bool:
        """Return whether the step moved X by no more than this share of X's size."""
        return self.movement <= tolerance * float(np.linalg.norm(self.point.s))


Update = Callable[[LowRank, Penalty], Step]


def objective(penalty: Penalty, point: LowRank, loss_value: float) -> float:
    """F(X) = Σ g(σᵢ(X)) + h(X), equation (1)."""
    spectrum = np.zeros(min(point.shape))
    spectrum[: point.rank] = point.s
    return float(ScalarProblem(penalty).g(spectrum).sum()) + loss_value


def zeroing_lam(penalty: Penalty, top: float) -> float:
    """The λ whose threshold is `top`; the penalty's own, if it has no threshold to move."""
    return (penalty.with_threshold(top) if top and penalty.b_star() > 1e-300 else penalty).weight


def starting_point(loss: Loss, initial_point: ArrayLike | LowRank | None) -> LowRank:
    """Return `initial_point` as an SVD, or zero if there is none."""
    if initial_point is None:
        return LowRank.zeros(loss.shape)
    if not isinstance(initial_point, LowRank):
        initial_point = LowRank.of(finite_matrix("initial_point", initial_point))
    if initial_point.shape != tuple(loss.shape):
        raise ValueError(f"initial_point must have shape {loss.shape}, got {initial_point.shape}")
    return initial_point


def as_states(steps: Iterator[Step], stopping: Stopping) -> Iterator[State]:
    """Number and time a solver's steps, the first being its start, and enforce the limits."""
    iteration, seconds, reason = 0, 0.0, None
    best: Step | None = None
    while reason is None:
        began = time.perf_counter()
        step = next(steps)
        value = objective(step.penalty, step.point, step.loss)
        if not math.isfinite(value):
            raise ValueError(
                f"the objective is {value} at iteration {iteration}: check the loss's Lipschitz "
                "constant, or rescale the data"
            )
        seconds += time.perf_counter() - began
        reason = StopReason.CONVERGED if step.last else stopping.limit_reached(iteration, seconds)
        if step.expected_error is not None:
            best = min(step, best or step, key=lambda each: each.expected_error or 0.0)
            if reason and not step.last:
                step, value = best, objective(best.penalty, best.point, best.loss)
        yield State(
            step.point,
            value,
            step.loss,
            step.penalty.weight,
            iteration,
            seconds,
            reason,
            step.outliers,
            step.assessment,
        )
        iteration += 1


def with_continuation(
    update: Update,
    start: LowRank,
    loss: Loss,
    penalty: Penalty,
    continuation: Continuation | None,
    stopping: Stopping | None,
) -> Iterator[State]:
    """Repeat `update` while λ falls geometrically to that of `penalty`."""
    target, limits = as_penalty(penalty), stopping or Stopping()
    plan = continuation or Continuation(start=target.weight)

    def steps() -> Iterator[Step]:
        factor = max(plan.start / target.weight, 1.0)
        step = Step(start, target.scaled(factor), loss.value_at(start))
        yield step
        while factor > 1:
            stage_penalty = target.scaled(factor)
            for _ in range(plan.stage_iterations):
                yield (step := update(step.point, stage_penalty))
                if step.settled(plan.stage_tolerance):
                    break
            factor *= plan.rate
        yield from until_settled(update, step.point, target, limits.tolerance)

    return as_states(steps(), limits)


def until_settled(
    update: Update, point: LowRank, penalty: Penalty, tolerance: float
) -> Iterator[Step]:
    """Repeat `update` at one λ, and mark the step at which it settles as the last."""
    while not (step := update(point, penalty)).settled(tolerance):
        point = step.point
        yield step
    yield replace(step, last=True)


def descend(
    next_point: Callable[[LowRank, Penalty], LowRank],
    loss: Loss,
    penalty: Penalty,
    continuation: Continuation | None,
    stopping: Stopping | None,
    initial_point: ArrayLike | LowRank | None,
) -> Iterator[State]:
    """`with_continuation` for a bare rule Xᵏ ↦ Xᵏ⁺¹."""

    def update(point: LowRank, stage_penalty: Penalty) -> Step:
        moved = next_point(point, stage_penalty)
        return Step(moved, stage_penalty, loss.value_at(moved), moved.distance(point))

    start = starting_point(loss, initial_point)
    return with_continuation(update, start, loss, penalty, continuation, stopping)
