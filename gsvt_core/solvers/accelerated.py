"""Accelerated GPG, which finds its own step, and for completion its own λ."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from ..losses import Loss, check_gradient, check_loss, is_completion, known_entries
from ..lowrank import LowRank
from ..penalties import Penalty
from ..penalties.base import as_penalty
from .automatic.search import search
from .backtracking import BacktrackingUpdate
from .loop import (
    Continuation,
    Stopping,
    Update,
    as_states,
    as_stopping,
    starting_point,
    with_continuation,
    zeroing_lam,
)
from .momentum import MomentumUpdate
from .state import State
from .subspace import spectral_norm


def accelerated_gpg(
    loss: Loss,
    penalty: Penalty | None = None,
    *,
    stopping: Stopping | None = None,
    initial_point: ArrayLike | LowRank | None = None,
) -> Iterator[State]:
    """Minimise the same F as `gpg`, with momentum and a step that it finds itself.

    For a `CompletionLoss` it also uses a partial SVD, and is `method="auto"` of `complete`.

    Parameters
    ----------
    loss : Loss
        The smooth term h. Its `lipschitz` may be absent or wrong, because the step is shortened
        by backtracking.
    penalty : Penalty, optional
        The function g, with the final λ. Without it, `gsvt_core.solvers.automatic` chooses the fit,
        which needs a real `CompletionLoss` without gains.
    stopping : Stopping, optional
        When to stop.
    initial_point : array_like, optional
        The start, from which λ stays fixed. It needs a penalty. By default the start is zero, and λ
        falls in stages from where the first component enters.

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
    check_loss(loss)
    stopping = as_stopping(stopping)
    if penalty is None:
        observed = known_entries(loss, "accelerated_gpg without a penalty")
        if initial_point is not None:
            raise ValueError("initial_point needs a penalty, such as Logarithm(lam=1.0), got None")
        return as_states(search(observed, stopping.tolerance), stopping)
    penalty, start = as_penalty(penalty), starting_point(loss, initial_point)
    check_gradient(loss, start)
    update: Update
    if is_completion(loss):
        update, step = MomentumUpdate(loss, start), 1.0
    else:
        update = backtracking = BacktrackingUpdate(loss, start)
        step = backtracking.step
    plan = None
    if initial_point is None and penalty.weight:
        first = zeroing_lam(penalty, step * spectral_norm(loss.gradient_at(start)), step)
        plan = Continuation(start=first, rate=0.7, stage_tolerance=1e-3)
    return with_continuation(update, start, loss, penalty, plan, stopping)
