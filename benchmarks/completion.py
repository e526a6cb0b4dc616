"""`complete(M)` with no parameters, beside plain GPG, PyProximal, a full SVD and least squares."""

import tracemalloc
from itertools import product

import numpy as np
import pyproximal
import scipy.sparse
from common import outside_data, run_sections, timed
from oracles import error, least_squares_fit, low_rank_problem
from threadpoolctl import threadpool_limits

from gsvt_core import Logarithm, complete
from gsvt_core.completion import completion_states
from gsvt_core.experiments.race import Settings
from gsvt_core.observations import Observations
from gsvt_core.solvers import Stopping


def recovery():
    for rank in (20, 30, 35, 38, 39, 40, 41, 42):
        problems = [low_rank_problem([rank, trial], (150, 150), rank) for trial in range(20)]
        fits = [(complete(seen), truth) for truth, seen in problems]
        wins = sum(error(fit.to_array(), truth) < 1e-3 and fit.rank == rank for fit, truth in fits)
        print(f"rank {rank}: {wins} of 20 recovered with the true rank", flush=True)


class _Reached(Exception):
    pass


class _Misfit(pyproximal.ProxOperator):
    def __init__(self, seen):
        super().__init__(None, True)
        self.known, self.values = ~np.isnan(seen).ravel(), np.nan_to_num(seen).ravel()

    def __call__(self, x):
        return np.sum(self.grad(x) ** 2) / 2

    def grad(self, x):
        return self.known * x - self.values


def pyproximal_seconds(truth, seen, gamma, rate, steps):
    """FISTA with the logarithm under continuation, stopped as soon as the error is 1e-3."""

    def watch(x):
        if error(x, truth.ravel()) < 1e-3:
            raise _Reached

    def solve():
        x, lam = (
            np.zeros(seen.size),
            Logarithm(1, gamma).with_threshold(np.linalg.norm(np.nan_to_num(seen), 2)).lam,
        )
        for stage in range(1, 300 // steps):
            penalty = pyproximal.SingularValuePenalty(
                seen.shape, pyproximal.Log(lam * rate**stage, gamma)
            )
            try:
                x = pyproximal.optimization.primal.ProximalGradient(
                    _Misfit(seen),
                    penalty,
                    x,
                    tau=1.0,
                    niter=steps,
                    acceleration="fista",
                    callback=watch,
                )
            except _Reached:
                return True
        return False

    reached, seconds = timed(solve)
    return seconds if reached else np.inf


def own_seconds(truth, seen):
    for state in completion_states(Observations.read(seen)):
        if error(state.to_array(), truth) < 1e-3:
            return state.seconds
    return np.inf


def speed():
    problems = [low_rank_problem(seed, (150, 150), 20) for seed in range(5)]
    with threadpool_limits(1):
        whole = np.median([timed(complete, seen)[1] for _, seen in problems])
        plain = np.median([timed(list, Settings().solve("gpg", seen))[1] for _, seen in problems])
        print(
            f"rank 20 to convergence: {whole:.3f} s; plain GPG takes {plain / whole:.1f} times as "
            "long"
        )
        grid = product((0.01, 0.1, 1, 10), (0.2, 0.35, 0.5, 0.7), (5, 8, 12, 20))
        best = min(grid, key=lambda tuning: pyproximal_seconds(*problems[0], *tuning))
        peer = np.median([pyproximal_seconds(*problem, *best) for problem in problems])
        own = np.median([own_seconds(*problem) for problem in problems])
        print(
            f"to error 1e-3: {own:.3f} s; PyProximal at its best (γ, rate, steps) {best}: "
            f"{peer:.3f} s, {peer / own:.1f} times"
        )
    truth, seen = low_rank_problem(0, (1000, 1000), 20, 0.3)
    fit, seconds = min((timed(complete, seen) for _ in range(3)), key=lambda run: run[1])
    full = min(timed(np.linalg.svd, truth)[1] for _ in range(3))
    print(
        f"1000×1000: error {error(fit.to_array(), truth):.0e} in {seconds:.2f} s, "
        f"{seconds / full:.1f} full SVDs"
    )


@threadpool_limits.wrap(1)
def noise():
    cases = [((150, 150), rank, level) for rank in (5, 15, 30) for level in (0.01, 0.1, 1)]
    for shape, rank, level in [
        *cases,
        ((150, 150), 40, 0.1),
        ((2000, 30), 3, 0.1),
        ((40, 30), 3, 0.1),
    ]:
        ratios, right = [], 0
        for seed in range(10):
            truth, seen = low_rank_problem([9, seed], shape, rank, noise=level)
            fit = complete(seen)
            ratios.append(
                error(fit.to_array(), truth) / error(least_squares_fit(seen, truth, rank), truth)
            )
            right += fit.rank == rank
        print(
            f"{shape} rank {rank} noise {level}: error ratio mean {np.mean(ratios):.2f}, worst "
            f"{max(ratios):.2f}; true rank {right}/10",
            flush=True,
        )


def sparse():
    for n in (3_000, 30_000):
        rng = np.random.default_rng(0)
        left, right = rng.standard_normal((2, n, 5))
        rows, cols = np.divmod(np.unique(rng.integers(n * n, size=60 * n)), n)
        matrix = scipy.sparse.coo_array(
            (np.sum(left[rows] * right[cols], axis=1), (rows, cols)), shape=(n, n)
        )
        tracemalloc.start()
        fit = complete(matrix)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        last, missed = (
            fit.history[-1],
            error(fit.predict(*np.ogrid[:300, :300]), left[:300] @ right[:300].T),
        )
        print(
            f"{n}×{n}, {matrix.nnz:,} entries: rank {fit.rank}, error {missed:.0e}, "
            f"{last.iteration} iterations of {1000 * last.seconds / last.iteration:.0f} ms, "
            f"{peak / 1e6:.0f} MB",
            flush=True,
        )


def second_order():
    """The Dinosaur tracks, and a large matrix with few entries to spare."""
    if (tracks := outside_data() / "rotdino.M_inliers.txt").exists():
        M = np.loadtxt(tracks)
        fit, seconds = timed(complete, np.where(M == 0, np.nan, M), rank=4)
        print(
            f"Dinosaur: RMS {np.sqrt(np.mean((fit.to_array() - M)[M != 0] ** 2)):.6f} in "
            f"{seconds:.1f} s"
        )
    n, rank, results = 1000, 5, []
    for seed in range(10):
        rng, known = np.random.default_rng(seed), np.zeros((n, n), bool)
        u, v = (np.linalg.qr(each)[0] for each in rng.standard_normal((2, n, rank)))
        while min(known.sum(0).min(), known.sum(1).min()) < rank:
            known = rng.permutation(n * n).reshape(n, n) < 1.5 * rank * (2 * n - rank)
        truth = (u * np.geomspace(10, 1, rank)) @ v.T
        fit, seconds = timed(complete, np.where(known, truth, np.nan))
        results.append((error(fit.to_array(), truth), seconds))
    errors, seconds = np.transpose(results)
    print(
        f"1.5 entries a degree of freedom: {np.sum(errors < 1e-6)} of 10 under 1e-6, median "
        f"{np.median(errors):.0e} in {np.median(seconds):.1f} s"
    )


def threads():
    for method, n in [
        ("auto", 150),
        ("auto", 1000),
        ("auto", 3000),
        ("gpg", 150),
        ("gpg", 400),
        ("gpg", 700),
        ("gpg", 1500),
    ]:
        observed, seconds = Observations.read(low_rank_problem(0, (n, n), 20, 0.3)[1]), []
        for count in (1, 2):
            with threadpool_limits(count):
                limit = Stopping(max_iterations=40 if method == "auto" or n < 500 else 5)
                seconds.append(
                    min(
                        timed(list, completion_states(observed, method, None, limit))[1]
                        for _ in range(2)
                    )
                )
        print(
            f"{method} {n}×{n}: two threads take {seconds[1] / seconds[0]:.2f} of the time of one",
            flush=True,
        )


if __name__ == "__main__":
    run_sections(recovery, speed, noise, sparse, second_order, threads)
