"""Answers worked out without the code under test."""

import numpy as np


def brute_force_minimum(g, b, step=1.0):
    """The least f_b found on ever finer grids over [0, b], around each of the best basins."""

    def f(x):
        return step * np.asarray(g(x)) + (x - b) ** 2 / 2

    near_ends = b * np.geomspace(1e-16, 1, 400)
    x = np.unique(np.concatenate([np.linspace(0, b, 1500), near_ends, b - near_ends]))
    values = f(x)
    walls = np.pad(values, 1, constant_values=np.inf)
    dips = np.flatnonzero((values < walls[:-2]) & (values <= walls[2:]))
    least = values.min()
    for dip in dips[np.argsort(values[dips])[:4]]:
        grid, at = x, dip
        for _ in range(5):
            grid = np.linspace(grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)], 101)
            at = f(grid).argmin()
        least = min(least, f(grid).min())
    return least


def assert_minimises(penalty, b, step=1.0, rtol=1e-11):
    x = float(penalty.prox(b, step))
    reached = step * float(penalty.value(np.array(x))) + (x - b) ** 2 / 2
    assert reached <= brute_force_minimum(penalty.value, b, step) * (1 + rtol), (
        penalty,
        b,
        step,
        x,
    )


def least_squares_fit(observed, truth, rank):
    """Alternating least squares at the true rank, started from the true row space."""
    known, zeroed = (~np.isnan(observed)).astype(float), np.nan_to_num(observed)

    def solve(known, zeroed, other):
        gram = np.einsum("ij,jk,jl->ikl", known, other, other, optimize=True)
        return np.linalg.solve(gram + 1e-9 * np.eye(rank), (zeroed @ other)[..., None])[..., 0]

    right = np.linalg.svd(truth, full_matrices=False)[2][:rank].T
    fit = truth
    for _ in range(1000):  # stopping early would leave it nearer the truth than the data allows
        left = solve(known, zeroed, right)
        right = solve(known.T, zeroed.T, left)
        previous, fit = fit, left @ right.T
        if error(fit, previous) < 1e-6:
            break
    return fit


def low_rank_problem(seed, shape, rank, observed=0.5, noise=0.0, condition=None):
    rng = np.random.default_rng(seed)
    truth = rng.standard_normal((shape[0], rank)) @ rng.standard_normal((rank, shape[1]))
    if condition:
        u, s, vt = np.linalg.svd(truth, full_matrices=False)
        truth = (u[:, :rank] * np.geomspace(s[0], s[0] / condition, rank)) @ vt[:rank]
    seen = truth + noise * rng.standard_normal(shape)
    seen.flat[rng.permutation(seen.size)[round(observed * seen.size) :]] = np.nan
    return truth, seen


def error(estimate, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(truth)


def corrupted_problem(seed, shape, rank, share, observed=1.0, noise=0.0):
    """(truth, data, where its gross errors are), which are within ten standard deviations."""
    truth, seen = low_rank_problem(seed, shape, rank, observed, noise)
    rng = np.random.default_rng([seed, 1])
    spoilt = (rng.random(shape) < share) & ~np.isnan(seen)
    return truth, seen + spoilt * truth.std() * rng.uniform(-10, 10, shape), spoilt


def detail(image, where):
    """The mean gradient of brightness, between neighbouring pixels."""
    grey = np.atleast_3d(image).mean(axis=2)
    steps = (np.diff(grey, axis=axis, append=grey.take([-1], axis)) for axis in (0, 1))
    return np.hypot(*steps)[where].mean()


def grid_prox(g, b, reach=12.0):
    """The cheapest x on a fine grid, for a function g."""
    x = np.linspace(0, reach, round(2000 * reach) + 1)
    return x[np.argmin(g(x) + (x - b) ** 2 / 2)]


def least_nuclear_norm(seen):
    """The completion of least nuclear norm, by CVXPY."""
    import cvxpy as cp

    X, known = cp.Variable(seen.shape), ~np.isnan(seen)
    cp.Problem(cp.Minimize(cp.normNuc(X)), [X[known] == seen[known]]).solve(cp.SCS, eps=1e-6)
    return X.value


def convex_low_rank_part(M):
    """Convex robust PCA, by CVXPY."""
    import cvxpy as cp

    L = cp.Variable(M.shape)
    cost = cp.normNuc(L) + cp.sum(cp.abs(M - L)) / np.sqrt(len(M))
    cp.Problem(cp.Minimize(cost)).solve(cp.SCS, eps=1e-6)
    return L.value
