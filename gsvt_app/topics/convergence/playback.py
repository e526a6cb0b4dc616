"""A race, computed by a worker and played back at a visible pace."""

import time
from collections import defaultdict
from dataclasses import asdict, dataclass, field

import pandas as pd

from gsvt_core.checks import Array
from gsvt_core.experiments.race import Lap, Problem, Settings
from gsvt_core.thresholding import svd

from ...jobs.job import Job
from ...ui import running
from ...ui.style import SOLVERS
from .task import run_race

Entry = tuple[Problem, Settings, tuple[str, ...]]


@dataclass(eq=False)
class Race:
    entry: Entry
    job: Job
    true_spectrum: Array
    playing: bool
    position: float = 0.0  # the iteration on show
    _ticked: float = field(default_factory=time.monotonic)

    @classmethod
    def begin(cls, entry: Entry, playing: bool) -> "Race":
        job = running.start("race", run_race, *entry, keep_all=True, shared_as=entry)
        return cls(
            entry, job, svd(entry[0].generate()[0])[1][: min(entry[0].rank + 12, 60)], playing
        )

    @property
    def computed(self) -> int:
        return next(
            (batch[-1].record.iteration for batch in reversed(self.job.updates) if batch), -1
        )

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
        self.playing = playing

    def step(self) -> None:
        self.playing, self.position = False, int(self.position) + 1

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
                **asdict(lap.record),
                "objective_at_final_lam": lap.final_objective,
                "error": lap.error,
            }
            for solver, laps in self.histories().items()
            for lap in laps
        ]
        return pd.DataFrame(rows).to_csv(index=False)

    def summary(self) -> str:
        problem, shown = self.entry[0], min(int(self.position), max(self.computed, 0))
        return (
            f"Iteration {shown} · {problem.size}×{problem.size}, rank {problem.rank}, "
            f"{problem.observed:.0%} observed, noise {problem.noise:g}"
        )

    def standings(self) -> str:
        rows = [
            "| Solver | Iterations | Seconds | Rank | Error | Status |",
            "|---|--:|--:|--:|--:|---|",
        ]
        for solver, (*_, lap) in self.histories().items():
            status = {None: "not finished", "converged": "converged"}.get(
                lap.stop_reason, "hit the iteration limit"
            )
            record = lap.record
            rows.append(
                f"| {SOLVERS[solver].label} | {record.iteration} | {record.seconds:.2f} | "
                f"{record.rank} | {lap.error:.2e} | {status} |"
            )
        return "\n".join(rows)

    def verdict(self) -> str:
        """Why GPG and IRNN ended as they did."""
        last = {solver: laps[-1] for solver, laps in self.histories().items()}
        if not (self.finished and self.job.status == "done" and {"gpg", "irnn"} <= last.keys()):
            return ""
        (problem, settings, _), gpg, irnn = self.entry, last["gpg"], last["irnn"]
        if irnn.record.rank < min(gpg.record.rank, problem.rank) and settings.weights == "iterate":
            return (
                f"**IRNN is stuck at rank {irnn.record.rank}.** It charges a zero singular value "
                "the steepest slope, ∇g(0), so that value returns only once λ is small enough. "
                "GPG sees that g levels off, and jumps."
            )
        if max(gpg.error, irnn.error) > 1.5 * min(gpg.error, irnn.error):
            winner = "GPG" if gpg.error < irnn.error else "IRNN"
            return f"**{winner} ends nearer the truth.** F is nonconvex, so paths can end apart."
        return (
            "**GPG and IRNN end alike.** When no singular value is held at zero, the looser "
            "bound costs IRNN only iterations."
        )
