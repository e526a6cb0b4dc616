"""The usual methods, each tuned on held-out entries and then refitted on all."""

import numpy as np


def _tuned(fit, seen, strengths, order=2):
    """`fit(matrix, strength, start)` gives (an estimate, a warm start). The strongest is first."""
    known = ~np.isnan(seen)
    held_out = known & (np.random.default_rng(1).random(seen.shape) < 0.1)
    training, best, start = np.where(held_out, np.nan, seen), (np.inf,), None
    for strength in strengths:
        estimate, start = fit(training, strength, start)
        error = np.linalg.norm((estimate - seen)[held_out], order)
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


def _principal_component_pursuit(seen, weight, start):
    """By the inexact augmented Lagrangian method of Lin, Chen and Ma (2009), with free gaps."""
    known, values = ~np.isnan(seen), np.nan_to_num(seen)
    threshold, low_rank, multiplier = np.linalg.norm(values, 2) / 1.25, 0 * values, 0 * values
    while True:
        rest = values - low_rank + multiplier
        errors = rest - known * rest.clip(-weight * threshold, weight * threshold)
        u, sigma, vt = np.linalg.svd(values - errors + multiplier, full_matrices=False)
        low_rank = (u * np.maximum(sigma - threshold, 0)) @ vt
        violation = values - low_rank - errors
        if np.linalg.norm(violation) < 1e-6 * np.linalg.norm(values):
            return low_rank, None
        threshold, multiplier = threshold / 1.2, (multiplier + violation) / 1.2


def convex_robust_pca(seen):
    """Candès, Li, Ma and Wright (2011). Some held-out entries are outliers, hence the 1-norm."""
    usual = 1 / np.sqrt(np.mean(~np.isnan(seen)) * max(seen.shape))
    weights = usual * np.array([0.5, 0.7, 1, 1.4, 2])
    return _tuned(_principal_component_pursuit, seen, weights, order=1)
