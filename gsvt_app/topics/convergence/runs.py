"""A race as far as it has been computed, and as far as it is on show."""

import csv
import io
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from gsvt_core.experiments.race import Lap

from ...jobs.job import Job
from ...lesson.style import SOLVERS
from .sentences import compare
from .task import Entry, largest_entry


@dataclass(frozen=True, eq=False)
class Race:
    entry: Entry
    job: Job
    position: int  # the iteration on show, which may lie beyond the last

    @cached_property
    def laps(self) -> list[Lap]:
        return [lap for batch in self.job.updates for lap in batch]

    @property
    def computed(self) -> int:
        return self.laps[-1].record.iteration if self.laps else 0

    @property
    def shown(self) -> int:
        return min(self.position, self.computed)

    @property
    def lowest(self) -> float:
        """The lowest F that any solver has reached, also beyond the iteration on show."""
        return min((lap.final_objective for lap in self.laps), default=0)

    @property
    def finished(self) -> bool:
        return self.job.status == "done" and self.position >= self.computed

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

    @cached_property
    def histories(self) -> dict[str, list[Lap]]:
        shown = defaultdict(list)
        for lap in self.laps:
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
            for solver, laps in self.histories.items()
            for lap in laps
        ]
        writer = csv.DictWriter(file := io.StringIO(), rows[0] if rows else [], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return file.getvalue()

    def summary(self) -> str:
        problem = self.entry[0]
        return (
            f"{problem.size}×{problem.size}, rank {problem.rank}, "
            f"{problem.observed:.0%} observed, noise {problem.noise:g} · {self.recipe()}"
        )

    def standings(self) -> str:
        rows = [
            "| Solver | Iterations | Seconds | Rank | Error | Status |",
            "|---|--:|--:|--:|--:|---|",
        ]
        for solver, (*_, lap) in self.histories.items():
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
        if self.job.status in ("cancelled", "failed"):
            return "**The race was stopped**, so it has no result."
        if self.job.active:
            return "The race is not over yet, so its lowest F is not known."
        if not self.finished:
            return "The race is not over yet."
        if not {"gpg", "irnn"} <= (histories := self.histories).keys():
            return "The table, under *More about this run*, shows how each solver ended."
        return compare(*self.entry[:2], histories["gpg"], histories["irnn"])
