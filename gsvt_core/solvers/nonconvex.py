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
    """Generalized proximal gradient, equation (2).

    μ must exceed L(h), or Theorem 3 does not hold; the default is 1.1·L(h). With `check_mu=False`
    any positive μ is accepted, and F may then rise or diverge.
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
    """Iteratively reweighted nuclear norm (Lu et al., 2014): g is replaced by its tangent.

    `weights` says where ∇g is taken: at σ(Xᵏ) ("iterate", as published, which guarantees descent)
    or at σ of the gradient step ("gradient_step", as in the authors' code).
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
