"""`complete` and `robust_pca` on real matrices, beside their peers. All run on one thread."""

import warnings

import numpy as np
import pandas as pd
import scipy.sparse
from common import outside_data, run_sections, timed
from peers import alternating_least_squares, soft_impute
from real_matrices import KEPT_OUT, TUNING, clip, yale_faces
from threadpoolctl import threadpool_limits

from gsvt_core import L1, CompletionWarning, complete, robust_pca

warnings.simplefilter("ignore", CompletionWarning)
threadpool_limits(1)


def rmse(errors):
    return float(np.sqrt(np.mean(np.square(errors))))


def with_gaps(name, truth, seed=0):
    """30% hidden: at random, or for traffic a day's run at a time, as sensors fail."""
    rng, run = np.random.default_rng(seed), 18 if "traffic" in name and "taxis" not in name else 1
    hidden = np.repeat(rng.random((len(truth), truth.shape[1] // run)) < 0.3, run, axis=1)
    return np.where(hidden, np.nan, truth), hidden & ~np.isnan(truth)


def compare_completion(matrices):
    ratios, times = [], []
    for name, load in matrices.items():
        seen, hidden = with_gaps(name, truth := load().astype(float))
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


def ratings():
    table = pd.read_csv(outside_data() / "ml-latest-small/ratings.csv")
    rows, cols = (pd.factorize(table[name])[0] for name in ("userId", "movieId"))
    values, test = table.rating.to_numpy(), np.random.default_rng(0).random(len(table)) < 0.2
    shape = rows.max() + 1, cols.max() + 1
    fit, seconds = timed(
        complete, scipy.sparse.coo_array((values[~test], (rows[~test], cols[~test])), shape)
    )
    test &= ~np.isin(cols, fit.empty_columns)  # `complete` sets a film with no rating to 0
    print(f"RMSE {rmse(fit.predict(rows[test], cols[test]) - values[test]):.4f} in {seconds:.1f} s")


def scaling():
    seen = with_gaps("", TUNING["patches"]().astype(float))[0]
    few, many = (timed(complete, seen[::step])[1] for step in (10, 1))
    print(f"Ten times the rows take {many / few:.1f} times as long")


def spoilt(truth, seed=0):
    """5% of the entries are moved by 5 to 10 standard deviations."""
    rng = np.random.default_rng(seed)
    wrong = rng.random(truth.shape) < 0.05
    moves = rng.choice([-1, 1], truth.shape) * rng.uniform(5, 10, truth.shape)
    return truth, truth + wrong * moves * np.nanstd(truth), wrong, ~np.isnan(truth)


def faces_with_squares():
    rng, faces = np.random.default_rng(0), yale_faces()
    covered = np.zeros((48, 42, faces.shape[1]), bool)
    for number, (top, left) in enumerate(rng.integers(32, size=(faces.shape[1], 2))):
        covered[top : top + 10, left : left + 10, number] = True
    data = np.where(covered.reshape(faces.shape), 255.0, faces)
    return faces, data, data - faces > 100, np.ones(faces.shape, bool)


def moving_cars():
    """The truth is the median frame, and the error is taken where a car is."""
    frames = clip("highway", 60, (48, 36))
    background = np.median(frames, axis=1, keepdims=True) + 0 * frames
    cars = np.abs(frames - background) > 30
    return background, frames, cars, cars


def compare_robust(cases):
    ratios = []
    for name, make in cases.items():
        truth, data, wrong, scored = make()
        (fit, seconds), (convex, peer_seconds) = (
            timed(robust_pca, data, **options) for options in ({}, {"penalty": L1()})
        )
        ours, theirs = (rmse((each.to_array() - truth)[scored]) for each in (fit, convex))
        named, known = fit.outliers.toarray() != 0, ~np.isnan(data)
        sound = known & (data == truth) if "cars" not in name else np.abs(data - truth) < 10
        ratios.append(ours / theirs)
        print(
            f"{name}: {ours:.3g}, convex {theirs:.3g}; {seconds / peer_seconds:.1f} of its time; "
            f"finds {named[wrong & known].mean():.0%}, names {named[sound].mean():.1%} of the "
            "sound",
            flush=True,
        )
    print(
        f"Error against the convex method: geometric mean {np.exp(np.log(ratios).mean()):.2f}, "
        f"worst {max(ratios):.2f}"
    )


def _planted(matrices):
    return {name: lambda load=load: spoilt(load().astype(float)) for name, load in matrices.items()}


def robust_tuning():
    compare_robust(
        _planted(TUNING) | {"faces with squares": faces_with_squares, "moving cars": moving_cars}
    )


def robust_kept_out():
    compare_robust(_planted(KEPT_OUT))


if __name__ == "__main__":
    run_sections(
        completion_tuning, completion_kept_out, ratings, scaling, robust_tuning, robust_kept_out
    )
