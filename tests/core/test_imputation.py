import io

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.stats import multivariate_normal

from gsvt_app.samples import sample_penguins
from gsvt_core.imputation import check_on_hidden_cells, impute
from gsvt_core.imputation.mixtures import Mixtures
from gsvt_core.imputation.verdict import _graded


def hide(truth, rng, share=0.15):
    hidden = rng.random(truth.shape) < share
    hidden[hidden.all(axis=1), 0] = False
    return np.where(hidden, np.nan, truth), hidden


def rmse(result, truth, hidden):
    return np.sqrt(np.mean((result.filled - truth)[hidden] ** 2))


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_extreme_magnitudes_are_filled(scale):
    rows = [[x * scale, np.nan if x == 2 else 2 * x * scale] for x in range(1, 7)]
    assert impute(rows).filled[1, 1] / scale == pytest.approx(4, rel=1e-3)


def test_units_do_not_matter_and_empty_rows_stay_empty(rng):
    truth = (rng.standard_normal((60, 2)) @ rng.standard_normal((2, 9)) + 5) * 10.0 ** np.arange(
        -4, 5
    )
    truth[:, 3] = 7
    seen = np.where(rng.random(truth.shape) < 0.1, np.nan, truth)
    seen[0] = np.nan
    filled = impute(seen).filled
    assert np.isnan(filled[0]).all() and filled[1:] == pytest.approx(truth[1:], rel=1e-3)
    assert np.array_equal(filled[~np.isnan(seen)], seen[~np.isnan(seen)])


def test_hidden_cells_tell_structure_from_noise(rng):
    structured = rng.standard_normal((80, 2)) @ rng.standard_normal((2, 8))
    fill, means = check_on_hidden_cells(structured, rng).errors()
    assert fill < 0.2 * means
    fill, means = check_on_hidden_cells(rng.standard_normal((80, 8)), rng).errors()
    assert 0.95 * means < fill < 1.25 * means


def test_an_almost_constant_column_does_not_wreck_the_estimate(rng):
    values = np.c_[np.arange(8), 10 * np.arange(8), np.arange(8) == 3].astype(float)
    assert max(check_on_hidden_cells(values, rng).errors()) < 5


@pytest.mark.parametrize("gaps", [1, 4, 11])
def test_a_mixture_conditions_as_the_textbook_does(gaps, rng):
    roots, means = rng.standard_normal((2, 14, 20)), 0.3 * rng.standard_normal((2, 14))
    covariances, row = roots @ roots.transpose(0, 2, 1), rng.standard_normal(14)
    mixture = Mixtures(np.array([0]), np.array([0.3, 0.7]), means, covariances, None, None, None)
    g, k, guesses, weights = np.s_[:gaps], np.s_[gaps:], [], []
    for share, mean, S in zip(mixture.weights, means, covariances, strict=True):
        guesses.append(mean[g] + S[g, k] @ np.linalg.solve(S[k, k], row[k] - mean[k]))
        weights.append(share * multivariate_normal(mean[k], S[k, k]).pdf(row[k]))
    row[g] = np.nan
    assert mixture.predict(row[None])[0][0] == pytest.approx(np.average(guesses, 0, weights))


def test_fills_respect_their_columns(rng):
    size = rng.standard_normal(200)
    noise = rng.standard_normal((5, 200))
    truth = np.c_[
        np.maximum(size + noise[0], 0).round(2),
        (1990 + 8 * size).round(),
        size + noise[2] > 0,
        (size + noise[3]).round(1),
    ]
    seen, hidden = hide(truth, rng)
    result = impute(seen)
    for table in (result.filled, np.nan_to_num(result.lower), np.nan_to_num(result.upper)):
        assert table[:, 0].min() >= 0 and not np.any(table[:, 1] % 1) and set(table[:, 2]) <= {0, 1}
        assert np.array_equal(table[:, 3], table[:, 3].round(1))
    assert np.array_equal(result.filled[~hidden], truth[~hidden])


def test_rows_of_any_size_are_filled_to_their_own(rng):
    truth = 10 ** rng.uniform(1, 9, (50, 1)) * np.exp(
        np.cumsum(rng.normal(0.05, 0.03, (50, 8)), axis=1)
    )
    seen = truth.copy()
    seen[np.argsort(truth[:, 0])[:15], :3] = np.nan
    result = impute(seen)
    assert np.abs(np.log(result.filled / truth)).max() < 0.35
    assert all(each.relative and each.error < 0.15 for each in result.columns[:3])


def test_groups_are_used_where_they_help_and_intervals_cover(rng):
    t = rng.uniform(-2, 2, (600, 1))
    curved = np.hstack([t, t**2, np.sin(2 * t), np.abs(t), t**3]) + 0.05 * rng.standard_normal(
        (600, 5)
    )
    seen, hidden = hide(curved, rng)
    result = impute(seen)
    # The best linear fill, even given the true means and covariances.
    mean, covariance, errors = curved.mean(axis=0), np.cov(curved.T), []
    for row, gap in zip(curved - mean, hidden, strict=True):
        weights = np.linalg.solve(covariance[np.ix_(~gap, ~gap)], row[~gap])
        errors.extend(covariance[np.ix_(gap, ~gap)] @ weights - row[gap])
    assert result.model == "groups"
    assert np.mean(np.abs(result.filled - curved)[hidden]) < 0.6 * np.mean(np.abs(errors))
    assert 0.85 < np.mean(((result.lower <= curved) & (curved <= result.upper))[hidden]) < 0.95


@pytest.mark.parametrize(
    ("shape", "rank", "share"), [((300, 8), 3, 0.1), ((30, 40), 2, 0.4), ((25, 200), 2, 0.2)]
)
def test_exact_tables_stay_exact(shape, rank, share, rng):
    truth = rng.standard_normal((shape[0], rank)) @ rng.standard_normal((rank, shape[1])) + 3
    result = impute(hide(truth, rng, share)[0])
    assert result.filled == pytest.approx(truth, abs=2e-4) and (result.model, result.rank) == (
        "exact",
        rank,
    )


def test_one_easy_column_does_not_vouch_for_another(rng):
    x = rng.standard_normal(150)
    seen = hide(
        np.c_[
            x,
            2 * x + 0.1 * rng.standard_normal(150),
            -x + 0.1 * rng.standard_normal(150),
            rng.standard_normal((150, 2)),
        ],
        rng,
    )[0]
    seen[1:, 4] = np.nan
    seen[0, 4] = 7
    assert [each.grade for each in impute(seen).columns] == ["good"] * 3 + ["guess", "unjudged"]


def test_a_few_lucky_cells_do_not_earn_a_good_grade(rng):
    """Fills that miss by 0.7 of the mean's error are rough, though a few cells often show 0.6."""
    errors, baselines = np.abs(rng.standard_normal((2, 400, 15)))
    grades = [_graded(0.7 * a, b, np.ones(15))[0] for a, b in zip(errors, baselines, strict=True)]
    assert np.mean(0.7 * errors.mean(axis=1) < 0.6 * baselines.mean(axis=1)) > 0.2
    assert grades.count("good") < 0.12 * len(grades)


@pytest.mark.parametrize("rows", [25, 400])
def test_typing_errors_are_listed_kept_and_harmless(rows, rng):
    truth = (
        50 + rng.standard_normal((rows, 1)) * [5, 4, 6, 3] + 0.3 * rng.standard_normal((rows, 4))
    ).round(1)
    seen = truth.copy()
    seen[10::3, 1] = seen[3, 0] = np.nan
    seen[3, 2] *= 10
    result = impute(seen)
    assert (
        np.argwhere(~np.isnan(result.suspects)).tolist() == [[3, 2]]
        and result.filled[3, 2] == seen[3, 2]
    )
    assert rmse(result, truth, np.isnan(seen)) < 0.6 and result.suspects[3, 2] == pytest.approx(
        truth[3, 2], abs=2
    )


def test_every_form_that_complete_takes():
    truth = np.outer(np.arange(1.0, 8), [1, 2, 3])
    hidden = truth == 8
    seen = np.where(hidden, np.nan, truth)
    masked = np.ma.array(np.where(hidden, np.inf, truth), mask=hidden)
    for form in (
        seen.tolist(),
        masked,
        scipy.sparse.csr_array(truth * ~hidden),
        pd.DataFrame(seen, dtype="Int64"),
    ):
        assert np.array_equal(impute(form).filled, truth)
    with pytest.raises(ValueError, match="inf at row 3, column 1"):
        impute(masked.data)


def test_a_frame_comes_back_whole_and_its_text_informs(rng):
    kind = rng.choice(["a", "b", "c"], 90)
    level = pd.Series(kind).map({"a": 0, "b": 50, "c": 20}).to_numpy() + rng.integers(3, size=90)
    frame = pd.DataFrame(
        {
            "kind": kind,
            "n": pd.array(level, "Int64"),
            "x": rng.random(90),
            "ok": pd.array(kind == "a", "boolean"),
            "day": pd.Timestamp("2020-01-01"),
        },
        index=[f"r{n}" for n in range(90)],
    )
    gappy = frame.copy()
    gappy.iloc[:10, [1, 3]] = pd.NA
    before, filled = gappy.copy(), impute(gappy).to_frame()
    pd.testing.assert_frame_equal(filled, frame.assign(n=filled.n))
    assert (
        (filled.n - frame.n).abs().max() <= 2 and filled.n.dtype == "Int64" and gappy.equals(before)
    )


def test_the_transformer():
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.utils.estimator_checks import check_estimator

    from gsvt_core.estimators import LowRankImputer

    check_estimator(LowRankImputer(), on_skip=None)
    birds = pd.read_csv(io.BytesIO(sample_penguins()))
    X, y = birds.select_dtypes("number"), birds.species
    steps = make_pipeline(LowRankImputer(), StandardScaler(), LogisticRegression()).set_output(
        transform="pandas"
    )
    assert steps.fit(X[::2], y[::2]).score(X[1::2], y[1::2]) > 0.9
    new = steps[0].transform(X[1::2])
    assert new.mask(X[1::2].isna()).equals(X[1::2]) and not new.isna().any(axis=None)


def test_the_transformer_takes_masked_entries_for_gaps():
    from gsvt_core.estimators import LowRankImputer

    table = np.ma.masked_equal([[x, -1 if x == 7 else 3 * x] for x in range(20)], -1)
    assert LowRankImputer().fit_transform(table)[7] == pytest.approx([7, 21])
