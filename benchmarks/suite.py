"""A quick cross-section of the tuning problems, on which `ablation.py` tries each change.

Each case returns (its error, whether it failed). What counts as failure depends on the group.
"""

import warnings
from functools import cache, partial

import numpy as np
import real_data
import scipy.sparse
import trust
from common import outside_data
from families import TUNING as FAMILIES
from oracles import corrupted_problem, error, low_rank_problem
from real_matrices import TUNING as MATRICES

from gsvt_core import CompletionWarning, complete, robust_pca

warnings.simplefilter("ignore", CompletionWarning)
EXACT = 1e-5  # smaller errors all count as this one


def family(name, seed):
    """It fails if it is wrong with no note, or good with one."""
    missed, noted, cause = trust.trial(FAMILIES[name], seed)
    false_alarm = missed < trust.GOOD and noted and not cause
    return np.clip(missed, EXACT, trust.WRONG), false_alarm or (missed > trust.WRONG and not noted)


def known_rank(shape, rank, seed, uneven=False, **options):
    """It fails if the rank is wrong."""
    truth, seen = low_rank_problem([7, seed], shape, rank, **options)
    if uneven:
        seen[np.random.default_rng(seed).random(shape) > np.geomspace(1, 0.4, shape[1])] = np.nan
    fit = complete(seen)
    return np.clip(error(fit.to_array(), truth), EXACT, 1), fit.rank != rank


def long_band(seed):
    truth, seen = low_rank_problem([8, seed], (200, 200), 3, 1, noise=0.1 * (seed % 2))
    fit = complete(np.where(abs(np.subtract(*np.indices(seen.shape))) <= 12, seen, np.nan))
    return np.clip(missed := error(fit.to_array(), truth), EXACT, 1), missed > trust.WRONG


def loud_rows(seed):
    truth, seen = low_rank_problem([8, seed], (100, 100), 4, noise=0.1)
    seen[: 1 + 9 * (seed % 2)] += np.random.default_rng(seed).standard_normal(
        (1 + 9 * (seed % 2), 100)
    )
    fit = complete(seen)
    return error(fit.to_array(), truth), fit.rank != 4


def dinosaur():
    tracks = np.loadtxt(outside_data() / "rotdino.M_inliers.txt")
    fit = complete(np.where(tracks == 0, np.nan, tracks), rank=4)
    missed = real_data.rmse((fit.to_array() - tracks)[tracks != 0])
    return missed, missed > 1.0847


@cache
def matrix(name):
    return MATRICES[name]().astype(float)


def real(name, seed=1):
    seen, hidden = real_data.with_gaps(name, truth := matrix(name), seed)
    return real_data.rmse((complete(seen).to_array() - truth)[hidden]), False


def harder_gaps(name, kind):
    seen, hidden = real_data.with_harder_gaps(kind, truth := matrix(name))
    return real_data.rmse((complete(seen).to_array() - truth)[hidden]), False


def ratings():
    rows, cols, values, test = real_data.split_ratings()
    few = cols < 1500
    train, test = few & ~test, few & test & np.isin(cols, cols[~test])
    fit = complete(scipy.sparse.coo_array((values[train], (rows[train], cols[train]))))
    return real_data.rmse(fit.predict(rows[test], cols[test]) - values[test]), False


def exact_split(shape, rank, share, observed=1.0, noise=0.0):
    truth, spoilt, _ = corrupted_problem(3, shape, rank, share, observed, noise)
    fit = robust_pca(spoilt)
    return max(error(fit.to_array(), truth), EXACT), fit.rank != rank


def real_split(make):
    """It fails if it finds under 90% of the outliers, or names over 3% of the sound entries."""
    case = make()
    missed, found, named = case.judge(robust_pca(case.data))
    return max(missed, 0.01 * np.nanstd(case.truth)), found < 0.9 or named > 0.03


def _planted(name, spoil):
    return spoil(matrix(name))


def _mostly_zeros(kind):
    return real_data.SPOILERS[kind]((matrix("digits")[:300] - 8).clip(0))


_EXACT = {
    "rank 20": partial(known_rank, (150, 150), 20),
    "rank 42": partial(known_rank, (150, 150), 42),
    "condition 1000": partial(known_rank, (150, 150), 10, condition=1000),
    "condition 30": partial(known_rank, (100, 100), 20, condition=30),
    "tall": partial(known_rank, (2000, 30), 3),
    "thin": partial(known_rank, (300, 300), 3, observed=0.05, condition=10),
    "small, near the limit": partial(known_rank, (60, 60), 14),
    "small, few entries": partial(known_rank, (60, 60), 6, observed=0.3),
    "small, high rank": partial(known_rank, (60, 60), 30, observed=0.85),
    "small, nearly full": partial(known_rank, (60, 60), 38, observed=0.9),
    "uneven, rank 15": partial(known_rank, (120, 120), 15, uneven=True, observed=0.8),
    "large": partial(known_rank, (500, 500), 10, observed=0.3),
    "large, condition 100": partial(known_rank, (400, 400), 30, observed=0.4, condition=100),
    "long band": long_band,
}
_NOISY = {
    "rank 5": partial(known_rank, (150, 150), 5, noise=1),
    "rank 15": partial(known_rank, (150, 150), 15, noise=0.01),
    "rank 30": partial(known_rank, (150, 150), 30, noise=1),
    "rank 40": partial(known_rank, (150, 150), 40, noise=0.1),
    "condition 10": partial(known_rank, (150, 150), 10, noise=0.1, condition=10),
    "tall": partial(known_rank, (2000, 30), 3, noise=0.1),
    "loud rows": loud_rows,
    "tiny": partial(known_rank, (40, 30), 3, noise=0.1),
    "uneven, rank 15": partial(known_rank, (120, 120), 15, uneven=True, observed=0.8, noise=0.1),
    "large": partial(known_rank, (500, 500), 10, observed=0.3, noise=0.5),
}
# These four are slow, and are wrong with a note whatever the constants.
_HOPELESS = ("5% outliers", "misplaced decimal points", "rank too high", "too few entries")
_FAMILIES = [name for name in FAMILIES if name not in _HOPELESS]
_QUICK = [
    name
    for name in MATRICES
    if name.startswith(("traffic", "table", "panel", "genes", "distances", "spectra"))
    or name in ("picture: coins", "clip: escalator")
]


def groups(seeds=1):
    def seeded(cases, count):
        return {f"{k}, {seed}": partial(v, seed) for k, v in cases.items() for seed in range(count)}

    return {
        "families": seeded({name: partial(family, name) for name in _FAMILIES}, 2 * seeds),
        "exact": seeded(_EXACT, seeds) | {"Dinosaur": dinosaur},
        "noisy": seeded(_NOISY, seeds),
        "real": {name: partial(real, name) for name in _QUICK},
        "harder gaps": {
            f"{name}, {kind}": partial(harder_gaps, name, kind)
            for name in ("panel: fertility", "picture: coins", "table: breast cancer")
            for kind in real_data.HARDER_GAPS
        },
        "sparse": {"ratings": ratings},
        "exact splits": {
            str(case): partial(exact_split, *case)
            for case in [
                ((200, 200), 20, 0.45),
                ((200, 200), 10, 0.2, 0.5),
                ((3000, 30), 3, 0.2),
                ((200, 200), 10, 0.2, 1, 0.1),
                ((200, 200), 20, 0.3, 1, 0.5),
                ((200, 200), 10, 0.1, 0.5, 0.5),
                ((1000, 30), 3, 0.15, 1, 0.05),
            ]
        },
        "real splits": {
            f"{name}, {kind}": partial(real_split, partial(_planted, name, spoil))
            for name in ("table: breast cancer", "panel: fertility", "picture: coins", "digits")
            for kind, spoil in real_data.SPOILERS.items()
        }
        | {
            f"mostly zeros, {kind}": partial(real_split, partial(_mostly_zeros, kind))
            for kind in ("clean", "far off")
        }
        | {name: partial(real_split, make) for name, make in real_data.NATURAL.items()},
    }
