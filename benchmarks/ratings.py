"""Rating prediction beside Surprise's SVD."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import surprise
from common import outside_data, run_sections, timed, with_peak_memory

from gsvt_core.ratings import Scores, fit_ratings, read_ratings
from gsvt_core.ratings.synthetic import synthetic_ratings


def surprise_scores(training, test, **options):
    table = pd.DataFrame(
        {
            "u": training.user_ids[training.users],
            "i": training.item_ids[training.items],
            "r": training.values,
        }
    )
    reader = surprise.Reader(rating_scale=(table.r.min(), table.r.max()))
    model = surprise.SVD(random_state=0, **options).fit(
        surprise.Dataset.load_from_df(table, reader).build_full_trainset()
    )
    pairs = zip(test.user_ids[test.users], test.item_ids[test.items], strict=True)
    return Scores.of(np.array([model.predict(*pair).est for pair in pairs]) - test.values)


def compare(label, training, test):
    fit, seconds = timed(fit_ratings, training)
    print(f"{label}: {seconds:.1f} s, selection included")
    for name, scores in fit.scores(test).items():
        print(
            f"  {name}: RMSE {scores.rmse:.4f}, MAE {scores.mae:.4f}, rank "
            f"{getattr(fit, name).rank}"
        )
    rivals = {
        "defaults": {},
        "longer, more regularised": {"n_epochs": 60, "lr_all": 0.01, "reg_all": 0.08},
    }
    for name, options in rivals.items():
        scores, peer = timed(surprise_scores, training, test, **options)
        print(
            f"  Surprise SVD, {name}: RMSE {scores.rmse:.4f}, MAE {scores.mae:.4f}; we take "
            f"{seconds / peer:.1f} times as long",
            flush=True,
        )


def movielens():
    compare(
        "ml-latest-small",
        *read_ratings(outside_data() / "ml-latest-small").split(0.2, np.random.default_rng(0)),
    )
    if folder := os.environ.get("GSVT_MOVIELENS"):
        compare(
            "100K u1",
            read_ratings(Path(folder) / "u1.base"),
            read_ratings(Path(folder) / "u1.test"),
        )
        compare(
            "1M", *read_ratings(Path(folder) / "ratings.dat").split(0.2, np.random.default_rng(0))
        )


def _ten_million():
    rng = np.random.default_rng(0)
    training, test = synthetic_ratings(71_567, 10_677, 10_100_000, rng).split(1 / 101, rng)
    fit, seconds = timed(fit_ratings, training)
    return fit.scores(test), seconds


def large():
    (scores, seconds), peak = with_peak_memory(_ten_million)
    print(f"71,567×10,677, ten million ratings: {seconds:.0f} s, {peak:.2f} GB, {scores}")


if __name__ == "__main__":
    run_sections(movielens, large)
