"""What a finished race shows."""

from collections.abc import Sequence
from itertools import pairwise

from gsvt_core.experiments.gain import CLOSE, iterations_to_arrive
from gsvt_core.experiments.race import Lap, Problem, Settings

from ...lesson.wording import counted

_ARRIVED = 0.25  # above this error, a solver has not found the matrix
_ALIKE = 1.5  # the ratio up to which two errors count as the same
_TINY_LAM = 1e-3  # of the largest entry; a step is then within a few digits of the tolerance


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
    errors = f"{100 * gpg.error:.3g}% for GPG and {100 * irnn.error:.3g}% for IRNN"
    if stopped := [lap for lap in (gpg, irnn) if lap.stop_reason != "converged"]:
        names = " and ".join(lap.solver.upper() for lap in stopped)
        return (
            f"**{names} had not finished** at the limit of {stopped[0].record.iteration:,} "
            f"iterations, so this race has no result. The error so far is {errors}."
        )
    held_back = irnn.record.rank < min(gpg.record.rank, problem.rank) and irnn.error > gpg.error
    if held_back and settings.weights == "iterate":
        return (
            f"**IRNN is stuck at rank {irnn.record.rank}**, while GPG reaches rank "
            f"{gpg.record.rank}. IRNN charges a zero singular value the steepest slope, ∇g(0), and "
            f"here no pull is strong enough to overcome that. The error is {errors}."
        )
    if min(gpg.error, irnn.error) > _ARRIVED:
        doubt = (
            " With so small a λ the steps are tiny, and can pass for convergence too early."
            if settings.last_lam < _TINY_LAM
            else ""
        )
        return f"**Neither comes near the truth**: the error is {errors}.{doubt}"
    if max(gpg.error, irnn.error) > _ALIKE * min(gpg.error, irnn.error):
        winner = "GPG" if gpg.error < irnn.error else "IRNN"
        return f"**{winner} ends nearer the truth**: the error is {errors}."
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
