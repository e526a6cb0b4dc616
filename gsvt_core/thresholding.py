"""Generalized singular value thresholding (Theorem 1), and the weighted problem (6)."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, finite_matrix, number_between, real_array
from .deferred import linalg
from .numerics import pool_violators
from .penalties.base import Penalty, as_penalty


def svd(matrix: Array) -> tuple[Array, Array, Array]:
    """The thin SVD. LAPACK's fast driver can fail to converge; the QR-based one then takes over."""
    try:
        return np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        return linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")


def shrink_spectrum(sigma: Array, penalty: Penalty, step: float = 1.0) -> Array:
    """Equation (10), for singular values in falling order."""
    # Theorem 2 keeps the order; the running minimum only guards it against rounding.
    return np.minimum.accumulate(penalty.prox(sigma, step), axis=-1)


def shrink_at(sigma: Array, penalty: Penalty, threshold: ArrayLike) -> Array:
    """Return Prox of `sigma`, in the units in which the penalty's threshold b* is `threshold`."""
    b_star = penalty.b_star()
    if b_star <= 1e-9:
        raise ValueError("this penalty sets nothing to zero, so it cannot lower the rank")
    unit = np.asarray(threshold) * (1 + 1e-9) / b_star
    return unit * penalty.prox(sigma / unit)


def gsvt(B: ArrayLike, g: Penalty, step: float = 1.0) -> Array:
    """Apply generalized singular value thresholding to a matrix.

    The result minimises step·Σ g(σᵢ(X)) + ‖X − B‖²/2 over X. By the paper's Theorem 1, it keeps B's
    singular vectors, and replaces each singular value by its Prox.

    Parameters
    ----------
    B : array_like
        A matrix of finite numbers.
    g : Penalty
        The penalty on each singular value.
    step : float, default 1
        Multiplies g.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from gsvt_core import MCP
    >>> np.diag(gsvt(np.diag([5.0, 3.0, 0.5]), MCP(lam=1, gamma=2))).tolist()
    [5.0, 3.0, 0.0]
    """
    penalty, step = as_penalty(g, "g"), number_between("step", step)
    u, sigma, vt = svd(finite_matrix("B", B))
    return (u * shrink_spectrum(sigma, penalty, step)) @ vt


def weighted_objective(X: ArrayLike, B: ArrayLike, weights: ArrayLike) -> float:
    """Σ wᵢσᵢ(X) + ‖X − B‖²/2, equation (6)."""
    point = finite_matrix("X", X)
    distance = np.linalg.norm(point - finite_matrix("B", B))
    return float(real_array("weights", weights) @ svd(point)[1] + distance**2 / 2)


def weighted_svt(B: ArrayLike, weights: ArrayLike, *, naive: bool = False) -> Array:
    """The minimiser of (6) for any weights, or with `naive` formula (7), which may miss it.

    Shrinking can put the singular values out of order. The true minimiser projects them back onto
    the nonincreasing cone.
    """
    u, sigma, vt = svd(finite_matrix("B", B))
    shrinkage = real_array("weights", weights)
    if shrinkage.shape != sigma.shape or not np.all(np.isfinite(shrinkage) & (shrinkage >= 0)):
        raise ValueError(f"weights must be {len(sigma)} numbers of at least 0, got {weights!r}")
    shrunk = sigma - shrinkage
    if not naive:
        levels, edges = pool_violators(-shrunk, np.ones_like(shrunk))
        shrunk = np.repeat(-levels, np.diff(edges))
    return (u * np.maximum(shrunk, 0)) @ vt
