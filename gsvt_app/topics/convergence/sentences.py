"""What a finished race shows."""

from gsvt_core.experiments.race import Lap, Problem, Settings

_ARRIVED = 0.25  # above this error, a solver has not found the matrix
_ALIKE = 1.5  # the ratio up to which two errors count as the same


def compare(problem: Problem, settings: Settings, gpg: Lap, irnn: Lap) -> str:
    apart = max(gpg.error, irnn.error) > _ALIKE * min(gpg.error, irnn.error)
    held_back = irnn.record.rank < min(gpg.record.rank, problem.rank) and irnn.error > gpg.error
    if held_back and settings.weights == "iterate":
        return (
            f"**IRNN is stuck at rank {irnn.record.rank}.** It charges a zero singular value "
            "the steepest slope, ∇g(0), so that value returns only once λ is small enough. "
            "GPG sees that g levels off, and jumps."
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
    ours, theirs = gpg.record.iteration, irnn.record.iteration
    if unfinished:
        pace = limit
    elif ours == theirs:
        pace = f"Each takes {ours} iterations."
    elif ours < theirs:
        pace = f"GPG is there first, in {ours} iterations against {theirs}."
    else:
        pace = (
            f"IRNN is there first, in {theirs} iterations against {ours}: a tighter bound promises "
            "a better step, not a shorter race."
        )
    return f"**GPG and IRNN end alike.** {pace}"
