"""What the pages say of a result is true of it, over a sweep of the controls."""

import re
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from lessons import view_of
from oracles import brute_force_minimum, error

from gsvt_app.lesson.charts import log_ticks
from gsvt_app.lesson.contents import PAGES
from gsvt_app.lesson.figure import Figure
from gsvt_app.lesson.glossary import TERMS
from gsvt_app.lesson.marks import as_cells, as_text
from gsvt_app.lesson.penalties import FAMILIES, OWN, build_penalty
from gsvt_app.lesson.pictures import denoising_example
from gsvt_app.topics import own_penalty
from gsvt_app.topics.completion import puzzle
from gsvt_app.topics.convergence.sentences import compare
from gsvt_app.topics.intersections.sentences import explain_steps
from gsvt_app.topics.outliers import splitting
from gsvt_app.topics.overview import threshold as overview
from gsvt_app.topics.penalty_lab.maps import Maps
from gsvt_app.topics.penalty_lab.task import Study, fill_maps
from gsvt_app.topics.proximal_operators import one_number
from gsvt_app.topics.thresholding import denoising
from gsvt_core import gsvt
from gsvt_core.experiments.race import NOISY, Problem

SHAPES = [
    (family, {"lam": lam, "gamma": gamma, "p": p})
    for family in FAMILIES
    for lam, gamma, p in ((0.1, 0.1, 0.95), (2, 1.5, 0.5), (4, 10, 0.05))
]
PENALTIES = [build_penalty(family, **values) for family, values in SHAPES]


def thresholded(example, penalty, threshold):
    unit = threshold * (1 + 1e-9) / penalty.b_star()
    return unit * gsvt(example.noisy / unit, penalty)


@pytest.mark.parametrize("level", [5, 37, 60])
def test_overview(level):
    example = overview.example()
    svt = thresholded(example, PENALTIES[0], level)
    for penalty in PENALTIES:
        said, ours = (
            overview.outcome(penalty, level),
            error(thresholded(example, penalty, level), example.truth),
        )
        theirs = error(svt, example.truth)
        assert f"{ours:.0%}" in said and f"{theirs:.0%}" in said
        if winner := re.search(r"(\w+) does better", said):
            assert (winner[1] == "GSVT") == (ours < theirs)
        assert ("just the 5" in said) == (np.linalg.matrix_rank(svt) == 5)
        assert overview.least_error() <= min(ours, theirs)


@pytest.mark.parametrize(("noise", "keep"), [(0.8, 5), (0.0, 9), (2.0, 40)])
def test_thresholding(noise, keep):
    example = denoising_example("Low rank", noise, 0)
    for penalty in PENALTIES:
        said = denoising.outcome(example, penalty, keep)
        svt, ours = map(example.rebuild, denoising.both_rules(example, penalty, keep))
        assert f"rank {np.linalg.matrix_rank(ours)}" in said and ("all that B has" in said) == (
            not noise
        )
        assert "look alike" in said or not np.allclose(svt, ours)
        assert error(svt, ours) < 0.02 if "look alike" in said else svt.std() < ours.std()
        assert "GSVT has less" not in said


def test_every_label_on_intersections_names_its_own_point():
    for (family, values), b in product(SHAPES, (0.3, 2.3, 2.4, 3.5)):
        penalty = build_penalty(family, **values)
        traces = view_of("crossings", penalty=family, b=b, **values).parts["intersections"].traces
        b = float(traces[-8]["x"][1])
        for trace in traces[-6:-4]:
            for x, label in zip(trace["x"].astype(float), trace["text"], strict=True):
                if "min" in label or "max" in label:
                    bend = np.diff(penalty.gradient([0.99 * x, 1.01 * x]))[0] + 0.02 * x
                    assert (
                        label.split()[-1] == ("min" if bend > 0 else "max") and " and " not in label
                    )
        assert " 1 steps" not in explain_steps(penalty, b).replace("*", " ")
    assert "**1 step**" in explain_steps(build_penalty("ℓ1", lam=1), 3)


@pytest.mark.parametrize(
    ("lam", "gamma"), [(1, 8), (0.1, 10), (0.3, 5.5), (4, 0.1), (4, 10), (2, 1.5)]
)
def test_algorithm_1_on_a_capped_penalty(lam, gamma):
    """It stops at x = b just past the cap, which is wrong whenever the cap is above λ/2."""
    penalty = build_penalty(OWN, "lam*min(x, gamma)", lam=lam, gamma=gamma)
    said, trial = own_penalty.outcome(penalty), own_penalty.trial_of(penalty)
    truly_wrong = gamma > lam / 2
    assert ("**wrong**" in said) == truly_wrong
    for b, answer in zip(trial.b[trial.wrong][:1], trial.answers[trial.wrong], strict=False):
        assert penalty.value(answer) + (answer - b) ** 2 / 2 > brute_force_minimum(penalty.value, b)
        assert b < trial.up_to
    assert ("**jumps**" in one_number.outcome(penalty, penalty.b_star())) != truly_wrong


def made_up_run(solver, error, arrival, rank, why):
    """F falls to its lowest at the iteration `arrival`."""
    return [
        SimpleNamespace(
            solver=solver,
            error=error,
            final_objective=1 + (k < arrival),
            record=SimpleNamespace(iteration=k, rank=rank, objective=1 + (k < arrival)),
            stop_reason=why,
        )
        for k in range(9)
    ]


def test_the_verdict_of_a_race():
    ends = list(product((0.02, 0.021, 0.1, 0.9), (5, 7), (3, 5), ("converged", "max_iterations")))
    for gpg, irnn, weights in product(ends, ends, ("iterate", "gradient_step")):
        runs = made_up_run("gpg", *gpg), made_up_run("irnn", *irnn)
        said = compare(Problem(rank=5), replace(NOISY, weights=weights), *runs)
        for name, ours, theirs in (("GPG", gpg, irnn), ("IRNN", irnn, gpg)):
            if f"{name} is there first" in said:
                assert ours[1] < theirs[1] and ours[3] == theirs[3] == "converged"
            if f"{name} ends nearer" in said:
                assert ours[0] < theirs[0]
        assert "stuck" not in said or (irnn[2] == 3 and weights == "iterate")
        assert "alike" not in said or abs(gpg[0] - irnn[0]) < 0.01


@pytest.mark.parametrize(("mu", "words"), [(0.4, "GPG diverged"), (0.9, "nothing is")])
def test_a_race_may_take_an_unsafe_mu(mu, words):
    assert words in view_of("race", size=20, rank=2, mu=mu, start="Zero").verdict


def test_log_labels_are_few_and_apart(rng):
    for low, ratio in 10 ** rng.uniform([-12, 0.1], [6, rng.choice([1, 12])], (500, 2)):
        ticks = log_ticks(low, low * ratio)
        assert 2 <= len(ticks) <= 5 and np.diff(np.log(ticks)).min() > np.log(ratio) / 9


@pytest.mark.parametrize(("rank", "share"), [(1, 0.1), (2, 0.6), (4, 0.3), (4, 0.5), (8, 0.9)])
def test_completion(rank, share):
    made = puzzle.Puzzle(rank, share, 0, "", "", False)
    said, run = puzzle.outcome(made), puzzle.run_of(made)
    missed, thinnest = (
        error(run[-1].after.to_array(), made.truth),
        min(made.known.sum(0).min(), made.known.sum(1).min()),
    )
    assert said.startswith("**Recovered") == (missed < 0.02)
    assert ("cannot come back" in said) == (thinnest == 0)
    assert "Too few" not in said or share * 400 < rank * (40 - rank)
    for each in run[::10]:
        assert each.after.objective <= each.objective_before()
        assert gsvt(each.pulled(), each.penalty, 1 / 1.1) == pytest.approx(each.after.to_array())


def test_the_answers_on_completion():
    def said(**changes):
        return puzzle.outcome(replace(puzzle.Puzzle(2, 0.6, 0, "", "", False), **changes))

    assert "Row 7 cannot" in said(holes="120-139") and "Nothing is known" in said(holes="0-399")
    assert said(share=0.4).startswith("**Recovered")


def test_marks_survive_a_link(rng):
    cells = rng.random((20, 20)) < 0.5
    assert np.array_equal(as_cells(as_text(cells), (20, 20)), cells)
    assert np.flatnonzero(as_cells("x_-3_7_399-999999_1-a", (20, 20))).tolist() == [7, 399]


def test_the_labs_findings_and_cells():
    study = Study("Denoising", 0.5, 0, "")
    maps = Maps(study, dict(pair for batch in fill_maps(study) for pair in batch))
    assert maps.done == 1
    for place, result in list(maps.results.items())[::23]:
        assert result.penalty.b_star() == pytest.approx(study.task.thresholds[place[2]])
        assert result.error == pytest.approx(
            error(gsvt(study.task.seen, result.penalty), study.task.truth)
        )
    said, least = maps.findings(), {name: errors.min() for name, errors in maps.errors.items()}
    assert f"ℓ1 gets {least.pop('ℓ1'):.1%}" in said
    assert {f"{each:.1%}" for each in least.values()} == {"11.1%"} and "at 11.1%;" in said


def words_of(entry):
    if not entry.is_written:
        yield entry.script.read_text("utf-8")
        return
    yield entry.written().lead
    for block in entry.written().blocks:
        if isinstance(block, Figure):
            view = block.draw(block.at()) if not block.work else view_of(block, size=20, rank=2)
            yield from (block.task, view.verdict, view.caption)
        else:
            yield block.text


def test_each_term_is_explained_on_the_page_where_it_first_appears():
    explanations = {
        "convex": "never bends downwards",
        "ℓ1": "straight line",
        "ℓp": "power xᵖ",
        "MCP": "minimax concave penalty",
        "SCAD": "smoothly clipped absolute deviation",
        "Prox": "cheapest x",
        "μ": "caution",
        "PSNR": "peak signal-to-noise ratio",
        "ALM": "augmented Lagrangian method",
    }
    assert all(term.lower() in " ".join(TERMS).lower() for term in explanations)
    for entry in PAGES:
        text = " ".join(" ".join(words_of(entry)).replace("\\mu", "μ").split())
        assert not re.search(r"[Ee]quation \(\d+\)", text)
        for term in [each for each in explanations if re.search(rf"{each}\b", text)]:
            assert explanations.pop(term) in text, (entry.name, term)
    assert not explanations


@pytest.mark.parametrize(
    ("share", "clicked", "verdict"),
    [
        (0.05, "", "Both"),
        (0.25, "", "The nonconvex split is exact"),
        (0.6, "", "Neither"),
        (0, "240-279", "Neither"),
    ],
)
def test_outliers(share, clicked, verdict):
    case = splitting.Case(4, share, 0, clicked, "MCP")
    assert splitting.outcome(case).startswith(f"**{verdict}")
    again = replace(case, clicked=case.painted([0])["clicked"])
    assert np.flatnonzero(again.spoilt != case.spoilt).tolist() == [0]
