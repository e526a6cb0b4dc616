"""The paper's two solvers for problem (1): GPG and IRNN."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, number_between, one_of
from ..losses import Loss, check_loss, lipschitz_of
from ..lowrank import LowRank
from ..penalties import Penalty
from ..penalties.scalar import ScalarProblem
from .loop import Continuation, Stopping, descend, starting_point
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
        return svd_of_sum.prox(X, -step * loss.gradient_at(X), g, step, X)

    return descend(next_point, loss, penalty, continuation, stopping, initial_point, step_size=step)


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

    Warns
    -----
    UserWarning
        If the run cannot leave zero, because ∇g(0) is infinite.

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
        slope = ScalarProblem(g, step).slope
        charges = slope(np.pad(X.s, (0, min(X.shape) - X.rank)))

        def threshold() -> float:
            if weights == "iterate":
                return charges[-1]
            # No σ below both b* and the least slope up to there can survive.
            return min(b_star := g.b_star(step), slope(np.linspace(0, b_star, 33)).min())

        def shrink(sigma: Array) -> Array:
            charge = charges[: sigma.shape[-1]] if weights == "iterate" else slope(sigma)
            return np.maximum(sigma - charge, 0)

        return svd_of_sum.shrunk(X, -step * loss.gradient_at(X), shrink, threshold, X)

    states = descend(
        next_point, loss, penalty, continuation, stopping, initial_point, step_size=step
    )
    penalty.prox(2 * penalty.b_star())  # This checks the gradient of a penalty of one's own.
    is_stuck = weights == "iterate" and np.isinf(ScalarProblem(penalty).slope(0.0))
    if is_stuck and not starting_point(loss, initial_point).rank:
        warnings.warn(
            "irnn cannot leave zero: it shrinks a singular value of 0 by ∇g(0), which is infinite "
            "for this penalty. Give an initial_point, or weights='gradient_step', or use gpg.",
            stacklevel=2,
        )
    return states


def _checked_mu(mu: float | None, loss: Loss, check_mu: bool) -> float:
    if mu is None:
        return 1.1 * lipschitz_of(loss)
    check_loss(loss)
    can_check = check_mu and loss.lipschitz is not None
    return number_between("mu", mu, lipschitz_of(loss) if can_check else 0)
