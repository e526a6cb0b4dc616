"""The figures that carry the paper's argument, against independent computations."""

import re
from dataclasses import asdict
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from lessons import FIGURES, view_of
from visiting import reply_to, visit

from gsvt_app.lesson.controls import as_link
from gsvt_app.samples import load_sample, stored_result
from gsvt_app.topics.convergence import bounds, guarantee
from gsvt_app.topics.experiments import gain
from gsvt_app.topics.experiments.figures import phase_diagram, repaired_panels
from gsvt_app.topics.overview import counting, patterns
from gsvt_app.topics.penalty_lab.maps import Maps
from gsvt_app.topics.thresholding import order, vectors
from gsvt_app.topics.why_nonconvex import two_holes
from gsvt_core import gsvt
from gsvt_core.experiments import gain as study
from gsvt_core.experiments.two_holes import HOLES, TRUTH, filled, paths
from gsvt_core.losses import CompletionLoss
from gsvt_core.metrics import psnr
from gsvt_core.solvers import Stopping, gpg, irnn


@pytest.mark.parametrize("rank", [1, 12, 80])
def test_the_photographs_error_is_that_of_the_picture_on_show(rank):
    photo, rebuilt, _ = view_of("patterns", kept_patterns=rank).parts["photograph"].pictures
    missed = np.linalg.norm(rebuilt.matrix - photo.matrix) / np.linalg.norm(photo.matrix)
    assert f"{missed:.1%}" in patterns.outcome(rank)
    assert np.linalg.matrix_rank(rebuilt.matrix) == rank
    sigma = np.linalg.svd(photo.matrix, compute_uv=False)
    assert sigma[9] < sigma[0] / 10  # as the chart's description says


def test_every_curve_lies_between_the_line_and_the_count():
    x = np.linspace(0.01, 3, 300)
    for family, charge in product(counting.CURVED, (0.26, 0.55, 0.95)):
        assert counting.curve(family, charge, np.array([0, 0.25, 1])) == pytest.approx(
            [0, charge, 1]
        )
        g = counting.curve(family, charge, x)
        assert np.all((g >= np.minimum(x, 1) - 1e-9) & (g <= np.maximum(x, 1) + 1e-9))


def test_a_drawn_penalty_has_an_exact_prox_that_keeps_the_order(rng):
    for heights in rng.integers(41, size=(20, 31)):
        drawn, b = "_".join(map(str, heights)), np.sort(rng.uniform(0, 6, 8))
        x = (g := order.penalty_of(drawn)).prox(b)
        assert np.all(np.diff(x) >= 0)
        for each, found in zip(b, x, strict=True):
            grid = np.linspace(0, 7, 7001)
            least = (
                np.interp(grid, np.linspace(0, 6, 31), heights / 10) + (grid - each) ** 2 / 2
            ).min()
            assert g.value(found) + (found - each) ** 2 / 2 <= least + 1e-9
        assert not re.search("b₁ is the larger|b₁ has the", order.outcome(drawn, b[0], b[-1]))
    assert order.heights_of("1_x") == order.heights_of(order.FIRST_DRAWING)


def test_no_2x2_matrix_costs_less_than_the_aligned_ellipse(rng):
    B, X = (
        np.diag(vectors.SIGMA),
        rng.normal(gsvt(np.diag(vectors.SIGMA), vectors.PENALTY), 0.4, (20_000, 2, 2)),
    )
    costs = (
        vectors.PENALTY.value(np.linalg.svd(X, compute_uv=False)).sum(1)
        + ((X - B) ** 2).sum((1, 2)) / 2
    )
    assert vectors.LEAST_COST <= costs.min() < vectors.LEAST_COST + 0.01
    assert "This is GSVT" in vectors.outcome(0, *vectors.BEST_LENGTHS)
    assert f"save {(3 - 1.6) * (2 - 1) * 0.25:.3f}" in vectors.outcome(30, 2, 1)  # sin²(30°) = 1/4
    assert "better lengths" in vectors.outcome(0, 2, 1) and "out of order" in vectors.outcome(
        0, 1, 2
    )


@pytest.mark.parametrize("family", two_holes.PENALTIES)
def test_the_batched_solvers_take_the_librarys_steps(family):
    g, known, starts = two_holes.PENALTIES[family], TRUTH.copy(), [[-3, 6.5], [5, 1]]
    known[HOLES] = np.nan
    for (name, solver), at in product((("gpg", gpg), ("irnn", irnn)), range(2)):
        states = solver(
            CompletionLoss(known),
            g,
            initial_point=filled(starts[at]),
            stopping=Stopping(max_iterations=15),
        )
        expected = np.array([state.to_array()[HOLES] for state in states])
        assert paths(g, starts, name)[: len(expected), at] == pytest.approx(expected, abs=1e-6)


def test_what_the_page_says_of_each_penaltys_starts():
    shares = {name: two_holes.arrivals(name)[0].mean() for name in two_holes.PENALTIES}
    assert shares["ℓ1"] == 0 < shares["MCP"] < 0.5 < shares["Laplace"] < shares["Logarithm"] == 1
    assert "arrives in" not in view_of("two_holes", landscape="MCP").verdict
    assert "stops at" in two_holes.outcome("ℓ1", 2.25, 4.0)


def test_each_step_goes_to_the_bottom_of_its_bound():
    g, x = bounds.PENALTY, np.linspace(0, 9, 90_001)
    for mu, start in product((0.4, 1.1, 3.0), (0.0, 0.2, 1.0, 4.5)):
        parabola = (start - 3) * (x - start) + mu / 2 * (x - start) ** 2
        for solver, charge in (("gpg", g.value(x)), ("irnn", g.gradient(start) * x)):
            visited = bounds.iterates(solver, mu, start, 8)
            assert visited[1] == pytest.approx(x[np.argmin(charge + parabola)], abs=1e-3)
            F = g.value(visited) + (np.array(visited) - 3) ** 2 / 2
            assert mu < 1 or np.all(np.diff(F) <= 1e-12)
        assert mu < 1 or "risen" not in bounds.outcome(mu, start, 8)
    assert "risen" in bounds.outcome(0.3, 1.0, 8) and "stuck" in bounds.outcome(1.1, 0.0, 2)


def test_theorem_3_holds_above_1_and_is_seen_to_fail_below():
    for mu in np.arange(0.3, 2.01, 0.1).round(2):
        rose = any(after > before + 1e-7 for before, after in pairwise(guarantee.objectives(mu)))
        assert ("never" in guarantee.outcome(mu)) != rose and not (rose and mu > 1)
    assert "diverges" in guarantee.outcome(0.4) and "never rose" in guarantee.outcome(0.9)
    with pytest.raises(ValueError, match="mu"):
        gpg(CompletionLoss(np.eye(2)), guarantee.PENALTY, mu=0.9)


def test_the_stored_gains_are_current_and_bear_out_the_prose():
    for row, column, start in ((2, 1, "data"), (0, 1, "zero")):
        now = study.run_trial(study.PENALTIES[row][column], study.SHAPES[column], start, 3)
        assert asdict(now) in stored_result("gain")["rows"]
    only_gpg = {
        cell[1:] for cell in gain.cells() if cell[0] == "zero" and gain.typical(cell).gain == np.inf
    }
    assert only_gpg == {(0, 0), (0, 1), (0, 2), (2, 2)}  # ℓp, and the sharp logarithm
    assert all(
        0.8 < gain.typical(cell).gain < 1.3 for cell in gain.cells() if cell[1] and cell[2] < 2
    )


def test_a_cell_of_the_gains_is_the_race_that_it_opens():
    cell = "data", 2, 2
    settings = FIGURES["race"].read(as_link(gain.as_race(cell)))
    trial = gain.typical(cell)
    assert (
        f"GPG takes {trial.gpg_iterations} iterations and IRNN {trial.irnn_iterations}"
        in view_of("race", **vars(settings)).verdict
    )


def test_the_labs_lambda_arrives_as_the_same_number():
    job = visit("penalty_lab").session_state["job:lab"]
    maps = Maps(job.arguments[0], dict(job.latest))
    place = maps.best["Logarithm"]
    lam = f"{maps.results[place].penalty.weight:.3g}"
    reply = reply_to("convergence", "race", as_link(maps.as_race(place)))
    slider = next(each for each in reply["controls"] if each["key"] == "last_lam")
    assert slider["captions"][slider["steps"].index(reply["values"]["last_lam"])] == lam
    assert re.search(rf"λ = {re.escape(lam)}\b", reply["caption"])


def test_jumps_are_drawn_as_gaps_with_both_minimisers():
    chart = view_of("comparison", penalty="ℓp", lam=1.0, p=0.5).parts["prox"]
    curve, ends = (trace for trace in chart.traces if trace["name"] == "ℓp")
    assert curve["x"][np.isnan(curve["y"])].tolist() == [1.5]
    assert (ends["x"].tolist(), ends["y"].tolist()) == ([1.5, 1.5], [0, 1])


def test_no_success_is_drawn_above_the_limit():
    limit, *marks = phase_diagram(pd.DataFrame(stored_result("phase")["rows"]), 60).traces
    assert np.allclose(limit["y"] * (120 - limit["y"]), limit["x"] * 3600, 1e-4)
    for trace in marks[:2]:
        assert np.all(trace["y"] < np.interp(trace["x"], limit["x"], limit["y"]))


def test_each_panel_of_figure_4_carries_its_own_score():
    (_, original), _, *repairs = repaired_panels("Cat")
    assert np.array_equal(original, load_sample("Cat").pixels) and len(repairs) == 5
    assert all(label.endswith(f"{psnr(pixels, original):.1f} dB") for label, pixels in repairs)
