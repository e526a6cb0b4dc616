"""The results that the pages open on are those that the code gives today."""

from dataclasses import astuple
from itertools import islice

import numpy as np
import pytest
from lessons import FIGURES
from visiting import charts, jobs_of, reply_to, visit

from gsvt_app.cli.sample_results import sample_jobs
from gsvt_app.jobs import stored
from gsvt_core.experiments.landscape import along_thresholds
from gsvt_core.experiments.race import race
from gsvt_core.solvers.state import StopReason

JOBS = {job.page: job for job in sample_jobs()}
STALE = "run `gsvt reproduce samples -o assets/results`"


def stored_for(page):
    updates = stored.stored_updates(JOBS[page].task, JOBS[page].arguments)
    assert updates, STALE
    return updates[0]


@pytest.mark.parametrize("page", sorted(set(JOBS) - {"removal", "convergence"}))
def test_a_page_opens_on_its_stored_result(page):
    app = visit(page)
    (job,) = jobs_of(app)
    assert job.status == "done" and job.latest is stored_for(page)
    if page == "inpainting":
        assert any("dB" in each.value and "|" in each.value for each in app.markdown)
    else:
        assert any(np.size(trace.get("y", [])) > 1 for trace in charts(app)[0]["traces"])


def test_the_race_opens_on_its_stored_result():
    reply = reply_to("convergence", "race", FIGURES["race"].to_dict()["opening"])
    assert reply["job"] is None, STALE
    assert reply["parts"]["laps"]["last"] == stored_for("convergence")[-1].record.iteration


def test_other_settings_are_computed_and_nothing_else_is_stored():
    assert stored.stored_updates(JOBS["ratings"].task, (*JOBS["ratings"].arguments[:3], 1)) is None
    names = {stored.file_name(job.task, job.arguments) for job in JOBS.values()}
    assert {path.name for path in stored.FOLDER.iterdir()} == names, STALE


def test_packing_keeps_values_and_types():
    plain = [{"a": (1, 2.5, None, b"\0x"), (1, "b"): [np.inf, True]}, StopReason.CONVERGED]
    *back, numbers, texts = stored.unpack(
        stored.pack([*plain, np.float16([[1, np.nan]]).T, np.array(["x", "y"], object)])
    )
    assert back == plain and back[1] is StopReason.CONVERGED and texts.tolist() == ["x", "y"]
    np.testing.assert_array_equal(numbers, np.float16([[1], [np.nan]]), strict=True)


def test_the_race_is_current():
    now = list(islice(race(*JOBS["convergence"].arguments), 30))
    assert [lap.final_objective for lap in stored_for("convergence")[:30]] == pytest.approx(
        [lap.final_objective for lap in now], rel=1e-4
    ), STALE


def test_the_lab_is_current():
    (study,), cells = JOBS["penalty_lab"].arguments, dict(stored_for("penalty_lab"))
    assert len(cells) == 13 * sum(len(study.shapes(family)) for family in study.families)
    for family in study.families:
        row = len(study.shapes(family)) // 2
        now = along_thresholds(study.task, study.shapes(family)[row], study.task.thresholds)
        kept = [cells[family, row, column].error for column in range(12, -1, -1)]
        assert kept == pytest.approx([cell.error for cell in now], rel=1e-3), STALE


def test_the_repair_is_current():
    (now,) = JOBS["inpainting"].run()
    for method, repair in stored_for("inpainting").items():
        assert repair.psnr == pytest.approx(now[method].psnr, abs=0.01), STALE


def test_the_removal_is_current():
    (now,), kept = JOBS["removal"].run(), stored_for("removal")
    assert list(kept) == list(now)
    assert kept["error_removed"] == pytest.approx(now["error_removed"], abs=0.02), STALE


def test_the_ratings_are_current():
    *_, now = islice(JOBS["ratings"].task(*JOBS["ratings"].arguments), 20)
    kept = stored_for("ratings")
    assert (kept.summary, kept.notices) == (now.summary, now.notices), STALE
    assert np.allclose([*map(astuple, kept.path[:20])], [*map(astuple, now.path)], 1e-3), STALE


def test_the_table_is_current():
    (now,), kept = JOBS["tables"].run(), stored_for("tables")
    assert (kept.summary, kept.verdict, kept.notices) == (now.summary, now.verdict, now.notices)
    for name in ("after", "lower", "upper"):
        assert np.allclose(getattr(kept, name), getattr(now, name), 1e-3, equal_nan=True), STALE
