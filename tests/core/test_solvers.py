from itertools import islice, pairwise

import numpy as np
import pytest
import scipy.sparse
from oracles import error, low_rank_problem

from gsvt_core import L1, MCP, Logarithm, Lp
from gsvt_core.losses import CompletionLoss, Loss
from gsvt_core.penalties import PENALTIES
from gsvt_core.solvers import (
    Continuation,
    Stopping,
    accelerated_gpg,
    alm,
    apgl,
    gpg,
    irnn,
    robust_alm,
)

every_family = pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)


class Regression(Loss):
    def __init__(self, rng):
        self.A = rng.standard_normal((30, 8)) / 4
        self.truth = rng.standard_normal((8, 2)) @ rng.standard_normal((2, 6))
        self.shape, self.lipschitz = (8, 6), np.linalg.norm(self.A, 2) ** 2

    def value(self, X):
        return np.sum(np.abs(self.A @ (X - self.truth)) ** 2) / 2

    def gradient(self, X):
        return self.A.conj().T @ self.A @ (X - self.truth)


def last(states):
    *_, state = states
    return state


def as_sparse(seen):
    rows, cols = np.nonzero(~np.isnan(seen))
    return scipy.sparse.coo_array((seen[rows, cols], (rows, cols)), shape=seen.shape)


@every_family
@pytest.mark.parametrize("solver", [gpg, irnn])
@pytest.mark.parametrize("kind", ["dense", "sparse", "regression"])
def test_theorem_3_at_every_step(family, solver, kind, rng):
    seen = low_rank_problem(0, (14, 11), 3, noise=0.1)[1]
    loss = CompletionLoss(as_sparse(seen) if kind == "sparse" else seen)
    loss = Regression(rng) if kind == "regression" else loss
    g, mu, start = family(), 1.3 * loss.lipschitz, rng.standard_normal(loss.shape)
    states = list(solver(loss, g, mu=mu, initial_point=start, stopping=Stopping(max_iterations=40)))
    assert states[0].to_array() == pytest.approx(start) and len(states) > 5
    for before, after in pairwise(states):
        X = after.to_array()
        sigma = np.linalg.svd(X, compute_uv=False)[: after.rank]
        assert after.objective == pytest.approx(g.value(sigma).sum() + loss.value(X))
        promised = (mu - loss.lipschitz) / 2 * np.sum((X - before.to_array()) ** 2)
        assert before.objective - after.objective >= promised - 1e-10


@every_family
def test_accelerated_gpg_never_raises_the_objective_within_a_stage(family):
    loss = CompletionLoss(low_rank_problem(1, (30, 25), 3, noise=0.1)[1])
    states = list(accelerated_gpg(loss, family()))
    assert states[-1].stop_reason == "converged" and states[-1].lam == 1
    for before, after in pairwise(states):
        assert before.lam != after.lam or after.objective <= before.objective * (1 + 1e-10)


@pytest.mark.parametrize("weights", ["iterate", "gradient_step"])
def test_irnn_step_by_hand(weights, rng):
    seen, start, g = low_rank_problem(0, (6, 5), 2)[1], rng.standard_normal((6, 5)), Logarithm()
    u, s, vt = np.linalg.svd(start - np.nan_to_num(start - seen) / 2, full_matrices=False)
    anchor = np.linalg.svd(start, compute_uv=False) if weights == "iterate" else s
    states = irnn(CompletionLoss(seen), g, weights=weights, mu=2, initial_point=start)
    next(states)
    assert next(states).to_array() == pytest.approx(
        (u * np.maximum(s - g.gradient(anchor) / 2, 0)) @ vt
    )


def test_published_irnn_cannot_leave_zero_under_lp():
    loss = CompletionLoss(low_rank_problem(0, (10, 10), 2)[1])
    with pytest.warns(UserWarning, match="cannot leave zero"):
        assert last(irnn(loss, Lp())).rank == 0 < last(gpg(loss, Lp())).rank


def test_any_smooth_loss_with_continuation(rng):
    loss = Regression(rng)
    states = list(gpg(loss, Logarithm(1e-4), continuation=Continuation(start=10, rate=0.5)))
    assert sorted({state.lam for state in states})[-2:] == pytest.approx([5, 10])
    assert states[-1].lam == 1e-4 and error(states[-1].to_array(), loss.truth) < 1e-3
    assert [state.stop_reason for state in states[-2:]] == [None, "converged"]
    with pytest.raises(ValueError, match="read-only"):
        states[-1].s[0] = 0


@pytest.mark.parametrize("form", [np.asarray, as_sparse])
def test_convex_solvers_against_cvxpy(form):
    import cvxpy  # here, as the run on the lowest versions does without it

    seen = low_rank_problem(2, (12, 9), 3, noise=0.2)[1]
    known, X = ~np.isnan(seen), cvxpy.Variable(seen.shape)
    misfit, loss = cvxpy.multiply(known, X - np.nan_to_num(seen)), CompletionLoss(form(seen))
    relaxed = cvxpy.Problem(cvxpy.Minimize(0.7 * cvxpy.normNuc(X) + cvxpy.sum_squares(misfit) / 2))
    optimum = relaxed.solve(solver="CLARABEL")
    for solver in (apgl, accelerated_gpg):
        state = last(solver(loss, L1(0.7)))
        assert state.objective == pytest.approx(optimum, rel=1e-6)
        assert error(state.to_array(), X.value) < 1e-3
    exact = cvxpy.Problem(cvxpy.Minimize(cvxpy.normNuc(X)), [misfit == 0]).solve(solver="CLARABEL")
    state = last(alm(loss))
    assert state.s.sum() == pytest.approx(exact, rel=1e-5) and state.loss < 1e-9


def test_bad_arguments_fail_before_the_first_state():
    loss = CompletionLoss(np.ones((2, 2)))
    for call, named in [
        (lambda: gpg(loss, L1(1), mu=1.0), "mu"),
        (lambda: gpg(loss, "l1"), "penalty"),
        (lambda: irnn(loss, L1(1), weights="other"), "weights"),
        (lambda: apgl(loss, Lp()), "penalty"),
        (lambda: gpg(loss, L1(1), initial_point=np.ones((3, 3))), "initial_point"),
        (lambda: gpg(loss, L1(1), stopping=100), "stopping"),
        (lambda: gpg(loss, L1(1), continuation=0), "continuation"),
        (lambda: gpg(loss, L1(0), continuation=Continuation(start=1)), "penalty"),
        (lambda: Continuation(start=1, rate=1), "rate"),
    ]:
        with pytest.raises(ValueError, match=f"^{named} must"):
            call()


def complex_problem(rng, shape=(14, 12)):
    def normal(*size):
        return rng.standard_normal(size) + 1j * rng.standard_normal(size)

    truth = normal(shape[0], 2) @ normal(2, shape[1])
    return truth, np.where(rng.random(shape) < 0.75, truth, np.nan)


@pytest.mark.parametrize("form", [np.asarray, as_sparse])
def test_complex_completion(form, rng):
    truth, seen = complex_problem(rng)
    loss, plan = CompletionLoss(form(seen)), Continuation(start=20, rate=0.5)
    for states in (
        gpg(loss, MCP(0.5), continuation=plan),
        irnn(loss, MCP(0.5), continuation=plan),
        apgl(loss, L1(1e-3), continuation=plan),
        accelerated_gpg(loss, MCP(0.5)),
        alm(loss),
    ):
        state = last(states)
        assert state.stop_reason == "converged" and error(state.to_array(), truth) < 1e-3
        assert state.loss == pytest.approx(np.nansum(np.abs(state.to_array() - seen) ** 2) / 2)
    for solver in (accelerated_gpg, robust_alm):
        with pytest.raises(ValueError, match="got a complex one"):
            solver(loss)


@pytest.mark.parametrize("solver", [gpg, irnn])
def test_the_quick_step_leaves_the_iterates_as_they_were(solver):
    seen, g = low_rank_problem(0, (400, 400), 3, 0.8, noise=0.1)[1], MCP(30, 3)
    X, s = np.zeros(seen.shape), np.zeros(400)
    for state in islice(solver(CompletionLoss(seen), g, mu=2), 1, 4):
        u, sigma, vt = np.linalg.svd(X - np.nan_to_num(X - seen) / 2)
        s = g.prox(sigma, 0.5) if solver is gpg else np.maximum(sigma - g.gradient(s) / 2, 0)
        X = (u * s) @ vt
        assert error(state.to_array(), X) < 1e-10


@pytest.mark.parametrize(("lipschitz", "scale"), [(None, 1e3j), (1e-12, 1e-3), (1.0, 1)])
def test_accelerated_gpg_finds_its_step_on_an_ill_conditioned_loss(lipschitz, scale, rng):
    loss = Regression(rng)
    u, _, vt = np.linalg.svd(loss.A, full_matrices=False)
    loss.A, loss.lipschitz = scale * (u * np.geomspace(1, 1e-2, 8)) @ vt, lipschitz
    loss.truth = loss.truth * scale / abs(scale)
    states = list(accelerated_gpg(loss, Logarithm(1e-7 * abs(scale) ** 2)))
    assert states[-1].stop_reason == "converged" and len(states) < 3000
    assert error(states[-1].to_array(), loss.truth) < 1e-3
    for before, after in pairwise(states):
        assert before.lam != after.lam or after.objective <= before.objective * (1 + 1e-10)


def test_accelerated_gpg_on_a_loss_with_no_lipschitz_constant(rng):
    counts = rng.poisson(40, (6, 5))

    class Poisson(Loss):
        shape = counts.shape

        def value(self, X):
            return np.sum(np.exp(X) - counts * X)

        def gradient(self, X):
            return np.exp(X) - counts

    assert last(accelerated_gpg(Poisson(), L1(0))).to_array() == pytest.approx(np.log(counts), 1e-5)
    state = last(accelerated_gpg(Poisson(), L1(15), initial_point=np.ones((6, 5))))
    pull = -Poisson().gradient(state.to_array())  # It must be a subgradient of the nuclear norm.
    assert pull @ state.vt.T == pytest.approx(15 * state.u, abs=1e-3)
    assert np.linalg.norm(pull, 2) < 15.001
    with pytest.raises(ValueError, match="accelerated_gpg does without"):
        gpg(Poisson(), L1(1))


def test_what_a_loss_says_is_honoured_or_refused():
    class Tripled(CompletionLoss):
        def value(self, X):
            return super().value(3 * X) / 9

        def gradient(self, X):
            return super().gradient(3 * X) / 3

    M = np.array([[3, 6], [6, 12.0]])
    for loss in (CompletionLoss(M, gains=np.full(4, -3.0)), Tripled(-M)):
        for solver in (gpg, irnn, apgl, accelerated_gpg):
            assert last(solver(loss, L1(1e-4))).to_array() == pytest.approx(-M / 3, abs=1e-3)
        for solver in (accelerated_gpg, alm, robust_alm):
            with pytest.raises(ValueError, match=r"^loss must be a plain"):
                solver(loss)
    with pytest.raises(ValueError, match=r"^gains must be 4"):
        CompletionLoss(M, gains=np.ones(3))


@pytest.mark.parametrize("solver", [gpg, irnn, apgl, accelerated_gpg])
@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda right, X: right(X).sum(axis=0), r"shape \(8, 6\), got \(6,\)"),
        (lambda right, X: 2 * right(X), "disagree"),
        (lambda right, X: right(X) + X / 2, "disagree"),
        (lambda right, X: right(X).conj(), "disagree"),
    ],
)
def test_a_wrong_gradient_is_reported(solver, slip, message, rng):
    loss = Regression(rng)
    loss.truth, right = loss.truth * (1 + 1j), loss.gradient
    loss.gradient = lambda X: slip(right, X)
    with pytest.raises(ValueError, match=message):
        solver(loss, L1(1))


@pytest.mark.parametrize("solver", [gpg, irnn, apgl, accelerated_gpg])
@pytest.mark.parametrize("from_data", [True, False])
def test_a_slow_drift_is_not_convergence(solver, from_data):
    truth, seen = low_rank_problem(0, (12, 12), 1, 0.7)
    start, g = np.nan_to_num(seen) * from_data, L1(1e-8 * np.nanmax(seen))
    limits = Stopping(max_iterations=60)
    state = last(solver(CompletionLoss(seen), g, initial_point=start, stopping=limits))
    assert error(state.to_array(), truth) > 0.1 and state.stop_reason == "max_iterations"
    assert last(solver(CompletionLoss(truth), g, initial_point=start)).stop_reason == "converged"


@pytest.mark.parametrize("solver", [gpg, irnn, apgl, accelerated_gpg])
def test_a_slip_that_shows_only_near_the_minimum_is_reported(solver, rng):
    loss = Regression(rng)
    right = loss.gradient
    loss.gradient = lambda X: right(X) + X / 500
    with pytest.warns(UserWarning, match="in doubt.*disagree"):
        last(solver(loss, L1(0.01)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("solver", [gpg, irnn, apgl, accelerated_gpg])
def test_a_right_loss_may_start_at_its_minimum(solver, rng):
    loss = Regression(rng)
    assert error(last(solver(loss, L1(0), initial_point=loss.truth)).to_array(), loss.truth) < 1e-9


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("form", [np.asmatrix, np.ma.array, np.ndarray.tolist, np.asarray])
def test_a_gradient_may_be_any_kind_of_array_and_may_be_overwritten(form, rng):
    loss, kept = Regression(rng), np.zeros((8, 6))
    loss.lipschitz, right = None, loss.gradient
    loss.gradient = lambda X: form(np.positive(right(X), out=kept))
    assert error(last(accelerated_gpg(loss, L1(0))).to_array(), loss.truth) < 1e-5


@pytest.mark.parametrize("lipschitz", [None, 1e-3, 1e9])
def test_accelerated_gpg_does_not_trust_the_lipschitz_constant(lipschitz, rng):
    own = Regression(rng)
    own.A, right = np.eye(8), own.value
    own.value = lambda X: right(X) + 1e15
    u, sigma, vt = np.linalg.svd(own.truth, full_matrices=False)
    for loss in (own, CompletionLoss(own.truth)):
        loss.lipschitz = lipschitz
        state = last(accelerated_gpg(loss, L1(1), stopping=Stopping(max_iterations=500)))
        assert error(state.to_array(), (u * np.maximum(sigma - 1, 0)) @ vt) < 1e-5


def test_a_term_added_to_the_factored_forms_is_honoured_or_refused():
    class Ridge(CompletionLoss):
        def value_at(self, point):
            return super().value_at(point) + np.sum(point.s**2) / 2

        def gradient_at(self, point):
            return super().gradient_at(point) + point.to_array()

    M = np.array([[3, 6], [6, 1.0]])
    assert error(last(accelerated_gpg(Ridge(M), L1(0))).to_array(), M / 2) < 1e-6
    with pytest.raises(ValueError, match=r"^loss must be a plain"):
        alm(Ridge(M))


@pytest.mark.parametrize("form", [np.asarray, as_sparse])
@pytest.mark.parametrize("solver", [gpg, irnn, apgl, accelerated_gpg])
def test_data_whose_squares_underflow_is_refused(solver, form):
    M = np.diag([3.0, 2.0])
    state = last(solver(CompletionLoss(form(M * 1e-140)), L1(1e-140)))
    assert state.s * 1e140 == pytest.approx([2, 1], 1e-5)
    with pytest.raises(ValueError, match="rescale the data"):
        solver(CompletionLoss(form(M * 1e-170)), L1(1e-170))
