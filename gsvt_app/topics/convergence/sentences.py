"""What a finished race shows."""

from collections.abc import Sequence
from itertools import pairwise

from gsvt_core.experiments.gain import CLOSE, iterations_to_arrive
from gsvt_core.experiments.race import Lap, Problem, Settings

from ...lesson.wording import counted

_ARRIVED = 0.25  # above this error, a solver has not found the matrix
_ALIKE = 1.5  # the ratio up to which two errors count as the same


def compare(problem: Problem, settings: Settings, *runs: Sequence[Lap]) -> str:
    """`runs` are GPG's laps and IRNN's."""
    if settings.mu > 1:
        return _endings(problem, settings, runs)
    if diverged := [run[-1].solver.upper() for run in runs if run[-1].stop_reason == "diverged"]:
        return f"**{' and '.join(diverged)} diverged.** Theorem 3 holds only for μ above 1."
    rises = sum(
        after.record.objective > before.record.objective * (1 + 1e-9)
        for before, after in pairwise(runs[0])
    )
    luck = (
        f"GPG's F rose in {counted(rises, 'step')}" if rises else "GPG's F happened never to rise"
    )
    return f"{_endings(problem, settings, runs)} With this μ nothing is guaranteed, and {luck}."


def _endings(problem: Problem, settings: Settings, runs: Sequence[Sequence[Lap]]) -> str:
    gpg, irnn = (run[-1] for run in runs)
    apart = max(gpg.error, irnn.error) > _ALIKE * min(gpg.error, irnn.error)
    held_back = irnn.record.rank < min(gpg.record.rank, problem.rank) and irnn.error > gpg.error
    if held_back and settings.weights == "iterate":
        return (
            f"**IRNN is stuck at rank {irnn.record.rank}**, so its curve ends high. It charges a "
            "zero singular value the steepest slope, ∇g(0), so that value stays at zero unless λ "
            "is small. GPG sees that g levels off, and jumps."
        )
    unfinished = [
        name for name, lap in (("GPG", gpg), ("IRNN", irnn)) if lap.stop_reason != "converged"
    ]
    limit = f"{' and '.join(unfinished)} hit the iteration limit."
    errors = f"{100 * gpg.error:.3g}% for GPG and {100 * irnn.error:.3g}% for IRNN"
    if min(gpg.error, irnn.error) > _ARRIVED:
        return (
            f"**Neither comes near the truth**: the error is {errors}. "
            f"{limit if unfinished else ''}"
        )
    if apart:
        why = limit if unfinished else "F is nonconvex, so paths can end apart."
        return (
            f"**{'GPG' if gpg.error < irnn.error else 'IRNN'} ends nearer the truth**: {errors}. "
            f"{why}"
        )
    if unfinished:
        return f"**GPG and IRNN end alike.** {limit}"
    ours, theirs = iterations_to_arrive(*([lap.final_objective for lap in run] for run in runs))
    if ours is None or theirs is None:
        return (
            f"**GPG and IRNN end alike** in their error, but {'GPG' if ours else 'IRNN'} ends at "
            "a lower F."
        )
    close = f"**GPG and IRNN end alike.** To bring F within {CLOSE - 1:.0%} of its lowest,"
    if ours == theirs:
        return f"{close} each takes {counted(ours, 'iteration')}."
    pace = f"{close} GPG takes {counted(ours, 'iteration')} and IRNN {theirs:,}"
    if ours < theirs:
        return f"{pace}, so **GPG is there first**, with {1 - ours / theirs:.0%} fewer."
    return (
        f"{pace}, so **IRNN is there first**. A tighter bound promises a better step, not a "
        "shorter race."
    )
