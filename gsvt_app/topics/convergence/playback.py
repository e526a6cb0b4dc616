"""A race, computed by a worker and played back at a visible pace."""

import math
import time
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from gsvt_core.checks import Array
from gsvt_core.experiments.race import CORNER, Lap, Problem, Settings
from gsvt_core.thresholding import svd

from ...jobs.job import Job
from ...lesson.style import SOLVERS
from ...ui import running
from .sentences import compare
from .task import largest_entry, run_race

Entry = tuple[Problem, Settings, tuple[str, ...]]


@dataclass(eq=False)
class Race:
    entry: Entry
    job: Job
    true_spectrum: Array
    corners: tuple[Array, Array]  # of the truth and of what is known
    playing: bool = False
    position: float = math.inf  # the iteration on show
    _ticked: float = field(default_factory=time.monotonic)

    @classmethod
    def begin(cls, entry: Entry) -> "Race":
        """It shows all that has been computed, until the visitor takes over."""
        job = running.start("race", run_race, *entry, keep_all=True, shared_as=entry)
        truth, seen = entry[0].generate()
        spectrum, corner = svd(truth)[1][: min(entry[0].rank + 12, 60)], np.s_[:CORNER, :CORNER]
        return cls(entry, job, spectrum, (truth[corner].copy(), seen[corner].copy()))

    @property
    def computed(self) -> int:
        return next(
            (batch[-1].record.iteration for batch in reversed(self.job.updates) if batch), -1
        )

    @property
    def shown(self) -> int:
        return int(min(self.position, max(self.computed, 0)))

    @property
    def lowest(self) -> float:
        """The lowest F that any solver has reached, also beyond the iteration on show."""
        return min((lap.final_objective for batch in self.job.updates for lap in batch), default=0)

    @property
    def finished(self) -> bool:
        return not self.job.active and self.position >= self.computed

    @property
    def moving(self) -> bool:
        return not self.finished and (self.playing or self.position >= self.computed)

    def tick(self) -> None:
        """Slow at first, where most happens, then faster."""
        elapsed, self._ticked = min(time.monotonic() - self._ticked, 1), time.monotonic()
        if self.playing:
            self.position = min(
                self.position + elapsed * (15 + 0.6 * self.position), max(self.computed, 0)
            )

    def play(self, playing: bool) -> None:
        self.playing, self.position = playing, 0 if self.finished else self.shown

    def step(self) -> None:
        self.playing, self.position = False, 1 if self.finished else self.shown + 1

    def rewind(self) -> None:
        self.playing, self.position = False, 0

    def frozen(self) -> "Race":
        """As far as it is on show, whatever becomes of its job."""
        return replace(self, job=replace(self.job, status="done"), playing=False)

    def recipe(self) -> str:
        problem, settings, _ = self.entry
        g = settings.penalty
        shape = "".join(
            f", {symbol} = {getattr(g, name):g}"
            for name, symbol in (("gamma", "γ"), ("p", "p"))
            if name in {each.name for each in g.parameters}
        )
        largest = largest_entry(problem)
        lam = f"λ = {settings.last_lam * largest:.3g}"
        if settings.first_lam > settings.last_lam:
            lam += f" (lowered in stages from {settings.first_lam * largest:.3g})"
        start = "the data" if settings.start_from_data else "zero"
        return f"{g.label}, {lam}{shape}, μ = {settings.mu:g}, from {start}"

    def histories(self) -> dict[str, list[Lap]]:
        shown = defaultdict(list)
        for lap in (lap for batch in self.job.updates for lap in batch):
            if lap.record.iteration > self.position:
                break
            shown[lap.solver].append(lap)
        return shown

    def as_csv(self) -> str:
        rows = [
            {
                "solver": solver,
                **vars(lap.record),
                "objective_at_final_lam": lap.final_objective,
                "error": lap.error,
            }
            for solver, laps in self.histories().items()
            for lap in laps
        ]
        return pd.DataFrame(rows).to_csv(index=False)

    def summary(self) -> str:
        problem = self.entry[0]
        return (
            f"Iteration {self.shown} · {problem.size}×{problem.size}, rank {problem.rank}, "
            f"{problem.observed:.0%} observed, noise {problem.noise:g} · {self.recipe()}"
        )

    def standings(self) -> str:
        rows = [
            "| Solver | Iterations | Seconds | Rank | Error | Status |",
            "|---|--:|--:|--:|--:|---|",
        ]
        for solver, (*_, lap) in self.histories().items():
            status = {None: "not finished", "converged": "converged", "diverged": "diverged"}.get(
                lap.stop_reason, "hit the iteration limit"
            )
            record = lap.record
            if status == "converged" and not record.rank:
                status = "never left zero"
            rows.append(
                f"| {SOLVERS[solver].label} | {record.iteration} | {record.seconds:.2f} | "
                f"{record.rank} | {lap.error:.2e} | {status} |"
            )
        return "\n".join(rows)

    def verdict(self) -> str:
        """Why GPG and IRNN ended as they did."""
        if not (self.finished and self.job.status == "done"):
            return "The race is not over yet."
        if not {"gpg", "irnn"} <= (histories := self.histories()).keys():
            return "The table below shows how each solver ended."
        return compare(*self.entry[:2], histories["gpg"], histories["irnn"])
