"""Is `complete` right, or does it say so? Twenty seeds a family, half of them with noise."""

import os
import warnings

import numpy as np
from common import run_sections, timed
from families import HELD_OUT, TUNING

from gsvt_core import CompletionWarning, complete

WRONG, GOOD = 0.25, 0.1  # relative error in the gaps, about the truth's mean
SEEDS = int(os.environ.get("SEEDS", 20))
warnings.simplefilter("ignore", CompletionWarning)


def trial(family, seed):
    """(the error, whether there is a note, whether a good fit has cause for one)."""
    rng = np.random.default_rng([seed, 11])
    truth, data = family(rng, noise := 0.1 * (seed % 2))
    fit, gaps = complete(data), np.isnan(data)
    missed, size = (fit.to_array() - truth) * gaps, (truth - truth.mean()) * gaps
    lines = [
        np.linalg.norm(missed, axis=k)
        > WRONG * np.linalg.norm(size, axis=k) + 3 * noise * np.sqrt(gaps.sum(k))
        for k in (0, 1)
    ]
    spoilt = (
        np.nanmax(np.abs(data - truth) / np.abs(truth).max(axis=1, keepdims=True)) > 1
        and np.nanmax(np.abs(data - truth)) > 10
    )
    return (
        np.linalg.norm(missed) / np.linalg.norm(size),
        bool(fit.notes),
        spoilt or any(map(np.any, lines)),
    )


def judge(families):
    totals = np.zeros(5, int)
    for name, family in families.items():
        results, seconds = timed(lambda: [trial(family, seed) for seed in range(SEEDS)])  # noqa: B023
        error, noted, cause = map(np.array, zip(*results, strict=True))
        good, wrong = (error < GOOD) & ~cause, error > WRONG
        counts = [len(error), good.sum(), (good & noted).sum(), wrong.sum(), (wrong & ~noted).sum()]
        totals += counts
        print(
            f"{name}: median error {np.median(error[::2]):.0e}, with noise "
            f"{np.median(error[1::2]):.2g}; "
            "{1} good, {2} false alarms; {3} wrong, {4} with no note; ".format(*counts)
            + f"{seconds / SEEDS:.2f} s",
            flush=True,
        )
    print("Of {} fits: {} good, {} false alarms; {} wrong, {} with no note".format(*totals))


def tuning():
    judge(TUNING)


def held_out():
    judge(HELD_OUT)


if __name__ == "__main__":
    run_sections(tuning, held_out)
