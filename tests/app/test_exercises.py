"""Each exercise's answer against an independent oracle, over the choices that it leaves open."""

import math
from itertools import combinations

import numpy as np
import pytest
from lessons import WRITTEN, every_choice, exercise, values_of, view_of, with_work_done
from oracles import convex_low_rank_part, error, grid_prox, least_nuclear_norm

from gsvt_app.lesson.answering import answer
from gsvt_app.lesson.controls import as_link
from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right
from gsvt_app.lesson.marks import as_cells, as_text
from gsvt_app.lesson.penalty_controls import PARAMETERS, chosen_penalty
from gsvt_app.samples import load_sample, stored_result
from gsvt_app.topics.completion.figures import puzzle_of
from gsvt_app.topics.completion.puzzle import final_error, run_of
from gsvt_app.topics.convergence import bounds, guarantee, race
from gsvt_app.topics.inpainting.patches import group_of
from gsvt_app.topics.outliers import splitting
from gsvt_app.topics.overview import threshold
from gsvt_app.topics.thresholding import denoising, order
from gsvt_app.topics.why_nonconvex import two_holes
from gsvt_core.experiments.two_holes import HOLES, TRUTH, filled
from gsvt_core.losses import CompletionLoss
from gsvt_core.penalties import Formula
from gsvt_core.solvers import Stopping, gpg

ALL = [(entry.name, at) for entry in WRITTEN for at in range(len(entry.written().exercises))]


def right_answer(task):
    (right,) = (each for each in task.options if isinstance(each, Right))
    return right.text


def passing(task, choices):
    return [settings for settings in choices if task.check(settings)[0]]


def random_penalties(task, rng, count):
    controls = {control.key: control for control in task.figure.controls}
    for _ in range(count):
        keys = ["penalty", *PARAMETERS]
        yield task.figure.at(**{key: rng.choice(values_of(controls[key])).item() for key in keys})


@pytest.mark.parametrize("entry", WRITTEN, ids=lambda entry: entry.name)
def test_a_page_has_three_to_five_of_both_kinds(entry):
    tasks = entry.written().exercises
    assert 3 <= len(tasks) <= 5 and {type(each) for each in tasks} == {Predict, MakeItHappen}


@pytest.mark.parametrize(("page", "at"), ALL)
def test_it_starts_unsolved_and_its_solution_passes(page, at):
    task, request = exercise(page, at + 1), {"page": page, "exercise": at, "action": "check"}
    start = task.shows.read(as_link({**task.shows.opening, **task.start}))
    assert vars(start) == vars(task.figure.at()), "it starts at a setting that no link can hold"
    if isinstance(task, Predict):
        assert right_answer(task) and len({each.why for each in task.options}) == len(task.options)
        return
    assert set(task.solution) <= set(task.free) == set(task.figure.to_dict()["keys"])
    assert not answer(request)["feedback"]["passed"]
    assert answer(request | {"link": as_link(task.solution)})["feedback"]["passed"]


def test_a_setting_that_is_held_cannot_be_changed_to_pass():
    link = as_link({"penalty": "MCP", "gamma": 2.0, "lam": 0.5})
    assert answer({"page": "proximal_operators", "exercise": 2, "link": link})["values"]["lam"] == 2


def test_overview(rng):
    photo = load_sample("Camera").pixels / 255
    u, sigma, vt = np.linalg.svd(photo)
    errors = [error((u[:, :rank] * sigma[:rank]) @ vt[:rank], photo) for rank in (15, 16)]
    task = exercise("overview", 2)
    (found,) = passing(task, every_choice(task, "kept_patterns"))
    assert found.kept_patterns == 16 and errors[1] < 0.1 < errors[0]

    def stretched_prox(settings, b):
        g = chosen_penalty(settings)
        c = settings.threshold / g.b_star()
        return grid_prox(lambda x: c**2 * g.value(x / c), b, 110)

    real = threshold.example().sigma[:5]
    nearly_straight = exercise("overview", 3).figure.at()
    assert [b - stretched_prox(nearly_straight, b) for b in real] == pytest.approx([37] * 5, abs=1)

    task, outcomes = exercise("overview", 4), set()
    for settings in random_penalties(task, rng, 120):
        settings = settings.changed(threshold=float(rng.choice([30, 37, 45, 55, 60])))
        fifth, sixth = (stretched_prox(settings, b) for b in threshold.example().sigma[4:6])
        outcomes.add(passed := task.check(settings)[0])
        assert passed == (sixth == 0 and fifth >= 0.995 * real[4])
    assert outcomes == {True, False}


def test_proximal_operators(rng):
    assert grid_prox(lambda x: 2 * x, 5) == float(right_answer(exercise("proximal_operators", 1)))

    task = exercise("proximal_operators", 2)
    near = every_choice(task, "lam", penalty="MCP", gamma=1.0), every_choice(task, "penalty", "lam")
    found = passing(task, [*near[0], *near[1], *random_penalties(task, rng, 100)])
    assert len(found) > 5
    for settings in found:
        g = chosen_penalty(settings).value
        assert np.diff([grid_prox(g, b) for b in np.linspace(2.94, 3.06, 25)]).max() > 0.1

    task = exercise("proximal_operators", 3)
    found = [each.gamma for each in passing(task, every_choice(task, "gamma"))]
    assert found == pytest.approx(np.arange(1.05, 2.51, 0.05))

    task, x = exercise("proximal_operators", 4), np.linspace(0.05, 3, 60)
    for option in task.options:
        name = option.text.removeprefix("The ").replace("log", "Log")
        bends = np.diff(chosen_penalty(task.figure.at(penalty=name)).value(x), 3)
        assert (bends.min() < -1e-9) == isinstance(option, Right)


def test_intersections():
    task = exercise("intersections", 1)
    g, x = chosen_penalty(task.figure.at()), np.linspace(1e-6, 6, 60_000)
    b_bar, b_star = (g.gradient(x) + x).min(), (g.value(x) / x + x / 2).min()
    assert f"b̄ = {b_bar:.2f} and b\\* = {b_star:.2f}" in task.ask and b_bar < 2.4
    assert grid_prox(g.value, 2.4) == float(right_answer(task))

    task = exercise("intersections", 2)
    found = passing(task, (task.figure.at(b=b) for b in np.arange(0, 8, 0.01)))
    for settings in found:
        assert abs(settings.b - 3 * 0.5 ** (2 / 3)) < 0.1  # b̄, for g(x) = 2√x
        assert grid_prox(lambda x: 2 * np.sqrt(x), settings.b) == 0

    task = exercise("intersections", 3)
    assert [each.gamma for each in passing(task, every_choice(task, "gamma"))] == [1.0]

    task = exercise("intersections", 4)
    for settings in every_choice(task, "cap"):
        inputs = np.arange(0.025, 6, 0.05)
        x = [grid_prox(lambda x, cap=settings.cap: 2 * np.minimum(x, cap), b) for b in inputs]
        keeps_or_drops = np.all(np.isclose(x, inputs) | np.equal(x, 0))
        assert task.check(settings)[0] == keeps_or_drops == (settings.cap <= 1)


def cost_of_2x2(settings):
    angle = math.radians(settings.turn_by)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    X = turn @ np.diag([settings.long_axis, settings.short_axis]) @ turn.T
    penalty = np.log1p(1.5 * np.linalg.svd(X, compute_uv=False)).sum() / math.log(2.5)
    return penalty + np.sum((X - np.diag([3, 1.6])) ** 2) / 2


def test_thresholding(rng):
    task = exercise("thresholding", 1)
    for at, depth in zip(rng.integers(31, size=60), rng.integers(31, size=60), strict=True):
        heights = np.where(np.arange(31) == at, depth, 30)
        g = order.penalty_of(drawn := "_".join(map(str, heights))).value
        gap = grid_prox(g, 4.5) - grid_prox(g, 1.5)
        assert task.check(task.figure.at(drawn=drawn))[0] == (gap == 0)

    task = exercise("thresholding", 2)
    costs = {f"{abs(each.turn_by)}°": cost_of_2x2(each) for each in every_choice(task, "turn_by")}
    assert min(costs, key=costs.get) == right_answer(task) and max(costs, key=costs.get) == "0°"
    assert costs["45°"] == pytest.approx((costs["0°"] + costs["90°"]) / 2)

    task = exercise("thresholding", 3)
    best = [grid_prox(lambda x: np.log1p(1.5 * x) / math.log(2.5), b) for b in (3, 1.6)]
    tried = [
        task.figure.at(long_axis=long, short_axis=short, turn_by=turn)
        for long in np.arange(0, 3.5, 0.1)
        for short in np.arange(0, 3.5, 0.1)
        for turn in (-90, -4, 0, 3, 10, 88)
    ]
    for each in passing(task, tried):
        lengths = sorted([each.long_axis, each.short_axis], reverse=True)
        longer_axis = each.turn_by + 90 * (each.long_axis < each.short_axis)
        assert (
            lengths == pytest.approx(best, abs=0.25)
            and abs(math.sin(math.radians(longer_axis))) < 0.1
        )

    task = exercise("thresholding", 5)
    first, second = np.linalg.svd([[0.0941, 0.4201], [0.5096, 0.0089]], compute_uv=False)
    for each in list(every_choice(task, "w1", "w2"))[::7]:
        in_order = each.w1 - each.w2 <= first - second or each.w2 >= second
        assert task.check(each)[0] == (each.w1 > each.w2 and in_order)


def soft_and_hard_errors(settings):
    example, keep = denoising.example_of(settings), settings.keep
    u, sigma, vt = np.linalg.svd(example.noisy)
    sizes = sigma[:keep] - sigma[keep], sigma[:keep]
    return [error((u[:, :keep] * each) @ vt[:keep], example.truth) for each in sizes]


def test_where_svt_beats_a_hard_threshold():
    photograph = exercise("thresholding", 4).figure.at()
    (soft, hard), (soft_8, hard_8) = map(
        soft_and_hard_errors, (photograph, photograph.changed(keep=8))
    )
    assert soft < hard and hard_8 < soft_8

    task = exercise("recap", 3)
    for each in every_choice(task, "keep"):
        assert task.check(each)[0] == np.less(*soft_and_hard_errors(each))
        assert each.keep > 5 or not task.check(each)[0]


def end_of_gpg(settings, iterations=3000):
    """By the library's solver, and for far longer than the figure runs its own."""
    known, g = TRUTH.copy(), two_holes.PENALTIES[settings.landscape]
    known[HOLES], start = np.nan, filled([settings.start_x, settings.start_y])
    limits = Stopping(max_iterations=iterations)
    *_, state = gpg(CompletionLoss(known), g, initial_point=start, stopping=limits)
    return state


def test_why_nonconvex(rng):
    task, x = exercise("why_nonconvex", 1), np.linspace(-1, 7, 8001)
    sigma = np.abs([(1 + x + side * np.hypot(1 - x, 4)) / 2 for side in (1, -1)])
    works = [p for p in np.arange(0.05, 1, 0.05) if x[(sigma**p).sum(0).argmin()] == 4]
    (found,) = passing(task, every_choice(task, "curved_p"))
    assert found.curved_p == pytest.approx(max(works))

    end = end_of_gpg(exercise("why_nonconvex", 2).figure.at())
    assert np.abs(end.to_array()[HOLES] - TRUTH[HOLES]).max() > 0.7

    for task in (exercise("why_nonconvex", 3), exercise("recap", 1)):
        end = end_of_gpg(task.figure.at())
        assert end.stop_reason == "converged" and "GPG stops at" in view_of(task.figure).verdict
        assert end.rank == 2 and end.s.min() > 2  # MCP(1, 2) is level from there
        assert end.objective > two_holes.PENALTIES["MCP"].value(np.linalg.norm(TRUTH))

    task = exercise("why_nonconvex", 4)
    starts = (task.figure.at(start_x=x, start_y=y) for x, y in rng.uniform(0, 8, (40, 2)))
    found = passing(task, starts)
    assert found
    for each in found:
        assert end_of_gpg(each).to_array()[HOLES] == pytest.approx(TRUTH[HOLES], abs=0.4)


def test_completion():
    blank = puzzle_of(exercise("completion", 1).figure.at())
    assert np.abs(run_of(blank)[-1].after.to_array()[6]).max() < 1e-9
    assert np.abs(least_nuclear_norm(blank.seen)[6]).max() < 1e-3

    hard = puzzle_of(exercise("completion", 3).figure.at())
    assert (hard.unknowns, hard.known.sum()) == (111, 180)
    assert f"{error(least_nuclear_norm(hard.seen), hard.truth):.0%}" == "11%"
    assert final_error(puzzle_of(exercise("completion", 3).figure.at(rule="Logarithm"))) < 0.005

    task = exercise("completion", 4)
    (found,) = passing(task, every_choice(task, "known", "rule"))
    assert (found.known, found.rule) == (40, "Logarithm")
    for known, is_enough in ((50, False), (55, True)):
        made = puzzle_of(found.changed(known=known))
        assert (error(least_nuclear_norm(made.seen), made.truth) < 0.02) == is_enough

    easy = puzzle_of(exercise("recap", 2).figure.at())
    assert error(least_nuclear_norm(easy.seen), easy.truth) < 1e-4 and final_error(easy) < 0.02


@pytest.mark.exhaustive
def test_every_pair_of_cells_in_row_7_gets_a_true_answer():
    task = exercise("completion", 2)
    truth = puzzle_of(task.figure.at()).truth
    patterns, passed = np.linalg.svd(truth)[2][:2], {}
    for pair in combinations(range(20), 2):
        holes = as_cells("120-139", truth.shape)
        holes[6, pair] = False
        settings = task.figure.at(holes=as_text(holes))
        estimate = run_of(puzzle_of(settings))[-1].after.to_array()
        passed[pair] = task.check(settings)[0]
        assert passed[pair] == (error(estimate, truth) < 0.02)
        # The columns of a pair that fails are never far from proportional.
        assert passed[pair] or np.linalg.cond(patterns[:, pair]) > 2
    assert passed[3, 16] and not passed[8, 9]  # the hint's pair, and a pair that cannot work


def test_convergence():
    g, x = bounds.PENALTY, np.linspace(0, 12, 24_001)
    assert x[np.argmin(g.value(x) - 3 * x + 0.55 * x**2)] > 2  # GPG's bound, from 0
    assert np.argmin(g.gradient(0.0) * x - 3 * x + 0.55 * x**2) == 0  # and IRNN's

    task = exercise("convergence", 2)
    found = passing(task, list(every_choice(task, "bound_mu", "now"))[::23])
    assert found
    for each in found:
        bound = (
            g.value(x) + (each.now - 3) * (x - each.now) + each.bound_mu / 2 * (x - each.now) ** 2
        )
        before, after = (g.value(at) + (at - 3) ** 2 / 2 for at in (each.now, x[bound.argmin()]))
        assert after > before and each.bound_mu < 1

    rises_at = (
        bounds.PENALTY.b_star(1 / 0.98) * 0.98 + 1e-3
    )  # a loss whose first pull just passes b*
    F = [g.value(at) + (at - rises_at) ** 2 / 2 for at in (0, g.prox(rises_at / 0.98, 1 / 0.98))]
    assert F[1] > F[0]

    task = exercise("convergence", 3)
    (found,) = passing(task, every_choice(task, "risky_mu"))
    calm = [mu for mu in np.arange(0.3, 2, 0.02) if np.diff(guarantee.objectives(mu)).max() < 1e-7]
    assert found.risky_mu == pytest.approx(min(calm))

    published, authors = (
        race.race_of(with_work_done(race.FIGURE, exercise("convergence", number).figure.at()))
        for number in (4, 5)
    )
    problem, settings, _ = published.entry
    seen = problem.generate()[1]
    assert settings.final_penalty(seen).gradient(0.0) > np.linalg.norm(np.nan_to_num(seen), 2)
    assert published.histories["irnn"][-1].record.rank == 0
    ours, theirs = (laps[-1] for laps in authors.histories.values())
    assert theirs.error == pytest.approx(ours.error, rel=0.01) and ours.error < 0.05


def test_inpainting(rng):
    cat = {r["entrant"]: r["psnr"] for r in stored_result("fig4")["rows"] if r["picture"] == "Cat"}
    assert 3.5 < cat["interpolation"] - cat["gpg"] < 4 and 0 < cat["gpg"] - cat["apgl"] < 3.5

    plain, busy = exercise("inpainting", 2), exercise("inpainting", 3)
    for x, y in rng.integers(256, size=(150, 2)).tolist():
        patches = group_of(settings := plain.figure.at(patch_x=x, patch_y=y)).matrix.astype(float)
        u, sigma, vt = np.linalg.svd(centred := patches - patches.mean(axis=0))
        misses = [
            np.sqrt(np.mean((centred - (u[:, :r] * sigma[:r]) @ vt[:r]) ** 2)) for r in (0, 14)
        ]
        assert (plain.check(settings)[0], busy.check(settings)[0]) == (
            misses[0] <= 4,
            misses[1] > 4,
        )


def test_own_penalty():
    said = view_of(exercise("own_penalty", 1).figure).verdict
    assert "Assumption 1 fails" in said and "agreed at each" in said
    wavy = [grid_prox(lambda x: (x + np.sin(3 * x)) / 2, b) for b in np.arange(0, 9, 0.05)]
    assert np.diff(wavy).min() >= 0 and np.sum(np.diff(wavy) > 0.5) > 2

    task = exercise("own_penalty", 3)
    for formula in (
        "lam*x**p",
        "lam*log(1 + sqrt(x))",
        "lam*x/(x + 0.5)",
        "x/(x + 9)",
        "min(x, 3)",
    ):
        g = Formula(formula, lam=2.0, p=0.5).value
        jumps = np.diff([grid_prox(g, b) for b in np.arange(0, 5, 0.02)]).max() > 0.2
        assert task.check(task.figure.at(formula=formula))[0] == (jumps and "min" not in formula)


def test_outliers():
    few = splitting.case_of(exercise("outliers", 1).figure.at())
    assert error(splitting.plain_gsvt(few), few.example.truth) > 0.3
    assert view_of(exercise("outliers", 2).figure).verdict.startswith("**Neither")

    def convex_cost(L, M):
        return np.linalg.norm(L, "nuc") + np.abs(M - L).sum() / np.sqrt(len(M))

    task = exercise("outliers", 3)
    found = passing(task, every_choice(task, "corrupted"))
    assert found
    for example in (splitting.case_of(each).example for each in found):
        L = convex_low_rank_part(example.noisy)
        assert convex_cost(L, example.noisy) < convex_cost(example.truth, example.noisy)
        assert error(L, example.truth) > 0.009
