"""The paper's convex baselines, both on the nuclear norm: APGL and ALM."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..losses import CompletionLoss, Loss, half_square, known_entries, lipschitz_of
from ..lowrank import LowRank
from ..penalties import L1, Penalty
from .loop import Continuation, Step, Stopping, descend, with_continuation
from .state import State
from .subspace import StepSVD, spectral_norm


def apgl(
    loss: Loss,
    penalty: L1,
    *,
    continuation: Continuation | None = None,
    stopping: Stopping | None = None,
    initial_point: ArrayLike | LowRank | None = None,
) -> Iterator[State]:
    """Minimise λ‖X‖* + h(X) by accelerated proximal gradient (Toh and Yun, 2010), with restarts.

    Parameters
    ----------
    loss : Loss
        The smooth term h.
    penalty : L1
        The final λ.
    continuation : Continuation, optional
        How to lower λ in stages. By default λ is fixed.
    stopping : Stopping, optional
        When to stop.
    initial_point : array_like, optional
        The start. By default it is zero.

    Yields
    ------
    State
        The start, and then each iterate.

    Examples
    --------
    >>> from gsvt_core import L1
    >>> from gsvt_core.losses import CompletionLoss
    >>> loss = CompletionLoss([[1, 2, 1], [2, float("nan"), 2], [3, 6, 3]])
    >>> *_, state = apgl(loss, L1(0.001), continuation=Continuation(start=5))
    >>> state.rank, round(float(state.to_array()[1, 1]), 1)
    (1, 4.0)
    """
    step, svd_of_sum = 1 / lipschitz_of(loss), StepSVD()
    if not isinstance(penalty, L1):
        raise ValueError(f"penalty must be L1(lam) for the convex method apgl, got {penalty!r}")
    previous, run_length = LowRank.zeros(loss.shape), 0

    def next_point(X: LowRank, g: Penalty) -> LowRank:
        nonlocal previous, run_length
        Y = X.extrapolate(previous, run_length / (run_length + 3))
        moved = svd_of_sum.prox(Y, -step * loss.gradient_at(Y), g, step, X)
        # By the cosine rule: the gradient step from Y points against the direction of travel.
        overshot = moved.distance(Y) ** 2 + moved.distance(X) ** 2 < X.distance(Y) ** 2
        previous, run_length = X, 0 if overshot else run_length + 1
        return moved

    return descend(next_point, loss, penalty, continuation, stopping, initial_point, step_size=step)


def alm(loss: CompletionLoss, *, stopping: Stopping | None = None) -> Iterator[State]:
    """Find the matrix of least nuclear norm that agrees with the known entries.

    This is the inexact augmented Lagrangian method (Lin, Chen and Ma, 2009). The λ of its states is
    the threshold 1/ρ. That stops falling at a floor, because a ρ that grows without bound freezes
    the iterates short of the minimiser.

    Parameters
    ----------
    loss : CompletionLoss
        The known entries, without gains.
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
    >>> *_, state = alm(loss)
    >>> state.rank, round(float(state.to_array()[1, 1]), 1)
    (1, 4.0)
    """
    values = known_entries(loss, "alm", allow_complex=True).values
    top = spectral_norm(loss.pull_back(values)) or 1.0
    multiplier, residual, svd_of_sum = np.zeros_like(values), -values, StepSVD()

    def update(X: LowRank, g: Penalty) -> Step:
        nonlocal multiplier, residual
        moved = svd_of_sum.prox(X, loss.pull_back(g.weight * multiplier - residual), g, 1.0, X)
        residual = loss.residual(moved)
        multiplier = multiplier - residual / g.weight
        movement = max(moved.distance(X), float(np.linalg.norm(residual)))
        return Step(moved, g, half_square(residual), movement)

    falling = Continuation(start=top, rate=0.9, stage_iterations=1)
    start = LowRank.zeros(loss.shape)
    return with_continuation(update, start, loss, L1(0.02 * top), falling, stopping)
