"""The paper's two solvers for problem (1): GPG and IRNN."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..checks import number_between, one_of
from ..losses import Loss, check_loss
from ..lowrank import LowRank
from ..penalties import Penalty
from ..penalties.scalar import ScalarProblem
from ..thresholding import shrink_spectrum
from .loop import Continuation, Stopping, descend
from .state import State
from .subspace import StepSVD

WEIGHT_RULES = ("iterate", "gradient_step")


def gpg(
    loss: Loss,
    penalty: Penalty,
    *,
    mu: float | None = None,
    check_mu: bool = True,
    continuation: Continuation | None = None,
    stopping: Stopping | None = None,
    initial_point: ArrayLike | LowRank | None = None,
) -> Iterator[State]:
    """Minimise F(X) = Σ g(σᵢ(X)) + h(X) by the paper's generalized proximal gradient method.

    Each iteration is equation (2): a gradient step on h, and then GSVT. F never rises, but the run
    may settle at a point that is not the lowest.

    Parameters
    ----------
    loss : Loss
        The smooth term h.
    penalty : Penalty
        The function g, with the final λ.
    mu : float, optional
        The gradient is divided by μ. Theorem 3 needs it to exceed L(h), and the default is
        1.1·L(h).
    check_mu : bool, default True
        If False, any positive μ is accepted, and F may then rise or diverge.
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
    >>> from gsvt_core import MCP
    >>> from gsvt_core.losses import CompletionLoss
    >>> loss = CompletionLoss([[1, 2, 1], [2, float("nan"), 2], [3, 6, 3]])
    >>> *_, state = gpg(loss, MCP(0.1), continuation=Continuation(start=5))
    >>> state.rank, round(float(state.to_array()[1, 1]), 1)
    (1, 4.0)
    """
    step, svd_of_sum = 1 / _checked_mu(mu, loss, check_mu), StepSVD()

    def next_point(X: LowRank, g: Penalty) -> LowRank:
        u, sigma, vt = svd_of_sum(X, -step * loss.gradient_at(X))
        return LowRank.trimmed(u, shrink_spectrum(sigma, g, step), vt)

    return descend(next_point, loss, penalty, continuation, stopping, initial_point)


def irnn(
    loss: Loss,
    penalty: Penalty,
    *,
    weights: str = "iterate",
    mu: float | None = None,
    check_mu: bool = True,
    continuation: Continuation | None = None,
    stopping: Stopping | None = None,
    initial_point: ArrayLike | LowRank | None = None,
) -> Iterator[State]:
    """Minimise the same F as `gpg`, by the iteratively reweighted nuclear norm (Lu et al., 2014).

    Each iteration replaces g by its tangent, and so shrinks each singular value by a slope of g.

    Parameters
    ----------
    loss : Loss
        The smooth term h.
    penalty : Penalty
        The function g, with the final λ.
    weights : {"iterate", "gradient_step"}, default "iterate"
        Where the tangent is taken. "iterate" is the published rule, under which F never rises, but
        a singular value of 0 may never grow. "gradient_step" is the rule in the authors' code.
    mu : float, optional
        The gradient is divided by μ. Theorem 3 needs it to exceed L(h), and the default is
        1.1·L(h).
    check_mu : bool, default True
        If False, any positive μ is accepted, and F may then rise or diverge.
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
    >>> from gsvt_core import MCP
    >>> from gsvt_core.losses import CompletionLoss
    >>> loss = CompletionLoss([[1, 2, 1], [2, float("nan"), 2], [3, 6, 3]])
    >>> *_, state = irnn(loss, MCP(0.1), continuation=Continuation(start=5))
    >>> state.rank, round(float(state.to_array()[1, 1]), 1)
    (1, 4.0)
    """
    one_of("weights", weights, WEIGHT_RULES)
    step, svd_of_sum = 1 / _checked_mu(mu, loss, check_mu), StepSVD()

    def next_point(X: LowRank, g: Penalty) -> LowRank:
        u, sigma, vt = svd_of_sum(X, -step * loss.gradient_at(X))
        anchor = np.pad(X.s, (0, len(sigma) - X.rank)) if weights == "iterate" else sigma
        shrunk = np.maximum(sigma - ScalarProblem(g, step).slope(anchor), 0)
        order = np.argsort(-shrunk, kind="stable")  # already in order if g is concave
        return LowRank.trimmed(u[:, order], shrunk[order], vt[order])

    return descend(next_point, loss, penalty, continuation, stopping, initial_point)


def _checked_mu(mu: float | None, loss: Loss, check_mu: bool) -> float:
    check_loss(loss)
    lipschitz = number_between("loss.lipschitz", loss.lipschitz)
    return 1.1 * lipschitz if mu is None else number_between("mu", mu, lipschitz if check_mu else 0)
