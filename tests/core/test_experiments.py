from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from gsvt_app.samples import stored_result
from gsvt_core import Logarithm
from gsvt_core.experiments import sweeps
from gsvt_core.experiments.race import NOISY, Problem, race
from gsvt_core.experiments.surrogates import surrogates
from gsvt_core.experiments.sweeps import SWEEPS, Trial, plan_trials, run_sweep, summarise
from gsvt_core.inpainting.painting import Stroke, apply_strokes, grow

SMALL = replace(SWEEPS["phase"], size=20, ranks=(1, 12), shares=(0.6,))


def test_results_do_not_depend_on_workers_or_interruptions(tmp_path, monkeypatch):
    trials, journal = plan_trials(SMALL, 3, seed=5), tmp_path / "trials.jsonl"
    expected = summarise(run_sweep(SMALL, trials, workers=2))
    assert [point.success for point in expected] == [1, 0] and expected[1].error_margin > 0

    interrupted = run_sweep(SMALL, trials, journal=journal)
    list(islice(interrupted, 4))
    journal.write_text(journal.read_text()[:-9])
    rerun, original = [], sweeps.run_trial
    monkeypatch.setattr(sweeps, "run_trial", lambda *args: rerun.append(args) or original(*args))
    assert summarise(run_sweep(SMALL, trials, journal=journal)) == expected and len(rerun) == 3


def test_a_journal_in_format_1_is_read(tmp_path):
    journal = tmp_path / "trials.jsonl"
    journal.write_text(
        '{"format": 1, "sweep": "phase", "size": 20, "noise": 0.0, "entrant": "auto", "rank": 1, '
        '"share": 0.6, "number": 0, "seed": 0, "error": 0.125}'
    )
    trial = Trial("auto", 1, 0.6, 0, 0)
    assert list(run_sweep(SMALL, [trial], journal=journal)) == [(trial, 0.125)]


def test_wilson_interval_and_the_limit():
    (point,) = summarise((Trial("gpg", 1, 0.5, n, 0), 0.0) for n in range(20))
    assert point.success_low == pytest.approx(20 / (20 + 1.96**2), abs=1e-4)
    assert int(sweeps.largest_recoverable_rank(150, 0.5)) == 43


def test_racers_share_a_start_and_take_turns():
    laps = list(
        race(
            Problem(size=20, rank=2, noise=0.1),
            replace(NOISY, start_from_data=True),
            ["gpg", "irnn", "apgl"],
        )
    )
    assert [lap.record.iteration for lap in laps[:6]] == [0, 0, 0, 1, 1, 1]
    assert len({lap.final_objective for lap in laps[:3]}) == 1
    assert sum(lap.stop_reason is not None for lap in laps) == 3


def test_surrogates_are_ordered_and_minimised():
    x = np.linspace(0, 5, 5001)
    view = surrogates(Logarithm(2, 3), 1.2, 0.5, x)
    assert np.all(view.objective <= view.gpg + 1e-12) and np.all(view.gpg <= view.irnn + 1e-12)
    assert view.irnn[500] == pytest.approx(view.objective[500])
    assert (view.gpg_next[0], view.irnn_next[0]) == pytest.approx(
        (x[view.gpg.argmin()], x[view.irnn.argmin()]), abs=1e-3
    )


def test_strokes_are_true_to_the_pixel():
    blank = np.zeros((9, 12), bool)
    assert np.argwhere(apply_strokes(blank, [Stroke(((3.99, 2.01),), 1)])).tolist() == [[2, 3]]
    painted = apply_strokes(
        blank, [Stroke(((-5, 4.5), (30, 4.5)), 3), Stroke(((6.5, -9), (6.5, 20)), 1, erase=True)]
    )
    blank[3:6], blank[:, 6] = True, False
    assert np.array_equal(painted, blank) and grow(painted, 1).sum() == 5 * 12


@pytest.mark.parametrize(
    ("name", "entrant", "rank", "share"),
    [
        ("fig3a", "auto", 24, 0.5),
        ("fig3b", "auto", 15, 0.5),
        ("phase", "auto", 2, 0.2),
        ("outliers", "robust:both", 12, 0.35),
        ("outliers", "robust:convex", 8, 0.25),
    ],
)
def test_stored_points_come_from_this_code(name, entrant, rank, share):
    rows = stored_result(name)["rows"]
    (row,) = (
        row for row in rows if (row["entrant"], row["rank"], row["share"]) == (entrant, rank, share)
    )
    trials = [Trial(entrant, rank, share, number, 0) for number in range(row["trials"])]
    (point,) = summarise(run_sweep(SWEEPS[name], trials))
    assert point.success == row["success"] and point.error == pytest.approx(
        row["error"], rel=0.02, abs=1e-7
    )
