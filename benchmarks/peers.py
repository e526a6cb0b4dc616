"""The usual methods of completion, each tuned on held-out entries and then refitted on all."""

import numpy as np


def _tuned(fit, seen, strengths):
    """`fit(matrix, strength, start)` gives (an estimate, a warm start). The strengths fall."""
    known = ~np.isnan(seen)
    held_out = known & (np.random.default_rng(1).random(seen.shape) < 0.1)
    training, best, start = np.where(held_out, np.nan, seen), (np.inf,), None
    for strength in strengths:
        estimate, start = fit(training, strength, start)
        error = np.linalg.norm((estimate - seen)[held_out])
        if error > best[0]:
            break
        best = error, strength, start
    return fit(seen, *best[1:])[0]


def _centred(solve):
    def peer(seen):
        means = np.nan_to_num(np.nansum(seen, axis=0) / np.maximum(np.sum(seen == seen, axis=0), 1))
        top = np.linalg.norm(np.nan_to_num(seen - means), 2)
        return means + _tuned(solve, seen - means, top * 0.6 ** np.arange(1, 20))

    return peer


@_centred
def soft_impute(seen, lam, start):
    """Mazumder, Hastie and Tibshirani (2010)."""
    X, known = np.zeros(seen.shape) if start is None else start, ~np.isnan(seen)
    for _ in range(100):
        u, sigma, vt = np.linalg.svd(np.where(known, seen, X), full_matrices=False)
        before, X = X, (u * np.maximum(sigma - lam, 0)) @ vt
        if np.linalg.norm(X - before) <= 1e-2 * lam:
            break
    return X, X


@_centred
def alternating_least_squares(seen, ridge, start):
    """With a ridge on both factors, at rank 20."""
    rank, values, known = min(20, *seen.shape), np.nan_to_num(seen), 1.0 * ~np.isnan(seen)
    fresh = np.random.default_rng(0).standard_normal((seen.shape[1], rank)) * np.sqrt(
        ridge / len(known.T)
    )
    right = fresh if start is None else start + 0.1 * fresh

    def solve(values, known, other):
        grams = known @ (other[:, :, None] * other[:, None]).reshape(len(other), -1)
        grams = grams.reshape(-1, rank, rank) + ridge * np.eye(rank)
        return np.linalg.solve(grams, (values @ other)[..., None])[..., 0]

    for _ in range(12):
        left = solve(values, known, right)
        right = solve(values.T, known.T, left)
    return left @ right.T, right
