"""`gsvt ratings`."""

import json
from argparse import Namespace
from dataclasses import asdict

import numpy as np

from gsvt_core.checks import whole_number
from gsvt_core.files.ratings import files_at
from gsvt_core.files.storage import check_output, write_atomically
from gsvt_core.ratings import RatingsFit, fit_ratings_steps, read_ratings

from ..topics.ratings.sentences import RATING_MODELS, unseen_notice
from .terminal import announce, progress_bar


def run(options: Namespace) -> None:
    if options.output:
        given = filter(None, [options.file, options.test])
        check_output(options.output, [file for path in given for file in files_at(path)])
    seed = whole_number("--seed", options.seed, 0)
    reading = {name: getattr(options, name) for name in ("decimal", "encoding", "missing")}
    training = read_ratings(options.file, **reading)
    notices = training.notices
    if options.test:
        test = read_ratings(options.test, **reading)
        notices += tuple(f"{options.test.name}: {notice}" for notice in test.notices)
    else:
        training, test = training.split(0.2, np.random.default_rng(seed))

    with progress_bar(None, " penalties") as bar:
        for step in fit_ratings_steps(training, seed=seed):
            bar.update()
            if isinstance(step, RatingsFit):
                fit = step
    scores = {
        name: {**asdict(score), "rank": getattr(fit, name).rank}
        for name, score in fit.scores(test).items()
    }
    if options.output:
        write_atomically(options.output, fit.nonconvex.predictions_csv(test))
    announce(notices + unseen_notice(fit.nonconvex, test))
    if options.json:
        chosen = {name: getattr(fit.nonconvex.penalty, name, None) for name in ("lam", "gamma")}
        counts = {"training": len(training), "test": len(test), "duplicates": training.duplicates}
        print(json.dumps({**scores.pop("nonconvex"), **chosen, **counts, **scores}))
        return
    print(f"{len(training):,} training and {len(test):,} test ratings\n{'':20}  RMSE     MAE  rank")
    for name, row in scores.items():
        print(f"{RATING_MODELS[name]:20}{row['rmse']:.4f}  {row['mae']:.4f}  {row['rank']:4}")
