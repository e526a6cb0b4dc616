"""How much sooner GPG brings F down than IRNN, by start, penalty and shape."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..metrics import relative_error
from ..penalties import MCP, SCAD, Geman, Laplace, Logarithm, Lp, Penalty
from .race import Problem, Settings

PROBLEM = Problem(size=40, rank=4, observed=0.5, noise=0.1)
# Every penalty gets this threshold b*. It lies well above the noise's singular values, which reach
# about 1, and well below the four true ones, of which the observed half gives about 15 to 25.
THRESHOLD = 5.0
CLOSE = 1.01  # a solver has arrived once F is within this factor of the lowest that either reaches
MOST_ITERATIONS = 1500
SHAPES = ("gentle", "medium", "sharp")
# From nearly straight over the true singular values, to level well before them.
PENALTIES: tuple[tuple[Penalty, ...], ...] = (
    tuple(Lp(1, p) for p in (0.8, 0.5, 0.2)),
    tuple(SCAD(1, gamma) for gamma in (10.0, 3.0, 1.5)),
    tuple(Logarithm(1, gamma) for gamma in (0.1, 1.0, 10.0)),
    tuple(MCP(1, gamma) for gamma in (10.0, 3.0, 1.0)),
    tuple(Geman(1, gamma) for gamma in (20.0, 5.0, 1.0)),
    tuple(Laplace(1, gamma) for gamma in (20.0, 5.0, 1.0)),
)


@dataclass(frozen=True)
class Trial:
    """The iterations are None for a solver that never came close to the other's F."""

    penalty: str
    shape: str
    start: str  # "data" or "zero"
    seed: int
    gpg_iterations: int | None
    irnn_iterations: int | None
    gpg_error: float
    irnn_error: float

    @property
    def gain(self) -> float:
        """IRNN's iterations over GPG's."""
        return (self.irnn_iterations or math.inf) / (self.gpg_iterations or math.inf)


def settings_for(penalty: Penalty, start: str, problem: Problem) -> Settings:
    lam = penalty.with_threshold(THRESHOLD).weight / np.nanmax(np.abs(problem.generate()[1]))
    return Settings(
        penalty=penalty,
        first_lam=float(lam),
        last_lam=float(lam),
        start_from_data=start == "data",
        max_iterations=MOST_ITERATIONS,
    )


def iterations_to_arrive(*objectives: list[float]) -> list[int | None]:
    """For each run, the first iteration after 0 at which F is close to the lowest of all."""
    goal = CLOSE * min(map(min, objectives))
    return [next((k for k, F in enumerate(run) if k and goal >= F), None) for run in objectives]


def run_trial(penalty: Penalty, shape: str, start: str, seed: int) -> Trial:
    problem = replace(PROBLEM, seed=seed)
    (truth, seen), settings = problem.generate(), settings_for(penalty, start, problem)
    runs = [list(settings.solve(solver, seen)) for solver in ("gpg", "irnn")]
    ours, theirs = iterations_to_arrive(*([state.objective for state in run] for run in runs))
    errors = (round(relative_error(run[-1].to_array(), truth), 4) for run in runs)
    return Trial(penalty.label, shape, start, seed, ours, theirs, *errors)


def trials(seeds: range) -> Iterator[Trial]:
    for family in PENALTIES:
        for shape, penalty in zip(SHAPES, family, strict=True):
            for start in ("data", "zero"):
                yield from (run_trial(penalty, shape, start, seed) for seed in seeds)
