"""Wherever a verdict or the prose gives a cause, an independent solver agrees."""

import re
from itertools import product

import numpy as np
import pytest
from lessons import FIGURES, view_of, with_work_done
from oracles import convex_low_rank_part, error, grid_prox, least_nuclear_norm
from scipy.optimize import minimize

from gsvt_app.lesson.penalties import FAMILIES, build_penalty
from gsvt_app.topics.completion import puzzle
from gsvt_app.topics.convergence import race
from gsvt_app.topics.intersections import capped
from gsvt_app.topics.outliers import splitting
from gsvt_app.topics.why_nonconvex import one_hole, two_holes
from gsvt_core.experiments.two_holes import HOLES, TRUTH, filled, paths
from gsvt_core.inpainting.filters import smooth_filters
from gsvt_core.losses import CompletionLoss
from gsvt_core.solvers import Stopping, gpg


def assert_completion_is_judged_rightly(rank, known, seed, convex):
    made = puzzle.Puzzle(rank, known / 100, seed, "", "", convex)
    said, last = puzzle.outcome(made), puzzle.run_of(made)[-1]
    estimate = last.after.to_array()
    assert f"{error(estimate, made.truth):.1%}" in said
    if said.startswith("**Recovered"):
        assert error(estimate, made.truth) < 0.02
    elif "nuclear norm" in said:
        best = error(least_nuclear_norm(made.seen), made.truth)
        if "not to blame" in said:
            assert best < 0.021
        else:
            assert best == pytest.approx(int(re.search(r"(\d+)% from", said)[1]) / 100, abs=0.011)
    elif "Even the logarithm" in said:
        rival, truth = np.linalg.svd([np.where(made.known, made.truth, estimate), made.truth])[1]
        assert (
            np.log1p(last.penalty.gamma * rival).sum() < np.log1p(last.penalty.gamma * truth).sum()
        )
    elif "was stopped" in said or "come to rest" in said:
        assert ("come to rest" in said) == (last.after.stop_reason == "converged")
    else:
        # The known entries must leave the truth free to move among the matrices of its rank.
        u, _, vt = np.linalg.svd(made.truth)
        moves = np.hstack([np.kron(u[:, :rank], np.eye(20)), np.kron(np.eye(20), vt[:rank].T)])
        assert np.linalg.matrix_rank(moves[made.known.ravel()]) < made.unknowns
    return said


@pytest.mark.parametrize(
    ("rank", "known", "convex", "words"),
    [
        (2, 40, True, "Recovered"),
        (3, 45, True, "prefers a wrong matrix.** One that is 11%"),
        (1, 20, True, "not to blame"),
        (6, 60, False, "was stopped"),
        (6, 45, False, "Too few"),
        (3, 30, False, "not pinned down"),
    ],
)
def test_completion_never_blames_a_method_for_a_run_cut_short(rank, known, convex, words):
    assert words in assert_completion_is_judged_rightly(rank, known, 0, convex)


@pytest.mark.exhaustive
@pytest.mark.parametrize("rank", range(1, 9))
def test_completion_at_every_rank_and_about_its_limit(rank):
    limit = 5 * round(rank * (40 - rank) / 20)
    for margin, convex in product((0, 10, 15, 20, 30), (True, False)):
        assert_completion_is_judged_rightly(rank, min(limit + margin, 100), rank, convex)


@pytest.mark.parametrize(("rank", "share", "seed"), [(6, 0.1, 3), (11, 0.0, 0), (4, 0.25, 0)])
def test_the_convex_split_is_judged_at_its_minimiser(rank, share, seed):
    case = splitting.Case(rank, share, seed, "", "MCP")
    best = error(convex_low_rank_part(case.example.noisy), case.example.truth)
    said = splitting.outcome(case)
    assert "Both splits are exact" in said if best < 1e-3 else f"convex one ends {best:.1%}" in said


@pytest.mark.parametrize("family", FAMILIES)
def test_stretching_a_penalty_multiplies_its_threshold(family):
    g, c = build_penalty(family, lam=2.0), 1.7
    below, above = (
        grid_prox(lambda x: c**2 * g.value(x / c), c * g.b_star() + side) for side in (-0.01, 0.01)
    )
    assert below == 0 < above


def test_algorithm_1_is_called_wrong_just_where_it_is():
    for cap, b in product(np.arange(0.25, 4.1, 0.25), np.arange(0.05, 6, 0.15)):
        x = grid_prox(lambda x, cap=cap: 2 * np.minimum(x, cap), b)
        misses_a_dip = b > cap + 1e-9 and 0 < x < b - 1 and b < cap + 1 - 1e-9
        assert ("wrong" in capped.outcome(cap, b)) == misses_a_dip or np.isclose(b, cap)


def test_a_slow_algorithm_1_is_not_called_wrong():
    assert "had not settled" in view_of("formula", formula="0.49*x**2").verdict
    assert "**wrong**" in view_of("formula", formula="lam*x**2").verdict


def test_the_lowest_cost_stays_on_the_intersections_panel():
    for family, lam, b in product(FAMILIES, (0.1, 1.0, 4.0), (0.0, 0.05, 1.0, 4.0, 40.0)):
        chart = view_of("crossings", penalty=family, lam=lam, b=b).parts["intersections"]
        (low, high), (curve, _, lowest) = chart.layout["yaxis2"]["range"], chart.traces[-4:-1]
        assert low < lowest["y"].min() and np.sum((low < curve["y"]) & (curve["y"] < high)) > 3


def test_the_weighted_optimum_is_the_shaded_point_nearest_the_ring():
    in_order = {"type": "ineq", "fun": lambda x: [x[0] - x[1], x[1]]}
    for w1, w2 in product((0.0, 0.3, 0.5, 0.6), (0.0, 0.25, 0.6)):
        _, ring, _, _, optimum = view_of("weights", w1=w1, w2=w2).parts["weighted"].traces
        target = np.hstack([ring["x"], ring["y"]]).astype(float)
        nearest = minimize(
            lambda x, to=target: np.sum((x - to) ** 2), [1, 0.5], constraints=in_order
        )
        assert np.hstack([optimum["x"], optimum["y"]]) == pytest.approx(nearest.x, abs=1e-3)


@pytest.mark.parametrize("family", one_hole.CURVED)
def test_one_hole_names_a_choice_only_at_that_choice(family):
    said = {x: view_of("one_hole", curved=family, guess=x).verdict for x in (1.0, 2.5, 4.0)}
    assert "nuclear norm is least here" in said[1] and "rank 2" in said[1]
    assert f"{family} is least here" in said[4] and "rank 1" in said[4]
    assert "here" not in said[2.5]


@pytest.mark.parametrize("family", two_holes.PENALTIES)
def test_a_solver_that_is_said_to_stop_does_not_go_on(family, rng):
    known, g = TRUTH.copy(), two_holes.PENALTIES[family]
    known[HOLES] = np.nan
    for start in [(-6.0, 8.0), *map(tuple, rng.uniform(-6, 8, (8, 2)))]:
        if "GPG stops" in two_holes.outcome(family, *start):
            limits = Stopping(tolerance=1e-10, max_iterations=2000)
            *_, end = gpg(CompletionLoss(known), g, initial_point=filled(start), stopping=limits)
            assert end.to_array()[HOLES] == pytest.approx(paths(g, start, "gpg")[-1], abs=0.1)
    assert "GPG is still moving" in two_holes.outcome("Laplace", -6.0, 8.0)
    assert np.abs(least_nuclear_norm(known)[HOLES] - TRUTH[HOLES]).max() > 0.7


def finished_race(**values):
    return race.race_of(with_work_done(race.FIGURE, race.FIGURE.at(**values)))


def test_a_race_that_hits_its_limit_has_no_result():
    slow = {"size": 40, "rank": 8, "first_lam": 0.9, "last_lam": 0.03, "rate": 0.95}
    said = finished_race(**slow, start="Zero", continuation=True).verdict()
    assert "had not finished" in said and "stuck" not in said


@pytest.mark.parametrize("family", ["Logarithm", "ℓp"])
def test_a_stuck_irnn_has_no_pull_above_the_slope_at_0(family):
    run = finished_race(size=30, rank=3, penalty=family, start="Zero")
    problem, settings, _ = run.entry
    seen = problem.generate()[1]
    *_, end = settings.solve("irnn", seen)
    pulled = end.to_array() - np.nan_to_num(end.to_array() - seen) / settings.mu
    assert f"stuck at rank {end.rank}" in run.verdict()
    assert np.linalg.svd(pulled)[1][end.rank] < settings.final_penalty(seen).gradient(0.0) / 1.1


def test_an_unfinished_race_shows_f_itself():
    settings = with_work_done(FIGURES["race"], FIGURES["race"].at(size=20, rank=2))
    for status, title in (("running", "objective F"), ("done", "F minus the lowest F reached")):
        settings.jobs["now"].status = status
        chart = FIGURES["race"].draw(settings).parts["race_chart"]
        assert chart.layout["yaxis"]["title"]["text"] == title


def test_irnns_weights_are_as_the_page_writes_them():
    problem, settings, _ = race.entry_of(race.FIGURE.at(size=20, rank=2))
    seen = problem.generate()[1]
    states = settings.solve("irnn", seen)
    X, following = next(states).to_array(), next(states).to_array()
    weights = settings.final_penalty(seen).gradient(np.linalg.svd(X)[1])
    u, sigma, vt = np.linalg.svd(X - np.nan_to_num(X - seen) / 1.1)
    assert following == pytest.approx((u * np.maximum(sigma - weights / 1.1, 0)) @ vt)


def test_inpaintings_threshold_is_as_the_page_writes_it():
    sigma, t = np.geomspace(0.01, 30, 12), 2.0
    kept = sigma * smooth_filters(np.diag(sigma**2)[None], t)[0].diagonal()
    assert kept == pytest.approx(sigma * (1 - 1 / (1 + sigma**2 / t**2) ** 2))
    assert np.all(np.diff(kept) > 0)
