"""Generalized singular value thresholding (Theorem 1), and the weighted problem (6)."""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .checks import Array, at_least_zero, finite_matrix, real_array
from .decomposition import Factors, shrunk_svd, svd
from .numerics import pool_violators
from .penalties.base import Penalty, as_penalty


def shrink_spectrum(sigma: Array, penalty: Penalty, step: float = 1.0) -> Array:
    """Equation (10), for singular values in falling order."""
    # On a small matrix, the checks of `prox` would take a large share of the time.
    is_plain = (
        sigma.ndim == 1 and type(penalty).prox is Penalty.prox and not penalty._vanishes(step)
    )
    shrunk = penalty._prox(sigma, step) if is_plain else penalty.prox(sigma, step)
    # Theorem 2 keeps the order; the running minimum only guards it against rounding.
    return np.minimum.accumulate(shrunk, axis=-1)


def shrink_at(sigma: Array, penalty: Penalty, threshold: ArrayLike) -> Array:
    """Return Prox of `sigma`, in the units in which the penalty's threshold b* is `threshold`."""
    b_star = penalty.b_star()
    if b_star <= 1e-9:
        raise ValueError("this penalty sets nothing to zero, so it cannot lower the rank")
    unit = np.asarray(threshold) * (1 + 1e-9) / b_star
    return unit * penalty.prox(sigma / unit)


def gsvt(B: ArrayLike, g: Penalty, step: float = 1.0, *, dtype: DTypeLike = np.float64) -> Array:
    """Apply generalized singular value thresholding to a matrix, or to each of a stack.

    The result minimises step·Σ g(σᵢ(X)) + ‖X − B‖²/2 over X. By the paper's Theorem 1, it keeps B's
    singular vectors, and replaces each singular value by its Prox. Those that become 0 are not
    computed, where it can be shown that this changes nothing.

    Parameters
    ----------
    B : array_like, shape (..., m, n)
        Finite numbers, real or complex.
    g : Penalty
        The penalty on each singular value.
    step : float, default 1
        Multiplies g. For a curved g it is not the threshold: see `Penalty.with_threshold`.
    dtype : dtype, default float64
        With float32 or complex64, the result is rounded to single precision. It is complex if B is.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> from gsvt_core import MCP
    >>> np.diag(gsvt(np.diag([5.0, 3.0, 0.5]), MCP(lam=1, gamma=2))).tolist()
    [5.0, 3.0, 0.0]
    """
    u, s, vt = _factors(B, g, step)
    return _in_precision((u * s[..., None, :]) @ vt, dtype)


def gsvt_factors(
    B: ArrayLike, g: Penalty, step: float = 1.0, *, dtype: DTypeLike = np.float64
) -> Factors:
    """Return the result of `gsvt` as an SVD, without its zero singular values.

    Parameters
    ----------
    B, g, step, dtype
        As for `gsvt`.

    Returns
    -------
    u, s, vt : ndarray
        Of shapes (..., m, r), (..., r) and (..., r, n), as from `numpy.linalg.svd`. For a stack, r
        is the greatest rank, and the factors of the other matrices are padded with zeros.

    Examples
    --------
    >>> from gsvt_core import MCP
    >>> u, s, vt = gsvt_factors(np.diag([5.0, 3.0, 0.5]), MCP(lam=1, gamma=2))
    >>> u.shape, s.tolist()
    ((3, 2), [5.0, 3.0])
    """
    u, s, vt = _factors(B, g, step)
    rank = np.count_nonzero(s, axis=-1).max(initial=0)
    s = s[..., :rank]
    u = _in_precision(u[..., :rank] * (s[..., None, :] > 0), dtype)
    vt = _in_precision(vt[..., :rank, :] * (s[..., None] > 0), dtype)
    return u, s.astype(u.real.dtype), vt


def _factors(B: ArrayLike, g: Penalty, step: float) -> Factors:
    penalty, step = as_penalty(g, "g"), at_least_zero("step", step)
    matrices = finite_matrix("B", B, allow_stack=True)
    return shrunk_svd(
        matrices, lambda sigma: shrink_spectrum(sigma, penalty, step), lambda: penalty.b_star(step)
    )


def _in_precision(result: Array, dtype: DTypeLike) -> Array:
    if dtype is np.float64:
        return result
    if not any(np.dtype(code) == dtype for code in "fdFD"):
        raise ValueError(f"dtype must be float32, float64, complex64 or complex128, got {dtype!r}")
    least = np.complex64 if result.dtype.kind == "c" else np.float32
    return result.astype(np.promote_types(np.dtype(dtype), least), copy=False)


def weighted_objective(X: ArrayLike, B: ArrayLike, weights: ArrayLike) -> float:
    """Σ wᵢσᵢ(X) + ‖X − B‖²/2, equation (6)."""
    point = finite_matrix("X", X)
    distance = np.linalg.norm(point - finite_matrix("B", B))
    return float(real_array("weights", weights) @ svd(point)[1] + distance**2 / 2)


def weighted_svt(B: ArrayLike, weights: ArrayLike, *, naive: bool = False) -> Array:
    """Minimise Σ wᵢσᵢ(X) + ‖X − B‖²/2, the paper's weighted problem (6), for any weights.

    Subtracting the weights can put the singular values out of order. The true minimiser projects
    them back onto the nonincreasing cone.

    Parameters
    ----------
    B : array_like, shape (m, n)
        Finite numbers, real or complex.
    weights : array_like
        One number of at least 0 for each singular value, starting with the largest value's.
    naive : bool, default False
        If True, only subtract, as formula (7) does. That is right if the weights never fall.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> np.diag(weighted_svt(np.diag([5.0, 4.0]), [3, 0])).tolist()
    [3.0, 3.0]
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
