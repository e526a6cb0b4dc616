"""`gsvt` beside three lines of NumPy, and `prox` beside PyProximal and skglm, on one thread."""

import time
from collections import deque
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from common import run_sections

from gsvt_core import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp, Penalty, decomposition, gsvt
from gsvt_core.experiments.race import NOISY, Problem
from gsvt_core.threads import one_blas_thread

ROUNDS = 7


class Own(Penalty):
    def __init__(self, value, gradient):
        self._value, self._gradient = value, gradient

    def value(self, x):
        return self._value(x)

    def gradient(self, x):
        return self._gradient(x)


def share_of_time(ours, peer, rounds=ROUNDS):
    """The two take turns, and the least processor time of each counts."""

    def seconds(call, repeats):
        began = time.process_time()
        for _ in range(repeats):
            call()
        return time.process_time() - began

    ours(), peer()
    repeats = int(0.01 / seconds(peer, 1)) + 1
    times = [(seconds(ours, repeats), seconds(peer, repeats)) for _ in range(rounds)]
    return np.divide(*np.min(times, axis=0))


def svt(B):
    u, s, vt = np.linalg.svd(B, full_matrices=False)
    return (u * np.maximum(s - 1, 0)[..., None, :]) @ vt


def matrices():
    rng = np.random.default_rng(0)
    normal = rng.standard_normal

    def noisy(m, n, rank, noise=1.0):
        return normal((m, rank)) @ normal((rank, n)) + noise * normal((m, n))

    left, right = (np.linalg.qr(normal((1000, 1000)))[0] for _ in range(2))
    cases = {
        "1000×1000, rank 5 and noise": (noisy(1000, 1000, 5), 80),
        "1000×1000, rank 20 and noise": (noisy(1000, 1000, 20), 80),
        "1000×1000, σᵢ = 1/i, 20 kept": ((left / np.arange(1, 1001)) @ right, 1 / 20.5),
        "1000×1000, pure noise, 20 kept": (normal((1000, 1000)), 58.4),
        "3000×80, rank 6 and noise": (noisy(3000, 80, 6), 80),
        "300×300, all kept": (normal((300, 300)), 1e-4),
        "600×600, all kept": (normal((600, 600)), 1e-3),
        "1,000 of 16×16": (normal((1000, 16, 16)), 3),
        "20×20, half kept": (small := normal((20, 20)), 3),
        "20×20, all kept": (small, 1e-4),
    }
    families = L1(), MCP(), SCAD(), Logarithm(), Lp(), Geman(), Laplace()
    print("", *(g.label for g in families), sep=" | ")
    for name, (B, threshold) in cases.items():
        chosen = [g.with_threshold(threshold) for g in families[: 2 if B.size > 3e5 else None]]
        shares = [share_of_time(partial(gsvt, B, g), partial(svt, B)) for g in chosen]
        print(name, *(f"{share:.2f}" for share in shares), sep=" | ")


def own():
    small = np.random.default_rng(0).standard_normal((20, 20))
    for name, g in {
        "2·log(1 + x)": Own(lambda x: 2 * np.log1p(x), lambda x: 2 / (1 + x)),
        "arctan(x)": Own(np.arctan, lambda x: 1 / (1 + x**2)),
        "min(x, 3)": Own(lambda x: np.minimum(x, 3), lambda x: 1.0 * (x < 3)),
    }.items():
        share = share_of_time(partial(gsvt, small, g), partial(svt, small))
        print(f"20×20, one's own {name} | {share:.2f}")


def solvers():
    """The paper's solvers, beside themselves with the full SVD at every step."""

    def run(problem, settings, solver, gram_from):
        with patch.object(decomposition, "_GRAM_FROM", gram_from):
            deque(settings.solve(solver, problem.generate()[1]), 0)

    problem = Problem(noise=0.1)
    settings = replace(NOISY, start_from_data=True, max_iterations=100)
    for solver in ("gpg", "irnn", "apgl"):
        each = partial(run, problem, settings, solver)
        share = share_of_time(partial(each, decomposition._GRAM_FROM), partial(each, np.inf), 2)
        print(f"{solver}, 100 iterations on a noisy 150×150 | {share:.2f}")


def prox():
    import numba
    import pyproximal
    from skglm import penalties
    from skglm.utils.jit_compilation import compiled_clone

    @numba.njit
    def each(penalty, b):
        """skglm's Prox takes one number, and its solvers call it from a compiled loop."""
        x = np.empty_like(b)
        for i in range(len(b)):
            x[i] = penalty.prox_1d(b[i], 1.0, i)
        return x

    print("", "PyProximal", "skglm", sep=" | ")
    for g, first, second in [
        (L1(1), pyproximal.L1(1.0), penalties.L1(1.0)),
        (Lp(1, 0.5), None, penalties.L0_5(1.0)),
        (SCAD(1, 3.7), pyproximal.SCAD(1.0, 3.7), penalties.SCAD(1.0, 3.7)),
        (MCP(1, 3), None, penalties.MCPenalty(1.0, 3.0)),
        (Logarithm(1, 2), pyproximal.Log(1.0, 2.0), penalties.LogSumPenalty(1 / np.log(3), 0.5)),
        (Geman(1, 1.5), pyproximal.Geman(1.0, 1.5), None),
        (Laplace(1, 1), pyproximal.ETP(1 - np.exp(-1), 1.0), None),
    ]:
        for size in (100, 1_000_000):
            b = 3 * np.random.default_rng(0).standard_normal(size)
            peers = (
                first and partial(first.prox, b, 1.0),
                second and partial(each, compiled_clone(second), b),
            )
            shares = [peer and f"{share_of_time(partial(g.prox, b), peer):.2f}" for peer in peers]
            print(f"{g.label}, {size:,} numbers", *(share or "" for share in shares), sep=" | ")


if __name__ == "__main__":
    with one_blas_thread():
        run_sections(matrices, own, solvers, prox)
