"""Several solvers on one random completion problem, from one start."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..checks import Array, one_of
from ..completion import Record
from ..losses import CompletionLoss
from ..metrics import relative_error
from ..penalties import L1, Logarithm, Penalty
from ..solvers import Continuation, State, Stopping, accelerated_gpg, alm, apgl, gpg, irnn
from ..solvers.loop import objective

SOLVERS = ("gpg", "irnn", "apgl", "alm", "auto")
_SPECTRUM, CORNER = 60, 12
DIVERGED_ERROR = 10.0  # an estimate this many times the truth's size away does not come back


@dataclass(frozen=True, kw_only=True)
class Problem:
    """M = M₁M₂ + noise·E with standard normal factors and noise, as in the paper."""

    size: int = 150
    rank: int = 20
    observed: float = 0.5
    noise: float = 0.0
    seed: int | tuple[int, ...] = 0
    corrupted: float = field(default=0.0, repr=False)  # the share off by up to 10 times the spread

    def generate(self) -> tuple[Array, Array]:
        """(the noise-free matrix, the noisy one with NaN where unobserved)."""
        rng, n = np.random.default_rng(self.seed), self.size
        truth = rng.standard_normal((n, self.rank)) @ rng.standard_normal((self.rank, n))
        seen = truth + self.noise * rng.standard_normal((n, n))
        seen.flat[rng.permutation(n * n)[max(round(self.observed * n * n), 1) :]] = np.nan
        spoilt = rng.permutation(n * n)[: round(self.corrupted * n * n)]
        seen.flat[spoilt] += truth.std() * rng.uniform(-10, 10, len(spoilt))
        return truth, seen


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What GPG, IRNN and APGL share. λ is in multiples of the largest observed magnitude.

    The defaults are the paper's noise-free schedule. ALM and the fast solver use none of this.
    """

    penalty: Penalty = field(default_factory=lambda: Logarithm(1, 10))
    first_lam: float = 0.9
    last_lam: float = 0.9e-5
    rate: float = 0.9
    mu: float = 1.1
    weights: str = "iterate"
    start_from_data: bool = False  # X⁰ = P_Ω(M) instead of 0
    stage_tolerance: float = 1e-4
    max_iterations: int = 3000
    check_mu: bool = True  # False lets μ be 1 or less, where Theorem 3 does not hold

    def final_penalty(self, seen: Array) -> Penalty:
        return self.penalty.scaled(self.last_lam * np.nanmax(np.abs(seen)) / self.penalty.weight)

    def solve(self, solver: str, seen: Array) -> Iterator[State]:
        one_of("solver", solver, SOLVERS)
        loss, g = CompletionLoss(seen), self.final_penalty(seen)
        stopping = Stopping(tolerance=1e-6, max_iterations=self.max_iterations)
        if solver in ("auto", "alm"):
            return (accelerated_gpg if solver == "auto" else alm)(loss, stopping=stopping)
        first = g.weight * self.first_lam / self.last_lam
        plan = Continuation(start=first, rate=self.rate, stage_tolerance=self.stage_tolerance)
        start = np.nan_to_num(seen) if self.start_from_data else None
        shared: dict[str, Any] = {
            "continuation": plan,
            "stopping": stopping,
            "initial_point": start,
        }
        if solver == "apgl":
            return apgl(loss, L1(g.weight), **shared)
        shared |= {"mu": self.mu, "check_mu": self.check_mu}
        if solver == "gpg":
            return gpg(loss, g, **shared)
        return irnn(loss, g, weights=self.weights, **shared)


NOISY = Settings(first_lam=10, last_lam=1)


@dataclass(frozen=True, eq=False)
class Lap:
    """One iteration of one solver."""

    solver: str
    record: Record
    final_objective: float  # F at the final λ: one yardstick for all stages and solvers
    error: float
    spectrum: Array
    stop_reason: str | None
    corner: Array  # of the estimate, to draw


def race(problem: Problem, settings: Settings, solvers: Sequence[str]) -> Iterator[Lap]:
    """Iteration 0 of every solver, then iteration 1 of every solver, and so on."""
    truth, seen = problem.generate()
    yardstick = settings.final_penalty(seen)

    def laps(solver: str) -> Iterator[Lap]:
        for state in settings.solve(solver, seen):
            estimate = state.to_array()
            error = relative_error(estimate, truth)
            has_diverged = not settings.check_mu and error > DIVERGED_ERROR
            yield Lap(
                solver,
                Record.of(state),
                objective(yardstick, state.point, state.loss),
                error,
                state.s[:_SPECTRUM].astype(np.float32),
                "diverged" if has_diverged else state.stop_reason,
                estimate[:CORNER, :CORNER].astype(np.float16),
            )
            if has_diverged:
                return

    return heapq.merge(*map(laps, solvers), key=lambda lap: lap.record.iteration)
