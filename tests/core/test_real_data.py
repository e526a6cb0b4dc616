"""Data with no clear rank: the posterior mean, limits, and robust PCA."""

import warnings

import numpy as np
import pytest
import scipy.sparse
from scipy.spatial.distance import cdist

from gsvt_app.samples import load_sample
from gsvt_core import L1, CompletionWarning, complete, robust_pca
from gsvt_core.observations import Observations
from gsvt_core.solvers.automatic.gaussian_rows import GaussianRows

datasets = pytest.importorskip("sklearn.datasets")
pytestmark = pytest.mark.filterwarnings("ignore::gsvt_core.CompletionWarning")


def rmse(errors):
    return np.sqrt(np.mean(errors**2))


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
        unknown += noisy - noisy[:, seen] @ inverse @ noisy[seen]
    assert following.mean == pytest.approx(np.mean(rows, axis=0))
    assert following.covariance == pytest.approx(
        np.cov(np.transpose(rows), bias=True) + unknown / 40
    )


def test_patches_are_filled_as_well_as_by_regression_on_the_whole_table(rng):
    patches = load_sample("Cat").pixels[..., 0].reshape(32, 8, 32, 8).swapaxes(1, 2).reshape(-1, 64)
    hidden, mean, covariance = rng.random(patches.shape) < 0.3, patches.mean(0), np.cov(patches.T)
    told = [
        covariance[np.ix_(gap, ~gap)] @ np.linalg.solve(covariance[np.ix_(~gap, ~gap)], row[~gap])
        - row[gap]
        for row, gap in zip(patches - mean, hidden, strict=True)
    ]
    for transposed in (False, True):
        seen = np.where(hidden, np.nan, patches)
        fit = complete(seen.T if transposed else seen)
        errors = (fit.to_array().T if transposed else fit.to_array()) - patches
        assert rmse(errors[hidden]) < 1.15 * rmse(np.concatenate(told)) and not fit.notes


def test_sound_digits_are_not_called_errors_and_the_note_is_true(rng):
    digits = datasets.load_digits().data
    hidden = rng.random(digits.shape) < 0.3
    fit = complete(np.where(hidden, np.nan, digits))
    error = rmse((fit.to_array() - digits)[hidden])
    (note,) = fit.notes
    assert error < 2.65 and "no clear rank" in note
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


@pytest.mark.parametrize("load", [datasets.load_wine, datasets.load_breast_cancer])
def test_robust_pca_beats_the_convex_method_on_a_table(load, rng):
    truth = standardised(load().data)
    wrong = rng.random(truth.shape) < 0.05
    data = truth + wrong * rng.choice([-1, 1], truth.shape) * rng.uniform(5, 10, truth.shape)
    fit, convex = robust_pca(data), robust_pca(data, penalty=L1())
    named = fit.outliers.toarray() != 0
    assert rmse(fit.to_array() - truth) < rmse(convex.to_array() - truth)
    assert named[wrong].mean() > 0.9 and named[~wrong].mean() < 0.04


def test_rows_of_zeros_do_not_make_the_others_outliers(rng):
    data = np.outer(rng.standard_normal(200) * (rng.random(200) < 0.35), rng.standard_normal(40))
    data += 0.1 * rng.standard_normal(data.shape) * (data != 0)
    with warnings.catch_warnings(action="error", category=CompletionWarning):
        assert robust_pca(data).outliers.nnz < 0.01 * data.size
