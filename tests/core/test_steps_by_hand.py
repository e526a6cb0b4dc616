"""Each of the paper's solvers, beside the same iteration written out with plain NumPy."""

from itertools import islice

import numpy as np
import pytest
from oracles import low_rank_problem

from gsvt_core import L1, Logarithm
from gsvt_core.losses import CompletionLoss, Loss
from gsvt_core.penalties import Formula
from gsvt_core.solvers import Continuation, Stopping, alm, apgl, gpg, irnn

SEEN = low_rank_problem(0, (7, 6), 2, 0.7, noise=0.1)[1]
KNOWN, DATA = ~np.isnan(SEEN), np.nan_to_num(SEEN)
WEIGHTS = KNOWN * np.random.default_rng(1).uniform(1, 3, SEEN.shape)
L = WEIGHTS.max()


class Weighted(Loss):
    """Its Lipschitz constant is not 1, which would hide a step that is wrongly scaled."""

    shape, lipschitz = SEEN.shape, L

    def value(self, X):
        return np.sum(WEIGHTS * (X - DATA) ** 2) / 2

    def gradient(self, X):
        return WEIGHTS * (X - DATA)


def shrunk(matrix, rule):
    u, s, vt = np.linalg.svd(matrix, full_matrices=False)
    return (u * rule(s)) @ vt


def by_search(s, lam, step):
    x = np.linspace(0, s.max(), 400_001)[:, None]
    costs = step * lam * np.log(1.5 * x + 1) / np.log(2.5) + (x - s) ** 2 / 2
    return x[costs.argmin(axis=0), 0]


@pytest.mark.parametrize("mu", [None, 5.0])
def test_gpg_is_equation_2(mu, rng):
    X, step = rng.standard_normal(SEEN.shape), 1 / (mu or 1.1 * L)
    for state in islice(gpg(Weighted(), Logarithm(2, 1.5), mu=mu, initial_point=X), 1, 3):
        X = shrunk(X - step * WEIGHTS * (X - DATA), lambda s: by_search(s, 2, step))
        assert state.to_array() == pytest.approx(X, abs=1e-4)
        assert state.loss == pytest.approx(Weighted().value(X), rel=1e-3)


def test_irnn_thresholds_by_the_slopes_at_the_last_iterate(rng):
    X = np.outer(rng.standard_normal(7), rng.standard_normal(6))
    for state in islice(irnn(Weighted(), Logarithm(2, 1.5), initial_point=X), 1, 5):
        slopes = 2 * 1.5 / np.log(2.5) / (1.5 * np.linalg.svd(X, compute_uv=False) + 1)
        pulled = X - WEIGHTS * (X - DATA) / (1.1 * L)
        X = shrunk(pulled, lambda s, slopes=slopes: np.maximum(s - slopes / (1.1 * L), 0))
        assert state.to_array() == pytest.approx(X)


def test_apgl_is_nesterovs_method_with_restarts(rng):
    X = previous = rng.standard_normal(SEEN.shape)
    run, restarts = 0, 0
    for state in islice(apgl(Weighted(), L1(1.5), initial_point=X), 1, 40):
        Y = X + run / (run + 3) * (X - previous)
        previous, X = X, shrunk(Y - WEIGHTS * (Y - DATA) / L, lambda s: np.maximum(s - 1.5 / L, 0))
        run = 0 if np.vdot(Y - X, X - previous) > 0 else run + 1
        restarts += run == 0
        assert state.to_array() == pytest.approx(X, abs=1e-9)
    assert restarts


def test_alm_is_the_inexact_augmented_lagrangian():
    X, multiplier, top = np.zeros(SEEN.shape), np.zeros(SEEN.shape), np.linalg.norm(DATA, 2)
    for number, state in enumerate(islice(alm(CompletionLoss(SEEN)), 1, 45)):
        assert state.lam == pytest.approx(top * max(0.9**number, 0.02), rel=1e-3)
        target = np.where(KNOWN, DATA + state.lam * multiplier, X)
        X = shrunk(target, lambda s, lam=state.lam: np.maximum(s - lam, 0))
        multiplier += KNOWN * (DATA - X) / state.lam
        assert state.to_array() == pytest.approx(X, abs=1e-9)
        assert state.loss == pytest.approx(np.sum(KNOWN * (X - DATA) ** 2) / 2)


@pytest.mark.parametrize("solver", [gpg, irnn, apgl])
def test_the_schedule_and_the_limits_are_kept(solver):
    plan = Continuation(start=8, rate=0.5, stage_tolerance=1e-300, stage_iterations=2)
    states = list(
        solver(Weighted(), L1(1.5), continuation=plan, stopping=Stopping(max_iterations=8))
    )
    assert [state.lam for state in states] == pytest.approx([8, 8, 8, 4, 4, 2, 2, 1.5, 1.5])
    assert [state.iteration for state in states] == list(range(9))
    assert [state.stop_reason for state in states] == [None] * 8 + ["max_iterations"]
    assert states[0].rank == 0 and states[0].objective == pytest.approx(Weighted().value(0 * DATA))
    assert len(list(alm(CompletionLoss(SEEN), stopping=Stopping(max_iterations=3)))) == 4


def test_a_stage_and_the_run_end_as_soon_as_the_iterate_has_settled():
    plan = Continuation(start=3, rate=0.5, stage_tolerance=0.02)
    states = list(gpg(Weighted(), L1(1.5), continuation=plan, stopping=Stopping(tolerance=1e-3)))
    X = np.array([state.to_array() for state in states])
    changes = np.linalg.norm(np.diff(X, axis=0), axis=(1, 2)) / np.linalg.norm(X[1:], axis=(1, 2))
    first_stage = sum(state.lam == 3 for state in states[1:])
    assert (
        np.argmax(changes <= 0.02) == first_stage - 1
        and np.argmax(changes <= 1e-3) == len(changes) - 1
    )


def test_only_the_solvers_own_time_counts_against_its_limit(monkeypatch):
    clock = iter(range(100, 10**6))
    monkeypatch.setattr("gsvt_core.solvers.loop.time.perf_counter", lambda: next(clock))
    states = list(gpg(Weighted(), L1(1.5), stopping=Stopping(time_limit=3)))
    assert [(state.seconds, state.stop_reason) for state in states] == [
        (1, None),
        (2, None),
        (3, "time_limit"),
    ]


@pytest.mark.parametrize("solver", [gpg, irnn])
def test_a_mu_of_lipschitz_or_less_needs_asking_for(solver):
    with pytest.raises(ValueError, match=r"^mu must"):
        solver(Weighted(), L1(1), mu=L)
    assert next(solver(Weighted(), L1(1), mu=0.5, check_mu=False)).iteration == 0


def test_irnn_keeps_the_singular_values_in_order_under_a_convex_penalty():
    loss, start = CompletionLoss(np.diag([3.0, 2.9])), np.diag([1.0, 0.1])
    _, state = islice(irnn(loss, Formula("x**2"), mu=2, initial_point=start), 2)
    assert state.s == pytest.approx([1.4, 1]) and state.to_array() == pytest.approx(
        np.diag([1, 1.4])
    )
