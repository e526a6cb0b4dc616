"""The matrix on the page, its holes, and what becomes of them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.experiments.stepwise import SIZE, Iteration, iterations, small_problem
from gsvt_core.metrics import relative_error

from ...lesson.marks import as_cells, as_text, stroke_of
from ...lesson.wording import counted

SHAPE = SIZE, SIZE
_RECOVERED = 0.02  # a relative error that the eye cannot see in the pictures


@dataclass(frozen=True)
class Puzzle:
    rank: int
    share: float
    seed: int
    holes: str  # painted over the random ones
    shown: str
    convex: bool

    @cached_property
    def truth(self) -> Array:
        return small_problem(self.rank, self.share, self.seed)[0]

    @cached_property
    def known(self) -> Array:
        drawn = small_problem(self.rank, self.share, self.seed)[1]
        return (drawn | as_cells(self.shown, SHAPE)) & ~as_cells(self.holes, SHAPE)

    @property
    def seen(self) -> Array:
        return np.where(self.known, self.truth, np.nan)

    @property
    def unknowns(self) -> int:
        return self.rank * (2 * SIZE - self.rank)

    def painted(self, numbers: list[int]) -> dict[str, str]:
        """A stroke begun on an entry makes holes, and one begun on a hole fills them."""
        stroke, first = stroke_of(numbers, SHAPE)
        holes, shown = as_cells(self.holes, SHAPE) & ~stroke, as_cells(self.shown, SHAPE) & ~stroke
        (holes if self.known[first] else shown)[stroke] = True
        return {"holes": as_text(holes), "shown": as_text(shown)}


@lru_cache(maxsize=64)
def run_of(puzzle: Puzzle) -> list[Iteration]:
    return iterations(puzzle.seen, puzzle.convex) if puzzle.known.any() else []


def outcome_at(puzzle: Puzzle, step: int) -> str:
    """The verdict at the end of the run, and until then only how far it has come."""
    run = run_of(puzzle)
    if step >= 2 * len(run):
        return outcome(puzzle)
    return (
        f"**The run is not over**: this is iteration {(step + 1) // 2} of {len(run)}. Press Play "
        "to see how it ends."
    )


def outcome(puzzle: Puzzle) -> str:
    if not (run := run_of(puzzle)):
        return "**Nothing is known**, so there is nothing to pull the estimate from 0."
    error, known, rank = (
        relative_error(run[-1].after.to_array(), puzzle.truth),
        puzzle.known,
        puzzle.rank,
    )
    ending = f"After {counted(len(run), 'iteration')} the error is {error:.1%}."
    counts = {
        f"{kind} {at + 1}": count
        for kind, axis in (("row", 1), ("column", 0))
        for at, count in enumerate(known.sum(axis))
    }
    line = min(counts, key=counts.__getitem__)
    if not counts[line]:
        return (
            f"**{line.capitalize()} cannot come back.** {ending} It could be any mix of the "
            "others, and the rank would not grow. No known entry pulls on it, so it stays 0."
        )
    if known.sum() < puzzle.unknowns:
        return (
            f"**Too few entries are known.** {ending} With fewer than there are unknowns, many "
            f"matrices of rank {rank} fit them all, and no method can tell which is true."
        )
    if counts[line] < rank:
        return (
            f"**{line.capitalize()} is not pinned down.** {ending} It is a mix of {rank} patterns, "
            f"so it needs {rank} known entries, and has {counts[line]}."
        )
    if error < _RECOVERED:
        return (
            f"**Recovered.** {ending} Few patterns explain the known entries, and they fix the "
            "rest."
        )
    excuse = (
        "The nuclear norm needs more to spare than a penalty that levels off."
        if puzzle.convex
        else (
            "The count alone promises nothing: it matters where they lie, and near the limit this "
            "short run falls short."
        )
    )
    return (
        f"**Not recovered**, though there are as many known entries as unknowns. {ending} {excuse}"
    )


def python_script(puzzle: Puzzle) -> str:
    edits = "".join(
        f"known.flat[{np.flatnonzero(as_cells(text, SHAPE)).tolist()}] = {value}\n"
        for text, value in ((puzzle.shown, True), (puzzle.holes, False))
        if text
    )
    return f"""
import numpy as np
from gsvt_core.experiments.stepwise import iterations, small_problem
from gsvt_core.metrics import relative_error

truth, known = small_problem(rank={puzzle.rank}, share={puzzle.share}, seed={puzzle.seed})
{edits}for iteration in iterations(np.where(known, truth, np.nan), convex={puzzle.convex}):
    pulled, thresholded = iteration.pulled(), iteration.after.to_array()
print(f"{{relative_error(thresholded, truth):.1%}}")
"""
