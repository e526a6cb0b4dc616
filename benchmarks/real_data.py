"""`complete` and `robust_pca` on real matrices, beside their peers. All run on one thread."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy.sparse
from common import outside_data, run_sections, timed
from peers import alternating_least_squares, convex_robust_pca, soft_impute
from real_matrices import KEPT_OUT, TUNING, clip, yale_faces
from threadpoolctl import threadpool_limits

from gsvt_core import L1, CompletionWarning, complete, robust_pca

warnings.simplefilter("ignore", CompletionWarning)
threadpool_limits(1)


def rmse(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def with_gaps(name, truth, seed=0):
    """30% hidden: at random, or for two traffic matrices 18 in a run, as sensors fail."""
    rng, run = np.random.default_rng(seed), 18 if name.endswith(("parking", "metro")) else 1
    hidden = np.repeat(rng.random((len(truth), truth.shape[1] // run)) < 0.3, run, axis=1)
    return np.where(hidden, np.nan, truth), hidden & ~np.isnan(truth)


def _at_random(share):
    return lambda rng, shape: rng.random(shape) < share


def _in_tiles(rng, shape):
    """Three in ten of the tiles of a 12×12 grid."""
    rows, cols = (np.arange(side) * 12 // side for side in shape)
    return (rng.permutation(144).reshape(12, 12) < 43)[rows[:, None], cols]


def _late_starts(rng, shape):
    """Half of the rows lack up to the first 70% of their entries."""
    return np.arange(shape[1]) < rng.uniform(-0.7, 0.7, (shape[0], 1)) * shape[1]


HARDER_GAPS = {"70% hidden": _at_random(0.7), "tiles": _in_tiles, "late starts": _late_starts}


def with_harder_gaps(kind, truth, seed=0):
    hidden = HARDER_GAPS[kind](np.random.default_rng(seed), truth.shape)
    seen = np.where(hidden, np.nan, truth)
    # No method can fill a row or a column that has no entry at all.
    linked = np.outer(*(~np.isnan(seen).all(axis=axis) for axis in (1, 0)))
    return seen, hidden & linked & ~np.isnan(truth)


def compare_completion(matrices, hide=with_gaps):
    ratios, times = [], []
    for name, load in matrices.items():
        seen, hidden = hide(name, truth := load().astype(float))
        fit, seconds = timed(complete, seen)
        (soft, soft_seconds), als = timed(soft_impute, seen), alternating_least_squares(seen)
        ours, *peers = (rmse((each - truth)[hidden]) for each in (fit.to_array(), soft, als))
        ratios.append(ours / min(peers))
        times.append(seconds / soft_seconds)
        print(
            f"{name} {truth.shape}: {ours:.3g}; SoftImpute {peers[0]:.3g}, ALS {peers[1]:.3g}; "
            f"{times[-1]:.1f} of SoftImpute's time; {len(fit.notes)} notes",
            flush=True,
        )
    print(
        f"Error against the better peer: geometric mean {np.exp(np.log(ratios).mean()):.2f}, worst "
        f"{max(ratios):.2f}. Median time {np.median(times):.1f} of SoftImpute's."
    )


def completion_tuning():
    compare_completion(TUNING)


def completion_kept_out():
    compare_completion(KEPT_OUT)


def harder_gaps_kept_out():
    for kind in HARDER_GAPS:
        print(kind)
        compare_completion(KEPT_OUT, lambda _, truth, kind=kind: with_harder_gaps(kind, truth))


def split_ratings():
    """(rows, columns, values, which are for the test) of ml-latest-small."""
    table = pd.read_csv(outside_data() / "ml-latest-small/ratings.csv")
    rows, cols = (pd.factorize(table[name])[0] for name in ("userId", "movieId"))
    return rows, cols, table.rating.to_numpy(), np.random.default_rng(0).random(len(table)) < 0.2


def ratings():
    rows, cols, values, test = split_ratings()
    shape = rows.max() + 1, cols.max() + 1
    fit, seconds = timed(
        complete, scipy.sparse.coo_array((values[~test], (rows[~test], cols[~test])), shape)
    )
    errors, rated = fit.predict(rows, cols) - values, ~np.isin(cols, fit.empty_columns)
    print(
        f"RMSE {rmse(errors[test & rated]):.4f} in {seconds:.1f} s; with the films that have no "
        f"training rating, {rmse(errors[test]):.4f}"
    )


def scaling():
    seen = with_gaps("", TUNING["patches"]().astype(float))[0]
    few, many = (timed(complete, seen[::step])[1] for step in (10, 1))
    print(f"Ten times the rows take {many / few:.1f} times as long")


@dataclass
class Spoilt:
    truth: np.ndarray
    data: np.ndarray
    gross: np.ndarray  # the entries that should be named
    sound: np.ndarray  # those that should not
    scored: np.ndarray  # where the error is taken

    @classmethod
    def planted(cls, truth, data, least):
        """Changes of more than `least` standard deviations count as gross."""
        gross = np.abs(data - truth) > least * np.nanstd(truth)
        return cls(truth, data, gross, data == truth, ~np.isnan(truth))

    def error(self, estimate):
        return rmse((estimate - self.truth)[self.scored])

    def judge(self, fit):
        """(the error, the share of gross errors found, the share of sound entries named)."""
        named = fit.outliers.toarray() != 0
        found = named[self.gross].mean() if self.gross.any() else 1.0
        return self.error(fit.to_array()), found, named[self.sound].mean()


def far_off(truth, share=0.05):
    """This share of the entries are moved by 5 to 10 standard deviations."""
    rng = np.random.default_rng(0)
    wrong = rng.random(truth.shape) < share
    moves = rng.choice([-1, 1], truth.shape) * rng.uniform(5, 10, truth.shape)
    return Spoilt.planted(truth, truth + wrong * moves * np.nanstd(truth), 4)


def any_size(truth):
    """10% are moved by anything up to 10 standard deviations, so some hide in the noise."""
    rng = np.random.default_rng(5)
    moves = (rng.random(truth.shape) < 0.1) * rng.uniform(-10, 10, truth.shape)
    return Spoilt.planted(truth, truth + moves * np.nanstd(truth), 3)


def salt_and_pepper(truth):
    """5% are set to the least or the greatest value, so all lie within the data's range."""
    rng = np.random.default_rng(5)
    wrong = (rng.random(truth.shape) < 0.05) & ~np.isnan(truth)
    extremes = rng.choice(np.nanquantile(truth, [0, 1]), truth.shape)
    return Spoilt.planted(truth, np.where(wrong, extremes, truth), 2)


def dense_specks(truth):
    """20% are set to whichever end of the data's range is further off."""
    wrong = (np.random.default_rng(6).random(truth.shape) < 0.2) & ~np.isnan(truth)
    least, most = np.nanquantile(truth, [0, 1])
    ends = np.where(truth > (least + most) / 2, least, most)
    return Spoilt.planted(truth, np.where(wrong, ends, truth), 2)


def faces_with_squares():
    rng, faces = np.random.default_rng(0), yale_faces()
    covered = np.zeros((48, 42, faces.shape[1]), bool)
    for number, (top, left) in enumerate(rng.integers(32, size=(faces.shape[1], 2))):
        covered[top : top + 10, left : left + 10, number] = True
    return Spoilt.planted(faces, np.where(covered.reshape(faces.shape), 255.0, faces), 2)


def moving_cars():
    """The truth is the median frame, and the error is taken where a car is."""
    frames = clip("highway", 60, (48, 36))
    background = np.median(frames, axis=1, keepdims=True) + 0 * frames
    away = np.abs(frames - background)
    return Spoilt(background, frames, away > 30, away < 10, away > 30)


SPOILERS = {
    "far off": far_off,
    "many, far off": lambda truth: far_off(truth, 0.3),
    "any size": any_size,
    "salt and pepper": salt_and_pepper,
    "dense specks": dense_specks,
    "clean": lambda truth: Spoilt.planted(truth, truth, 0),
}
NATURAL = {"faces with squares": faces_with_squares, "moving cars": moving_cars}


def compare_robust(title, cases):
    """The convex method runs twice: with its usual weight, and tuned on held-out entries."""
    rows = []
    for name, case in cases.items():
        (fit, seconds), (convex, peer_seconds) = (
            timed(robust_pca, case.data, **options) for options in ({}, {"penalty": L1()})
        )
        ours, found, named = case.judge(fit)
        usual, tuned = case.error(convex.to_array()), case.error(convex_robust_pca(case.data))
        rows.append((ours / usual, ours / tuned, seconds / peer_seconds, found, named))
        print(
            f"  {name}: {ours:.3g}, convex {usual:.3g} or tuned {tuned:.3g}; {rows[-1][2]:.1f} of "
            f"its time; finds {found:.0%}, names {named:.1%} of the sound",
            flush=True,
        )
    usual, tuned, times, found, named = np.transpose(rows)
    print(
        f"{title}: error against the convex method {usual.mean():.2f} on average and "
        f"{usual.max():.2f} at worst, and against the tuned one {tuned.mean():.2f} and "
        f"{tuned.max():.2f}. At worst: {times.max():.1f} of its time, finds {found.min():.0%}, "
        f"names {named.max():.1%}."
    )


def _spoil_each(matrices):
    truths = {name: load().astype(float) for name, load in matrices.items()}
    for kind, spoil in SPOILERS.items():
        compare_robust(kind, {name: spoil(truth) for name, truth in truths.items()})


def robust_tuning():
    compare_robust("natural", {name: make() for name, make in NATURAL.items()})
    _spoil_each(TUNING)


def robust_kept_out():
    _spoil_each(KEPT_OUT)


if __name__ == "__main__":
    run_sections(
        completion_tuning,
        completion_kept_out,
        harder_gaps_kept_out,
        ratings,
        scaling,
        robust_tuning,
        robust_kept_out,
    )
