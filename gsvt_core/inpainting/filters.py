"""GSVT of many small matrices at once, through their Gram matrices.

With G = U·Σ·Vᵀ, GSVT(G) = U·(Prox(Σ)/Σ)·Uᵀ·G: a filter that needs only G·Gᵀ, and can be applied
again while G changes a little. For a tall G, the same holds from the right.
"""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from ..penalties import Penalty

Shrink = Callable[[Array], Array]  # from Gram matrices to filters


def learn_filters(groups: Array, shrink: Shrink) -> Array:
    """For `apply_filters`, which then gives mean + GSVT(G − mean) for each group G of rows."""
    centred = groups - _means(groups)
    if groups.shape[1] > groups.shape[2]:
        return shrink(centred.transpose(0, 2, 1) @ centred)
    filters = shrink(centred @ centred.transpose(0, 2, 1))
    return filters + (1 / groups.shape[1] - _means(filters).transpose(0, 2, 1))


def apply_filters(groups: Array, filters: Array) -> Array:
    if groups.shape[1] <= groups.shape[2]:
        return filters @ groups
    estimates, means = groups @ filters, _means(groups)
    estimates += means - means @ filters
    return estimates


def _means(groups: Array) -> Array:
    return np.full((1, groups.shape[1]), 1 / groups.shape[1], groups.dtype) @ groups


def penalty_filters(grams: Array, penalty: Penalty) -> Array:
    squares, u = np.linalg.eigh(grams)
    sigma = np.sqrt(np.maximum(squares, 1e-12))
    kept = (penalty.prox(sigma) / sigma).astype(grams.dtype)
    return (u * kept[:, None]) @ u.transpose(0, 2, 1)


def smooth_filters(grams: Array, threshold: float) -> Array:
    """For Prox(σ) = σ·(1 − (1 + σ²/t²)⁻²), which needs an inverse and no eigenvectors.

    It is monotone, so the paper's Theorem 1 covers it. Like the logarithm's, it all but removes
    values well below t, and hardly touches those well above.
    """
    identity = np.eye(grams.shape[1], dtype=grams.dtype)
    # Rounding can leave an eigenvalue below zero, by about this much.
    least = 1e-6 * np.trace(grams, axis1=1, axis2=2)[:, None, None]
    inverse = _inverted(grams / np.maximum(least, grams.dtype.type(threshold**2)) + identity)
    return identity - inverse @ inverse


def _inverted(matrices: Array) -> Array:
    """Of positive definite matrices. `np.linalg.inv` takes twice as long."""
    factor = _inverted_triangles(np.linalg.cholesky(matrices))
    return np.ascontiguousarray(factor.transpose(0, 2, 1)) @ factor


def _inverted_triangles(lower: Array) -> Array:
    """By forward substitution, in all the matrices at once."""
    inverse = np.zeros_like(lower)
    pivots = 1 / np.einsum("kii->ki", lower)
    scaled = lower * -pivots[..., None]
    np.einsum("kii->ki", inverse)[...] = pivots
    for row in range(1, lower.shape[1]):
        np.matmul(
            scaled[:, row, None, :row], inverse[:, :row, :row], out=inverse[:, row, None, :row]
        )
    return inverse
