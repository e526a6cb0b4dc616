"""Figures 3a and 3b and the phase diagrams: seeded trials, resumable, on any number of workers."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
from scipy.stats import binomtest

from ..checks import Array, whole_number
from ..losses import CompletionLoss
from ..metrics import relative_error
from ..penalties import L1, Logarithm, Penalty
from ..solvers import State, Stopping
from ..solvers.robust import DEFAULT_PENALTY, robust_alm
from ..threads import one_blas_thread
from .parallel import as_finished
from .race import NOISY, Problem, Settings

SUCCESS = 1e-3


@dataclass(frozen=True)
class Splitting:
    """Robust PCA with these penalties on the spectrum and on the entries, and no refit to help."""

    on_spectrum: Penalty
    on_entries: Penalty

    def solve(self, solver: str, seen: Array) -> Iterator[State]:
        limits = Stopping(tolerance=1e-5, max_iterations=500)
        return robust_alm(
            CompletionLoss(seen), self.on_spectrum, self.on_entries, refit=False, stopping=limits
        )


@dataclass(frozen=True, kw_only=True)
class Sweep:
    name: str
    entrants: Mapping[str, Settings | Splitting]  # by solver; after a colon, a variant of it
    ranks: tuple[int, ...]
    shares: tuple[float, ...] = (0.5,)
    size: int = 150
    noise: float = 0.0
    corrupting: bool = False  # whether a share is of entries corrupted, and not of those observed


# Each baseline has the settings that did best for it in benchmarks/tuning.py.
_FROM_DATA = replace(NOISY, start_from_data=True)
SWEEPS = {
    sweep.name: sweep
    for sweep in (
        Sweep(
            name="fig3a",
            ranks=(20, 22, 24, 28, 32, 34, 36, 38, 40, 42, 44),
            entrants={
                "alm": Settings(),
                "irnn": Settings(penalty=Logarithm(1, 3), stage_tolerance=1e-5),
                "gpg": Settings(stage_tolerance=1e-5),
                "auto": Settings(),
            },
        ),
        Sweep(
            name="fig3b",
            ranks=(15, 18, 20, 23, 25, 30),
            noise=0.1,
            entrants={
                "apgl": replace(NOISY, last_lam=0.02, rate=0.7),
                "irnn:zero": NOISY,
                "irnn": _FROM_DATA,
                "gpg": _FROM_DATA,
                "auto": Settings(),
            },
        ),
        Sweep(
            name="phase",
            size=60,
            ranks=tuple(range(2, 40, 4)),
            shares=tuple(tenths / 10 for tenths in range(1, 10)),
            entrants={"auto": Settings()},
        ),
        Sweep(
            name="outliers",
            size=80,
            ranks=tuple(range(4, 36, 4)),
            shares=(0.05, 0.15, 0.25, 0.35, 0.45, 0.55),
            corrupting=True,
            entrants={
                "robust:convex": Splitting(L1(), L1()),
                "robust:spectrum": Splitting(DEFAULT_PENALTY, L1()),
                "robust:entries": Splitting(L1(), DEFAULT_PENALTY),
                "robust:both": Splitting(DEFAULT_PENALTY, DEFAULT_PENALTY),
            },
        ),
    )
}


@dataclass(frozen=True)
class Trial:
    entrant: str
    rank: int
    share: float
    number: int
    seed: int


@dataclass(frozen=True)
class Point:
    """The trials of one entrant at one rank and sampling rate, with 95% intervals."""

    entrant: str
    rank: int
    share: float
    trials: int
    success: float
    success_low: float
    success_high: float
    error: float
    error_margin: float


def plan_trials(sweep: Sweep, trials: int, seed: int) -> list[Trial]:
    """List the trials of a sweep, with so many at each of its points."""
    numbers = range(whole_number("trials", trials))
    whole_number("seed", seed, 0)
    combinations = product(numbers, sweep.ranks, sweep.shares, sweep.entrants)
    return [
        Trial(entrant, rank, share, number, seed) for number, rank, share, entrant in combinations
    ]


def run_trial(sweep: Sweep, trial: Trial) -> tuple[Trial, float]:
    """Every entrant meets the same matrix, which depends on nothing but the trial's own fields."""
    seed = (trial.seed, trial.rank, round(1000 * trial.share), trial.number)
    problem = Problem(
        size=sweep.size, rank=trial.rank, observed=trial.share, noise=sweep.noise, seed=seed
    )
    if sweep.corrupting:
        problem = replace(problem, observed=1.0, corrupted=trial.share)
    with one_blas_thread():
        truth, seen = problem.generate()
        for state in sweep.entrants[trial.entrant].solve(trial.entrant.partition(":")[0], seen):
            # Well inside the mark, the verdict cannot change.
            if state.iteration % 20 == 0 and relative_error(state.to_array(), truth) < SUCCESS / 2:
                break
        return trial, relative_error(state.to_array(), truth)


def run_sweep(
    sweep: Sweep, trials: list[Trial], *, workers: int = 1, journal: Path | None = None
) -> Iterator[tuple[Trial, float]]:
    """Each trial's error. Those in `journal` are reused, and new ones are added to it at once."""
    finished = _read_journal(journal, sweep) if journal and journal.exists() else {}
    yield from ((trial, finished[trial]) for trial in trials if trial in finished)
    remaining = [(sweep, trial) for trial in trials if trial not in finished]
    for trial, error in as_finished(run_trial, remaining, workers):
        if journal:
            # The line break comes first, so that a line cut short cannot swallow the next.
            with journal.open("a") as file:
                file.write("\n" + json.dumps({**_identity(sweep), **asdict(trial), "error": error}))
        yield trial, error


def _identity(sweep: Sweep) -> dict[str, object]:
    return {"format": 1, "sweep": sweep.name, "size": sweep.size, "noise": sweep.noise}


def _read_journal(journal: Path, sweep: Sweep) -> dict[Trial, float]:
    finished = {}
    for line in journal.read_text(errors="replace").splitlines():
        try:
            entry = json.loads(line)
            if all(entry.pop(key) == value for key, value in _identity(sweep).items()):
                error = float(entry.pop("error"))
                finished[Trial(**entry)] = error
        except (ValueError, KeyError, TypeError, AttributeError):
            continue  # cut short by an interruption; that trial runs again
    return finished


def summarise(outcomes: Iterable[tuple[Trial, float]]) -> list[Point]:
    """Summarise the errors of the trials, with one row for each point of the sweep."""
    grouped = defaultdict(list)
    for trial, error in outcomes:
        grouped[trial.entrant, trial.rank, trial.share].append(error)
    points = []
    for key, unordered in sorted(grouped.items()):
        errors = np.sort(unordered)  # so that the sums do not depend on which worker was first
        count, wins = len(errors), int(np.sum(errors < SUCCESS))
        low, high = map(float, binomtest(wins, count).proportion_ci(method="wilson"))
        margin = 1.96 * float(errors.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
        points.append(Point(*key, count, wins / count, low, high, float(errors.mean()), margin))
    return points


def largest_recoverable_rank(size: int, share: float) -> float:
    """The rank r at which the degrees of freedom, r(2n − r), equal the entries observed."""
    return size * (1 - math.sqrt(1 - share))
