"""What the workers run. Each task is a generator of updates that a page can draw."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments import race, sweeps
from gsvt_core.files.pictures import Picture, encode_picture
from gsvt_core.files.ratings import Ratings, read_ratings
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import Check, check_on_hidden_cells, impute
from gsvt_core.inpainting import Progress, inpaint_steps
from gsvt_core.metrics import psnr, relative_error
from gsvt_core.ratings import PathPoint, RatingsFit, Scores, fit_ratings_steps

from ..previews import SMALL, error_map_url, picture_url
from ..samples import sample_ratings
from ..wording import imputation_notices, unseen_notice

Item = TypeVar("Item")
_INTERVAL = 0.25  # seconds between updates
_SHOWN_ROWS, _SHOWN_COLUMNS = 200, 40


def _in_batches(items: Iterator[Item]) -> Iterator[list[Item]]:
    batch, sent = [], 0.0
    for item in items:
        batch.append(item)
        if time.monotonic() - sent > _INTERVAL:
            yield batch
            batch, sent = [], time.monotonic()
    yield batch


def run_race(
    problem: race.Problem, settings: race.Settings, solvers: Sequence[str]
) -> Iterator[list[race.Lap]]:
    return _in_batches(race.race(problem, settings, solvers))


def run_sweep(
    sweep: sweeps.Sweep, trials: int, seed: int
) -> Iterator[tuple[float, list[sweeps.Point]]]:
    planned, outcomes = sweeps.plan_trials(sweep, trials, seed), []
    for batch in _in_batches(sweeps.run_sweep(sweep, planned)):
        outcomes += batch
        yield len(outcomes) / len(planned), sweeps.summarise(outcomes)


@dataclass(frozen=True, eq=False)
class Repair:
    """One method's picture so far. The scores are None where there is no truth."""

    url: str
    done: float
    seconds: float
    psnr: float | None = None
    error: float | None = None
    error_map: str | None = None
    sharp_url: str | None = None  # this and the full-size file come with the last update
    png: bytes | None = None


def repair_picture(
    picture: Picture, missing: Array, methods: Sequence[str], penalty: Penalty | None, scored: bool
) -> Iterator[dict[str, Repair]]:
    """Whichever method has had the least time goes next, so they fill in side by side."""
    runs = {
        method: inpaint_steps(
            picture.pixels, missing, method=method, penalty=None if method == "apgl" else penalty
        )
        for method in methods
    }
    latest: dict[str, Progress] = {}
    seconds, due = dict.fromkeys(methods, 0.0), 0.0

    def describe(method: str, final: bool) -> Repair:
        progress, truth = latest[method], picture.pixels
        shown = picture.repaired(progress.image, missing)
        extras: dict[str, Any] = {}
        if final and method == methods[0]:
            extras |= {"png": encode_picture(shown), "sharp_url": picture_url(shown)}
        if scored and (final or truth.size < 10**6):
            extras |= {
                "psnr": psnr(progress.image, truth),
                "error": relative_error(progress.image, truth),
            }
        if scored and final:
            extras["error_map"] = error_map_url(progress.image, truth)
        return Repair(picture_url(shown, SMALL), progress.done, seconds[method], **extras)

    while runs:
        method, began = min(runs, key=seconds.__getitem__), time.monotonic()
        if progress := next(runs[method], None):
            latest[method] = progress
        else:
            del runs[method]
        seconds[method] += (now := time.monotonic()) - began
        if now > due:
            yield {method: describe(method, final=False) for method in methods if method in latest}
            due = time.monotonic() + max(_INTERVAL, 5 * (time.monotonic() - now))
    yield {method: describe(method, final=True) for method in methods}


@dataclass(frozen=True, eq=False)
class RatingsReport:
    summary: str
    notices: tuple[str, ...]
    path: tuple[PathPoint, ...] = ()
    rated: Ratings | None = None  # this and the rest come with the last update
    fit: RatingsFit | None = None
    scores: dict[str, Scores] | None = None
    predictions: bytes = b""


def fit_uploaded_ratings(
    upload: tuple[bytes, str] | None,
    test_upload: tuple[bytes, str] | None,
    reading: dict[str, Any],
    seed: int,
) -> Iterator[RatingsReport]:
    ratings = read_ratings(*upload, **reading) if upload else sample_ratings()
    if test_upload:
        training, test = ratings, read_ratings(*test_upload, **reading)
    else:
        training, test = ratings.split(0.2, np.random.default_rng(seed))
    summary = (
        f"{len(ratings.user_ids):,} users and {len(ratings.item_ids):,} items: "
        f"{len(training):,} ratings to learn from and {len(test):,} held out for the test."
    )
    notices = ratings.notices + (test.notices if test_upload else ())
    path: tuple[PathPoint, ...] = ()
    for step in fit_ratings_steps(training, seed=seed):
        if isinstance(step, PathPoint):
            yield RatingsReport(summary, notices, path := (*path, step))
        else:
            notices += unseen_notice(step.nonconvex, test)
            predictions = step.nonconvex.predictions_csv(test)
            yield RatingsReport(
                summary, notices, path, ratings, step, step.scores(test), predictions
            )


@dataclass(frozen=True, eq=False)
class TableReport:
    """`before` and `after` are the top left corner only; `content` is the whole filled file."""

    row_names: list[str]
    column_names: list[str]
    before: Array
    after: Array
    shape: tuple[int, ...]
    filled: int
    rank: int
    check: Check
    notices: list[str]
    content: bytes


def fill_table(content: bytes, name: str, reading: dict[str, Any]) -> Iterator[TableReport]:
    table = read_table(content, name, **reading)
    result, corner = impute(table.values), np.s_[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
    yield TableReport(
        table.row_names[:_SHOWN_ROWS],
        table.column_names[:_SHOWN_COLUMNS],
        table.values[corner],
        result.filled[corner],
        table.values.shape,
        int(np.isnan(table.values).sum() - np.isnan(result.filled).sum()),
        result.rank,
        check_on_hidden_cells(table.values, np.random.default_rng(0)),
        imputation_notices(table, result),
        table.encode(result.filled),
    )
