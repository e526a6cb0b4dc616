"""The matrix on the page, its holes, and what becomes of them."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.experiments.convex_limits import least_nuclear_norm
from gsvt_core.experiments.stepwise import SIZE, Iteration, iterations, small_problem
from gsvt_core.experiments.two_holes import total_penalty
from gsvt_core.metrics import relative_error

from ...lesson.marks import as_cells, as_text, stroke_of
from ...lesson.wording import counted

SHAPE = SIZE, SIZE
RECOVERED = 0.02  # a relative error that the eye cannot see in the pictures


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


@lru_cache(maxsize=24)
def run_of(puzzle: Puzzle) -> list[Iteration]:
    return iterations(puzzle.seen, puzzle.convex) if puzzle.known.any() else []


def final_error(puzzle: Puzzle) -> float:
    run = run_of(puzzle)
    return relative_error(run[-1].after.to_array(), puzzle.truth) if run else 1.0


@lru_cache(maxsize=256)
def outcome(puzzle: Puzzle) -> str:
    """The verdict at the end of the run."""
    if not (run := run_of(puzzle)):
        return "**Nothing is known**, so there is nothing to pull the estimate from 0."
    error = final_error(puzzle)
    ending = f"After {counted(len(run), 'iteration')} the error is {error:.1%}."
    if shortage := _shortage(puzzle):
        return f"{shortage} {ending}"
    if error < RECOVERED:
        return (
            f"**Recovered.** {ending} Few patterns explain the known entries, and they fix the "
            "rest."
        )
    return f"{_why_not(puzzle, run[-1])} {ending}"


def _shortage(puzzle: Puzzle) -> str:
    """Why no method could succeed, if a count shows that."""
    known, rank = puzzle.known, puzzle.rank
    counts = {
        f"{kind} {at + 1}": count
        for kind, axis in (("Row", 1), ("Column", 0))
        for at, count in enumerate(known.sum(axis))
    }
    line = min(counts, key=counts.__getitem__)
    if not counts[line]:
        return (
            f"**{line} cannot come back.** It could be any mix of the others, and the rank would "
            "not grow. No known entry pulls on it, so it stays 0."
        )
    if known.sum() < puzzle.unknowns:
        return (
            "**Too few entries are known.** With fewer than there are unknowns, many matrices of "
            f"rank {rank} fit them all, and no method can tell which is true."
        )
    if counts[line] < rank:
        return (
            f"**{line} is not pinned down.** It is a mix of {rank} patterns, so it needs {rank} "
            f"known entries, and has {counts[line]}."
        )
    return ""


def _why_not(puzzle: Puzzle, last: Iteration) -> str:
    """A penalty is blamed only when a wrong matrix is at hand that it really prefers."""
    truth = puzzle.truth
    if puzzle.convex:
        rival = least_nuclear_norm(puzzle.seen)
    else:
        rival = np.where(puzzle.known, truth, last.after.to_array())
    distance = relative_error(rival, truth)
    its_penalty, true_penalty = total_penalty(last.penalty, [rival, truth])
    if distance >= RECOVERED and its_penalty < true_penalty:
        return (
            f"**{'The nuclear norm' if puzzle.convex else 'Even the logarithm'} prefers a wrong "
            f"matrix.** One that is {distance:.0%} from the truth fits every known entry, and pays "
            "less penalty than the truth does. No solver could mend that."
        )
    if puzzle.convex and distance < RECOVERED:
        return (
            "**This run ended short, but the nuclear norm is not to blame.** Of the matrices that "
            f"fit the known entries, the one that it likes best is within {RECOVERED:.0%} of the "
            "truth."
        )
    if last.after.stop_reason != "converged":
        return "**The run was stopped while it was still moving**, so it proves nothing either way."
    return (
        "**GPG has come to rest away from the truth.** Its steps have shrunk to a millionth of the "
        "estimate's size."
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
