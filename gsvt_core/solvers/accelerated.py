"""Accelerated GPG for completion, which finds its own λ. docs/solvers.md explains how."""

from collections.abc import Iterator

from ..losses import CompletionLoss, check_loss
from ..lowrank import LowRank
from ..penalties import Penalty
from ..penalties.base import as_penalty
from .automatic.search import search
from .loop import Continuation, Stopping, as_states, with_continuation, zeroing_lam
from .momentum import MomentumUpdate
from .state import State
from .subspace import spectral_norm


def accelerated_gpg(
    loss: CompletionLoss, penalty: Penalty | None = None, *, stopping: Stopping | None = None
) -> Iterator[State]:
    """Complete a matrix by GPG with momentum and a partial SVD. This is `method="auto"`.

    Parameters
    ----------
    loss : CompletionLoss
        The known entries.
    penalty : Penalty, optional
        The function g, with the final λ. Without it, `gsvt_core.solvers.automatic` chooses the fit.
    stopping : Stopping, optional
        When to stop.

    Yields
    ------
    State
        The start, and then each iterate.

    Examples
    --------
    >>> from gsvt_core.losses import CompletionLoss
    >>> loss = CompletionLoss([[1, 2, 1], [2, float("nan"), 2], [3, 6, 3]])
    >>> *_, state = accelerated_gpg(loss)
    >>> state.rank, round(float(state.to_array()[1, 1]), 1)
    (1, 4.0)
    """
    check_loss(loss, CompletionLoss)
    stopping = stopping or Stopping()
    if penalty is None:
        return as_states(search(loss.observed, stopping.tolerance), stopping)
    start = LowRank.zeros(loss.shape)
    top = spectral_norm(loss.gradient_at(start))
    first = zeroing_lam(as_penalty(penalty), top)
    plan = Continuation(start=first, rate=0.7, stage_tolerance=1e-3)
    return with_continuation(MomentumUpdate(loss, start), start, loss, penalty, plan, stopping)
