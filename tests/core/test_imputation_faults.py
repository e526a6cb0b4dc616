"""Wild cells, long gaps, marks for "no answer", and values that a column cannot take."""

import numpy as np
import pandas as pd
import pytest

from gsvt_core.imputation import impute
from gsvt_core.imputation.mixtures import Mixtures
from gsvt_core.sentinels import sentinel_cells


def related(rng, rows, columns, noise=0.4):
    """Columns of mean 50 and a spread of about 5, which share up to three factors."""
    loadings = rng.standard_normal((min(columns // 3, 3), columns))
    common = rng.standard_normal((rows, len(loadings))) @ (
        loadings / np.linalg.norm(loadings, axis=0)
    )
    return 50 + 5 * (common + noise * rng.standard_normal((rows, columns)))


def coverage(result, truth, hidden):
    return np.mean(((result.lower <= truth) & (truth <= result.upper))[hidden])


@pytest.mark.parametrize("seed", range(24))
def test_no_single_cell_takes_a_fill_far(seed):
    rng = np.random.default_rng(seed)
    table = related(rng, rng.integers(30, 150), rng.integers(3, 21))
    table = np.exp(table / 6) if seed % 4 == 3 else table
    table[1::7, 0] = table[0, 0] = np.nan
    column = rng.integers(1, table.shape[1])
    sizes = [1.15, 1.3, 1.6, 2, 10, 0, -1, 1e-9, 1e3, -1e12, 1e150, 1e300]
    wild = table[0, column] * sizes[seed % len(sizes)]
    table[0, column] = np.nan
    supported = impute(table)
    table[0, column] = wild
    result = impute(table)
    width = supported.upper[0, 0] - supported.lower[0, 0]
    assert abs(result.filled[0, 0] - supported.filled[0, 0]) < 1.25 * width
    assert np.abs(result.filled / supported.filled - 1)[1::7, 0].max() < (
        0.6 if seed % 4 == 3 else 0.08
    )
    named = np.argwhere(~np.isnan(result.suspects)).tolist()
    assert named == [[0, column]] or (not named and (abs(wild) > 1e15 or seed % len(sizes) < 5))


def test_the_transformer_screens_as_impute_does_and_in_new_rows_too(rng):
    estimators = pytest.importorskip("gsvt_core.estimators", exc_type=ImportError)
    table = related(rng, 80, 4)
    table[::9, 0], table[0, 1] = np.nan, 500
    imputer = estimators.LowRankImputer()
    assert np.array_equal(imputer.fit_transform(table), impute(table).filled)
    new = np.tile(table[9], (60, 1))
    new[:, 2] = [np.nan, *np.linspace(0, 100, 41), *np.geomspace(1e3, 1e300, 18)]
    fills = imputer.transform(new)[:, 0]
    assert np.abs(fills - fills[0]).max() < 10 and fills[-1] == fills[1] == fills[0]


def test_a_row_that_is_extreme_as_a_whole_is_believed(rng):
    size = np.append(rng.standard_normal(99), 9)[:, None]
    truth = 50 + size * [5, 4, 6, 3] + 0.3 * rng.standard_normal((100, 4))
    result = impute(np.where(np.arange(400).reshape(100, 4) == 396, np.nan, truth))
    assert result.filled[99, 0] == pytest.approx(truth[99, 0], abs=2)
    assert np.isnan(result.suspects).all()


def test_a_misfit_is_the_textbook_conditional_one(rng):
    root, row = rng.standard_normal((5, 8)), np.array([0.3, np.nan, -2, 1, np.nan])
    S, rest = root @ root.T, [2, 3]
    slopes = np.linalg.solve(S[np.ix_(rest, rest)], S[rest, 0])
    residual, variance = abs(row[0] - slopes @ row[rest]), S[0, 0] - slopes @ S[rest, 0]
    gaussian = Mixtures(np.array([0]), np.ones(1), np.zeros((1, 5)), S[None], None, None, None)
    misfits, residuals, _ = gaussian.misfits(row[None])
    assert (misfits[0, 0], residuals[0, 0]) == pytest.approx((residual / variance**0.5, residual))


@pytest.mark.parametrize("pattern", ["starts late", "ends early", "long gap", "beyond the range"])
def test_intervals_hold_when_a_series_drifts_through_its_gaps(pattern):
    shares = []
    for rng in map(np.random.default_rng, range(6)):
        drifts = np.cumsum(rng.standard_normal((200, 5)), axis=0)
        truth = drifts[:, :1] + 0.3 * drifts[:, 1:] + 0.2 * rng.standard_normal((200, 4))
        hidden = np.zeros(truth.shape, bool)
        rows = {"starts late": np.s_[:50], "ends early": np.s_[150:], "long gap": np.s_[80:120]}
        hidden[rows.get(pattern, truth[:, 0] > np.quantile(truth[:, 0], 0.85)), 0] = True
        result = impute(np.where(hidden, np.nan, truth))
        assert result.columns[0].far == hidden.sum()
        assert np.median((result.upper - result.lower)[hidden]) < 2 * np.ptp(truth[:, 0])
        shares.append(coverage(result, truth, hidden))
    assert np.mean(shares) > 0.82


def test_scattered_gaps_keep_their_narrow_intervals(rng):
    truth = related(rng, 300, 6)
    hidden = rng.random(truth.shape) < 0.15
    result = impute(np.where(hidden, np.nan, truth))
    assert not any(each.far for each in result.columns)
    assert 0.84 < coverage(result, truth, hidden) < 0.96


def test_a_lucky_yes_or_no_is_not_called_exact():
    for rng in map(np.random.default_rng, range(8)):
        referred = rng.random(100) < 0.5
        table = np.c_[referred ^ (rng.random(100) < 0.06), referred, rng.random((100, 2))]
        table[5, 0] = table[::3, 2] = np.nan
        verdict = impute(table).columns[0]
        assert verdict.grade != "exact" and verdict.error > 0


def test_fills_are_values_that_their_column_can_take(rng):
    level = rng.standard_normal(150)
    frame = pd.DataFrame(
        {
            "level": level,
            "sharePct": 85 + 12 * level,
            "region": np.array([1, 2, 5, 9])[
                np.digitize(level + rng.normal(0, 0.5, 150), [-1, 0, 1])
            ],
            "score": np.rint(6 + 3 * level).clip(0, 10),
            "weight": 70 + 25 * level,
        }
    )
    frame = frame.mask((frame > 90) & (frame.columns != "level") | (rng.random(frame.shape) < 0.1))
    frame.loc[level > 1.2, "score"] = np.nan
    result = impute(frame)
    filled = result.to_frame()
    assert filled.sharePct.max() == np.nanmax(result.upper[:, 1]) == 100 < filled.weight.max()
    assert set(filled.region) == {1, 2, 5, 9} and filled.score.max() <= 10


@pytest.mark.parametrize(
    "marks",
    [
        [9],
        [8, 9],
        [98, 99],
        [-8, -9],
        [-1, 99],
        [997, 998, 999],
        [1e20],
        [9.96921e36],
        [-3.4028235e38],
    ],
)
def test_marks_for_no_answer_are_found(marks, rng):
    answers = rng.integers(1, 6, (120, 3)).astype(float)
    marked = rng.random(answers.shape) < 0.12
    answers[marked] = rng.choice(marks, marked.sum())
    assert np.array_equal(sentinel_cells(answers), marked)


def test_ordinary_columns_hold_no_marks(rng):
    columns = [
        rng.choice([1, 2, 5, 9], 300), rng.poisson(2, 300), rng.integers(1, 10, 300),
        rng.integers(18, 100, 300), rng.integers(-3, 4, 300), rng.choice([-1, 0, 1], 300),
        np.rint(rng.lognormal(2, 1, 300)), 1e20 * rng.random(300), rng.choice([3, 4, 5, 6, 8], 300),
    ]  # fmt: skip
    assert not sentinel_cells(np.transpose(columns).astype(float)).any()


def test_sparse_and_narrow_columns_come_back():
    x = np.arange(1.0, 15)
    frame = pd.DataFrame(
        {
            "x": x,
            "narrow": pd.array([*(10 * x[:12]), None, None], "Int8"),
            "sparse": pd.arrays.SparseArray([np.nan, *(2 * x[1:])]),
        }
    )
    filled = impute(frame).to_frame()
    assert (
        filled.narrow.tolist() == (10 * x).tolist()
        and filled["sparse"].tolist() == (2 * x).tolist()
    )
    assert filled["sparse"].dtype == frame["sparse"].dtype


def test_a_busy_machine_gives_the_same_fills(rng, monkeypatch):
    table = rng.standard_normal((30, 2)) @ rng.standard_normal((2, 20))
    table[rng.random(table.shape) < 0.4] = np.nan
    calm, ticks = impute(table).filled, iter(range(0, 10**9, 100))
    monkeypatch.setattr("time.perf_counter", lambda: next(ticks))
    assert np.array_equal(impute(table).filled, calm)


def test_one_column_of_numbers_is_refused_in_words():
    with pytest.raises(ValueError, match="only one column of the table holds numbers"):
        impute([[1.0], [np.nan], [3.0]])
