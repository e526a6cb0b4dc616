"""Data with no clear rank: the posterior mean, limits, and robust PCA."""

import warnings

import numpy as np
import pytest
import scipy.sparse
import scipy.stats
from oracles import low_rank_problem
from scipy.spatial.distance import cdist

from gsvt_app.samples import load_sample
from gsvt_app.topics.outliers.photograph import pictures
from gsvt_core import L1, CompletionWarning, complete, robust_pca
from gsvt_core.lowrank import LowRank
from gsvt_core.observations import Observations
from gsvt_core.solvers.automatic.gaussian_rows import GaussianRows
from gsvt_core.solvers.automatic.holdout import Holdout
from gsvt_core.solvers.automatic.posterior import Estimate, _stacked
from gsvt_core.solvers.robust.mixture import _log_densities

datasets = pytest.importorskip("sklearn.datasets")
pytestmark = pytest.mark.filterwarnings("ignore::gsvt_core.CompletionWarning")


def rmse(errors):
    return np.sqrt(np.mean(errors**2))


def regression_errors(truth, hidden):
    """Those of the best linear fill, told the whole table's mean and covariance."""
    covariance = np.cov(truth.T)
    errors = [
        covariance[np.ix_(gap, ~gap)] @ np.linalg.solve(covariance[np.ix_(~gap, ~gap)], row[~gap])
        - row[gap]
        for row, gap in zip(truth - truth.mean(axis=0), hidden, strict=True)
    ]
    return np.concatenate(errors)


def standardised(table):
    return (table - table.mean(axis=0)) / table.std(axis=0)


@pytest.mark.parametrize("share", [0.3, 0.8])
def test_a_step_of_em_is_the_textbook_one(share, rng):
    values, known = rng.standard_normal((40, 6)), rng.random((40, 6)) < share
    model = GaussianRows(rng.standard_normal(6), np.cov(rng.standard_normal((6, 20))), 0.3)
    following, estimate = model.step(Observations.read(np.where(known, values, np.nan)))
    noisy, rows, unknown = model.covariance + 0.3 * np.eye(6), [], 0
    for row, seen, found in zip(values, known, estimate, strict=True):
        inverse = np.linalg.inv(noisy[np.ix_(seen, seen)])
        weights = inverse @ (row - model.mean)[seen]
        assert found == pytest.approx(model.mean + model.covariance[:, seen] @ weights)
        rows.append(model.mean + noisy[:, seen] @ weights)
        unknown += noisy - noisy[:, seen] @ inverse @ noisy[seen] - np.diag(0.3 * ~seen)
    assert following.mean == pytest.approx(np.mean(rows, axis=0))
    assert following.covariance == pytest.approx(
        np.cov(np.transpose(rows), bias=True) + unknown / 40
    )


def test_a_local_mean_is_a_weighted_mean_of_the_twelve_nearest_rows(rng):
    rows = rng.standard_normal((400, 5))
    model = GaussianRows.of(Observations.read(rows), rows, 0, local=True)
    for squares, found in zip(cdist(rows, rows, "sqeuclidean"), model.mean, strict=True):
        _, *nearest, next_nearest = np.argsort(squares)[:14]
        weights = (1 - squares[nearest] / squares[next_nearest]) ** 2
        assert found == pytest.approx(np.average(rows[nearest], axis=0, weights=weights))


def test_rows_on_a_curve_are_filled_better_than_any_regression_could(rng):
    angles = rng.uniform(0, 2 * np.pi, (600, 1))
    truth = np.exp(30 * (np.cos(angles - np.linspace(0, 6, 24)) - 1))
    hidden = rng.random(truth.shape) < 0.1
    told = regression_errors(truth, hidden)
    errors = complete(np.where(hidden, np.nan, truth)).to_array() - truth
    assert rmse(errors[hidden]) < 0.8 * rmse(told)


def test_the_noise_does_not_pile_up_where_most_entries_are_missing(rng):
    values = np.where(rng.random((4000, 4)) < 0.3, rng.standard_normal((4000, 4)), np.nan)
    model = GaussianRows(np.zeros(4), np.eye(4), noise=2.0)
    for _ in range(20):
        model, _ = model.step(Observations.read(values))
    assert model.covariance.diagonal() == pytest.approx(np.nanvar(values, axis=0), rel=0.03)


def test_em_stays_finite_when_it_starts_from_an_exact_fill(rng):
    truth, seen = low_rank_problem(0, (120, 120), 4, 0.3)
    observed = Observations.read(seen)
    model = GaussianRows.of(observed, truth, noise=0)
    for _ in range(12):
        model, estimate = model.step(observed)
        assert np.linalg.eigvalsh(model.covariance)[0] + model.noise > 0
    assert rmse(estimate - truth) < 1e-3 * rmse(truth)


def test_a_blend_averages_equals_and_ignores_a_majority_that_is_far_worse(rng):
    truth = rng.standard_normal((100, 30))
    holdout = Holdout(Observations.read(truth))

    def member(error):
        return Estimate.of(holdout, LowRank.of(truth + rng.normal(0, error, truth.shape)))

    equals = _stacked(holdout, [member(0.1) for _ in range(4)])
    assert rmse(equals.final.to_array() - truth) == pytest.approx(0.05, rel=0.05)
    one_good = _stacked(holdout, [member(1), member(1), member(1), member(1e-6)])
    assert rmse(one_good.final.to_array() - truth) < 1.1e-6


def test_held_out_entries_lie_as_the_gaps_do(rng):
    values = rng.standard_normal((300, 40))
    late = np.arange(40) < rng.uniform(-25, 25, (300, 1))
    scattered, in_runs = (
        Holdout(Observations.read(np.where(gaps, np.nan, values)))
        for gaps in (rng.random(values.shape) < 0.3, late)
    )
    assert len(np.unique(scattered.test.rows)) > 250 and scattered.test.cols.max() == 39
    assert len(np.unique(in_runs.test.rows)) < 150 and in_runs.test.cols.max() < 25
    assert len(in_runs.test.values) + len(in_runs.training.values) == np.count_nonzero(~late)


def test_series_that_start_late_are_filled_as_well_as_by_their_true_covariance(rng):
    walks = np.cumsum(np.cumsum(rng.standard_normal((400, 30)), axis=1)[:, ::-1], axis=1)
    hidden = np.arange(30) < rng.uniform(-20, 20, (400, 1))
    told = regression_errors(walks, hidden)
    errors = complete(np.where(hidden, np.nan, walks)).to_array() - walks
    assert rmse(errors[hidden]) < 1.25 * rmse(told)


def test_a_long_tail_is_not_called_gross_error(rng):
    data = low_rank_problem(0, (200, 60), 3)[1] + 0.1 * rng.standard_t(3, (200, 60))
    assert not any("gross" in note for note in complete(data).notes)


def test_patches_are_filled_as_well_as_by_regression_on_the_whole_table(rng):
    patches = load_sample("Cat").pixels[..., 0].reshape(32, 8, 32, 8).swapaxes(1, 2).reshape(-1, 64)
    hidden = rng.random(patches.shape) < 0.3
    told = regression_errors(patches, hidden)
    for transposed in (False, True):
        seen = np.where(hidden, np.nan, patches)
        fit = complete(seen.T if transposed else seen)
        errors = (fit.to_array().T if transposed else fit.to_array()) - patches
        assert rmse(errors[hidden]) < 1.15 * rmse(told) and not fit.notes


def test_sound_digits_are_not_called_errors_and_the_note_is_true(rng):
    digits = datasets.load_digits().data
    hidden = rng.random(digits.shape) < 0.3
    fit = complete(np.where(hidden, np.nan, digits))
    error = rmse((fit.to_array() - digits)[hidden])
    (note,) = fit.notes
    assert error < 2.25 and "no clear rank" in note
    assert int(note.split("%")[0].split()[-1]) == pytest.approx(100 * error / digits.std(), abs=4)
    assert robust_pca(digits[:500]).outliers.nnz < 0.03 * digits[:500].size


def test_sparse_ratings_beat_their_biases(rng):
    users, items = np.divmod(
        np.unique(
            (rng.random(40_000) ** 2 * 600).astype(int) * 1500
            + (rng.random(40_000) ** 3 * 1500).astype(int)
        ),
        1500,
    )
    biases = 3 + rng.normal(0, 0.4, 600)[users] + rng.normal(0, 0.4, 1500)[items]
    sizes = 0.5 / np.arange(1, 21)
    truth = biases + np.sum(
        rng.normal(0, sizes, (600, 20))[users] * rng.standard_normal((1500, 20))[items], axis=1
    )
    test, given = rng.random(len(truth)) < 0.2, truth + rng.normal(0, 0.6, len(truth))
    fit = complete(
        scipy.sparse.coo_array((given[~test], (users[~test], items[~test])), (600, 1500))
    )
    assert rmse(fit.predict(users[test], items[test]) - truth[test]) < 0.8 * rmse(
        (biases - truth)[test]
    )


def test_a_later_limit_never_gives_a_much_worse_fit(rng):
    wines = standardised(datasets.load_wine().data)[::2]
    distances = cdist(wines, wines)
    hidden = rng.random(distances.shape) < 0.3
    seen, least = np.where(hidden, np.nan, distances), np.inf
    for limit in range(1, complete(seen).history[-1].iteration + 1):
        error = rmse((complete(seen, max_iterations=limit).to_array() - distances)[hidden])
        assert error < 1.15 * least
        least = min(least, error)


def test_the_mixture_has_the_textbook_densities():
    sizes, scales = np.array([0.01, 0.3, 2.0]), np.array([0.1, 0.2, 0.3])
    sound, gross = _log_densities([*np.log([2, 1.5, 0.25, 0.7]), 1.2], sizes, scales)
    assert np.exp(sound) == pytest.approx(0.8 * scipy.stats.t.pdf(sizes, 3, scale=2 * scales))
    assert np.exp(gross) == pytest.approx(0.1 * scipy.stats.foldnorm.pdf(sizes, 1.2, scale=0.7))


@pytest.mark.parametrize("share", [0.05, 0.3])
@pytest.mark.parametrize("load", [datasets.load_wine, datasets.load_breast_cancer])
def test_robust_pca_beats_the_convex_method_on_a_table(load, share, rng):
    truth = standardised(load().data)
    wrong = rng.random(truth.shape) < share
    data = truth + wrong * rng.choice([-1, 1], truth.shape) * rng.uniform(5, 10, truth.shape)
    fit, convex = robust_pca(data), robust_pca(data, penalty=L1())
    named = fit.outliers.toarray() != 0
    assert rmse(fit.to_array() - truth) < rmse(convex.to_array() - truth)
    assert named[wrong].mean() > 0.9 and named[~wrong].mean() < 0.03
    assert any("smaller errors cannot be told" in note for note in fit.notes) == (share > 0.2)


def test_small_errors_are_removed_where_the_noise_is_smaller_still(rng):
    centres = rng.uniform(0, 1, (200, 1))
    truth = np.exp(-(((np.linspace(0, 1, 60) - centres) / rng.uniform(0.2, 0.4, (200, 1))) ** 2))
    truth += 1e-4 * rng.standard_normal(truth.shape)
    data = truth + (rng.random(truth.shape) < 0.1) * truth.std() * rng.uniform(-3, 3, truth.shape)
    fit, convex = robust_pca(data), robust_pca(data, penalty=L1())
    assert rmse(fit.to_array() - truth) < rmse(convex.to_array() - truth)


@pytest.mark.parametrize("per_cent", [4, 18, 22, 26])
def test_robust_pca_beats_the_convex_method_on_a_photograph_with_specks(per_cent):
    found = pictures(per_cent)
    ours, convex = (rmse(found[name] - found["Photograph"]) for name in ("robust_pca", "Convex"))
    assert ours < convex


def test_the_rounding_of_a_still_clip_is_not_called_gross_error(rng):
    flicker = np.round(rng.laplace(0, 0.55, (500, 40)))
    truth = rng.integers(256, size=(500, 1)) + flicker
    wrong = rng.random(truth.shape) < 0.05
    named = robust_pca(truth + 150 * wrong).outliers.toarray() != 0
    assert named[wrong].all() and named[~wrong].mean() < 0.01


def test_rows_of_zeros_do_not_make_the_others_outliers(rng):
    data = np.outer(rng.standard_normal(200) * (rng.random(200) < 0.35), rng.standard_normal(40))
    data += 0.1 * rng.standard_normal(data.shape) * (data != 0)
    with warnings.catch_warnings(action="error", category=CompletionWarning):
        assert robust_pca(data).outliers.nnz < 0.01 * data.size


def test_data_that_dwarfs_a_bulk_of_near_zeros_is_not_clipped(rng):
    truth = np.outer(*np.pad(rng.standard_normal((2, 24)), ((0, 0), (0, 16))))
    fit = robust_pca(truth + 1e-12 * rng.standard_normal(truth.shape))
    assert rmse(fit.to_array() - truth) < 1e-9


def test_a_split_too_sparse_to_test_says_so_and_blames_no_rank(rng):
    left, right = rng.standard_normal((2, 150, 40))
    data = left / np.arange(1, 41) @ right.T + 15 * (rng.random((150, 150)) < 0.03)
    (note,) = robust_pca(np.where(rng.random(data.shape) < 0.09, data, np.nan)).notes
    assert "the error in the gaps is not known" in note


def test_a_few_entries_are_met_even_if_their_sizes_fade():
    sizes = 0.6 ** np.arange(12)
    fit = complete(np.where(np.eye(12), sizes, np.nan))
    assert fit.to_array().diagonal() == pytest.approx(sizes, abs=1e-5)


@pytest.mark.parametrize("share", [0, 0.05])
@pytest.mark.parametrize("kind", ["counts", "cut off at zero"])
def test_data_that_is_mostly_zeros_is_not_taken_for_outliers(kind, share, rng):
    rates = rng.gamma(0.5, 1, (200, 4)) @ rng.gamma(0.5, 1, (4, 60))
    truth = 1.0 * rng.poisson(rates) if kind == "counts" else (rates - 1).clip(0)
    wrong = rng.random(truth.shape) < share
    data = truth + wrong * truth.std() * rng.uniform(5, 10, truth.shape)
    fit, convex = robust_pca(data), robust_pca(data, penalty=L1())
    named = fit.outliers.toarray() != 0
    assert np.mean(truth == 0) > 0.5 and named[~wrong].mean() < 0.03
    assert named[wrong].sum() >= 0.9 * wrong.sum()
    assert rmse(fit.to_array() - truth) < rmse(convex.to_array() - truth)


def test_one_wild_entry_does_not_hide_the_other_errors(rng):
    truth = standardised(datasets.load_breast_cancer().data)
    wrong = rng.random(truth.shape) < 0.05
    data = truth + wrong * rng.uniform(5, 10, truth.shape)
    data[tuple(np.argwhere(wrong)[0])] = 1e6
    assert (robust_pca(data).outliers.toarray() != 0)[wrong].mean() > 0.9


def test_errors_far_above_the_noise_are_named_though_they_are_small_beside_the_data(rng):
    truth = rng.normal(size=(150, 40)) * np.arange(1, 41.0) ** -3 @ rng.normal(size=(40, 60))
    wrong = rng.random(truth.shape) < 0.05
    data = truth + rng.normal(0, 1e-3, truth.shape) + wrong * rng.choice([-0.3, 0.3], truth.shape)
    assert (robust_pca(data).outliers.toarray() != 0)[wrong].mean() > 0.9


def test_the_fine_detail_of_a_smooth_matrix_is_not_named_as_outliers(rng):
    truth = abs(rng.random((100, 1)) - rng.random(80)) ** 1.5
    wrong = rng.random(truth.shape) < 0.05
    fit = robust_pca(truth + wrong * rng.choice([-0.1, 0.1], truth.shape))
    assert (fit.outliers.toarray() != 0)[~wrong].mean() < 0.02


@pytest.mark.parametrize("seed", range(3))
def test_a_split_of_pure_noise_says_that_it_explains_nothing(seed):
    fit = robust_pca(np.random.default_rng(seed).normal(size=(100, 80)))
    assert any("spread unexplained" in note for note in fit.notes)


def test_a_last_component_of_mere_noise_does_not_hide_a_clear_rank():
    assert complete(low_rank_problem([9, 4], (150, 150), 30, noise=1)[1]).rank == 30
