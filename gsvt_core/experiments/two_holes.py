"""A 3×3 matrix with two entries missing: a completion problem small enough to draw whole.

The solvers here take the same steps as `gpg` and `irnn`, but from many starts at once.
"""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..penalties import Penalty

TRUTH = np.outer([1, 1.5, 2], [1, 1.5, 2])
HOLES = (1, 2), (1, 2)  # their rows and their columns: the last two diagonal entries
MU, ITERATIONS = 1.1, 200
ARRIVED = 0.1 * TRUTH.max()  # a penalty shrinks the answer a little, so no run ends exactly on it
_AT_REST = 1e-4  # a step that moves no entry further than this ends the runs early


def filled(guesses: ArrayLike) -> Array:
    """The matrices whose holes hold these pairs of values."""
    pairs = np.asarray(guesses, float)
    matrices = np.tile(TRUTH, (*pairs.shape[:-1], 1, 1))
    matrices[..., *HOLES] = pairs
    return matrices


def total_penalty(g: Penalty, matrices: ArrayLike) -> Array:
    """Σ g(σᵢ) of each matrix."""
    return g.value(np.linalg.svd(np.asarray(matrices, float), compute_uv=False)).sum(axis=-1)


def paths(g: Penalty, starts: ArrayLike, solver: str) -> Array:
    """The two missing entries at each iteration of "gpg" or "irnn": (iterations, ..., 2)."""
    X = filled(starts)
    sigma, visited = np.linalg.svd(X, compute_uv=False), [X[..., *HOLES]]
    for _ in range(ITERATIONS):
        gradient = X - TRUTH
        gradient[..., *HOLES] = 0
        u, pulled, vt = np.linalg.svd(X - gradient / MU)
        if solver == "gpg":
            sigma = g.prox(pulled, 1 / MU)
        else:
            sigma = np.maximum(pulled - g.gradient(sigma) / MU, 0)
        before, X = X, (u * sigma[..., None, :]) @ vt
        visited.append(X[..., *HOLES])
        if np.abs(X - before).max() < _AT_REST:
            break
    return np.array(visited)


def has_arrived(guesses: Array) -> Array:
    return np.abs(guesses - TRUTH[HOLES]).max(axis=-1) <= ARRIVED
