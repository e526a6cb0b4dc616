"""Fitting and scoring ratings, in a worker or as a script."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsvt_core.files.ratings import Ratings, read_ratings
from gsvt_core.ratings import PathPoint, RatingsFit, Scores, fit_ratings_steps

from ...lesson.snippets import keywords
from ...samples import sample_ratings
from .sentences import unseen_notice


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


def python_script(
    name: str | None, test_name: str | None, reading: dict[str, Any], seed: int
) -> str:
    options = keywords(reading)
    source = f"read_ratings({name!r}{options})" if name else "sample_ratings()"
    split = f"{source}.split(0.2, np.random.default_rng({seed}))"
    return f"""
import numpy as np
{"" if name else "from gsvt_app.samples import sample_ratings"}
from gsvt_core.ratings import fit_ratings, read_ratings

training, test = {f"{source}, read_ratings({test_name!r}{options})" if test_name else split}
fit = fit_ratings(training, seed={seed})
for scores in fit.scores(test).values():
    print(f"{{scores.rmse:.3f}}")
"""
