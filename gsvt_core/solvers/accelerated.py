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
    """GPG with momentum and a partial SVD.

    Without a penalty it chooses one from the data, and takes second-order steps where GPG's own
    leave the fit in doubt.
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
