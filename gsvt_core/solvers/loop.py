"""The loop that every solver shares: continuation, stopping and timing."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, finite_matrix, number_between, whole_number
from ..losses import Loss, check_gradient, disagreement
from ..lowrank import LowRank
from ..penalties.base import Penalty, as_penalty
from ..penalties.scalar import ScalarProblem
from .state import Assessment, State, StopReason

# Where the threshold is within this many tolerances of 0, a slow drift passes for convergence.
_WEAK = 10
_BALANCED = 0.01  # X has then settled only if it moves by under this share of the penalty's pull.
_TINY = 1e-145  # On smaller data, the square of a move underflows and passes for convergence.


@dataclass(frozen=True, kw_only=True)
class Stopping:
    """When a solver stops.

    Parameters
    ----------
    tolerance : float, default 1e-7
        It has converged once ‖Xᵏ⁺¹ − Xᵏ‖ ≤ tolerance·‖Xᵏ⁺¹‖ at the final λ. If the first λ is so
        small that no step could move X much further, the loss must also balance the penalty.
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


def as_stopping(stopping: Stopping | None) -> Stopping:
    """Return `stopping`, or the default if there is none."""
    if not isinstance(stopping, Stopping | None):
        raise ValueError(f"stopping must be such as Stopping(tolerance=1e-6), got {stopping!r}")
    return stopping or Stopping()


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
    step_size: float = 0.0  # what multiplied the gradient, in a solver that steps along it

    def settled(self, tolerance: float) -> bool:
        """Return whether the step moved X by no more than this share of X's size."""
        return self.movement <= tolerance * float(np.linalg.norm(self.point.s))

    def is_drifting(self, tolerance: float, strongest: Penalty) -> bool:
        """Return whether X moved little only because even the run's `strongest` penalty is weak."""
        size = float(np.linalg.norm(self.point.s))
        if not self.step_size or strongest.b_star(self.step_size) > _WEAK * tolerance * size:
            return False
        pull = np.linalg.norm(ScalarProblem(self.penalty, self.step_size).slope(self.point.s))
        return bool(pull and self.movement > max(_BALANCED * pull, 1e-14 * size))


Update = Callable[[LowRank, Penalty], Step]


def objective(penalty: Penalty, point: LowRank, loss_value: float) -> float:
    """F(X) = Σ g(σᵢ(X)) + h(X), equation (1)."""
    spectrum = np.zeros(min(point.shape))
    spectrum[: point.rank] = point.s
    return float(ScalarProblem(penalty).g(spectrum).sum()) + loss_value


def zeroing_lam(penalty: Penalty, top: float, step: float = 1.0) -> float:
    """The λ whose threshold is `top`; the penalty's own, if it has no threshold to move."""
    has_threshold = top and penalty.b_star() > 1e-300
    return (penalty.with_threshold(top, step) if has_threshold else penalty).weight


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
    target, limits = as_penalty(penalty), as_stopping(stopping)
    if not isinstance(continuation, Continuation | None):
        raise ValueError(
            f"continuation must be such as Continuation(start=10), got {continuation!r}"
        )
    if continuation and not target.weight:
        raise ValueError("penalty must have a λ above 0 for continuation to reach it, got 0")
    if not start.rank and 0 < (largest := abs(loss.gradient_at(start)).max()) < _TINY:
        raise ValueError(f"the loss's gradient is only {largest:.1e} at zero: rescale the data")
    plan = continuation or Continuation(start=1)
    first_factor = max(plan.start / target.weight, 1.0) if continuation else 1.0

    def steps() -> Iterator[Step]:
        factor, strongest = first_factor, target.scaled(first_factor)
        step = Step(start, strongest, loss.value_at(start))
        yield step
        while factor > 1:
            stage_penalty = target.scaled(factor)
            for _ in range(plan.stage_iterations):
                yield (step := update(step.point, stage_penalty))
                if step.settled(plan.stage_tolerance):
                    break
            factor *= plan.rate
        for final in until_settled(update, step.point, target, limits.tolerance, strongest):
            if final.last and (message := disagreement(loss, final.point)):
                warnings.warn(f"The result is in doubt, because {message}.", stacklevel=3)
            yield final

    return as_states(steps(), limits)


def until_settled(
    update: Update,
    point: LowRank,
    penalty: Penalty,
    tolerance: float,
    strongest: Penalty | None = None,
) -> Iterator[Step]:
    """Repeat `update` at one λ, and mark the step at which it settles as the last."""
    step = update(point, penalty)
    while not step.settled(tolerance) or (strongest and step.is_drifting(tolerance, strongest)):
        yield step
        step = update(step.point, penalty)
    yield replace(step, last=True)


def descend(
    next_point: Callable[[LowRank, Penalty], LowRank],
    loss: Loss,
    penalty: Penalty,
    continuation: Continuation | None,
    stopping: Stopping | None,
    initial_point: ArrayLike | LowRank | None,
    *,
    step_size: float = 0.0,
) -> Iterator[State]:
    """`with_continuation` for a bare rule Xᵏ ↦ Xᵏ⁺¹."""

    def update(point: LowRank, stage_penalty: Penalty) -> Step:
        moved = next_point(point, stage_penalty)
        value, movement = loss.value_at(moved), moved.distance(point)
        return Step(moved, stage_penalty, value, movement, step_size=step_size)

    start = starting_point(loss, initial_point)
    check_gradient(loss, start)
    return with_continuation(update, start, loss, penalty, continuation, stopping)
