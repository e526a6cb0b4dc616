"""The small routines that stand in for SciPy's, against SciPy's."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special

from gsvt_core import numerics
from gsvt_core.inpainting.insight import group_under
from gsvt_core.inpainting.matching import Matcher
from gsvt_core.inpainting.recipes import SPECKS


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 2 * x - 1,
        lambda x: x + 10,
        lambda x: x - 60,
        lambda x: math.exp(x) - 5,
        lambda x: 0.3 - math.tanh(x),
        lambda x: max(x, 7.0) - 7.001,
        lambda x: math.copysign(1, x - math.pi),
        lambda x: 1e-200 * math.atan(x - 1),
    ],
)
def test_a_root_is_found_in_as_few_calls(function):
    calls = []
    expected, report = optimize.brentq(function, -10, 60, full_output=True)
    found = numerics.find_root(lambda x: calls.append(x) or function(x), -10, 60)
    assert found == pytest.approx(expected, abs=4e-12) and len(calls) <= report.function_calls


@pytest.mark.parametrize("function", [math.exp, lambda x: math.nan])
def test_a_root_must_be_bracketed(function):
    with pytest.raises(ValueError, match="change sign"):
        numerics.find_root(function, 0, 1)


@given(st.lists(st.tuples(st.integers(-5, 5), st.integers(1, 4)), min_size=1, max_size=30))
def test_pooling_is_isotonic_regression(pairs):
    values, weights = np.array(pairs, float).T
    levels, edges = numerics.pool_violators(values, weights)
    expected = optimize.isotonic_regression(values, weights=weights).x
    assert np.allclose(np.repeat(levels, np.diff(edges)), expected) and all(np.diff(levels) > 0)


@pytest.mark.parametrize("columns", [1, 2, 3, 4])
def test_nonnegative_least_squares(columns, rng):
    for rows in (3, 5, 40) * 10:
        matrix, target = rng.standard_normal((rows, columns)), rng.standard_normal(rows)
        found = numerics.nonnegative_least_squares(matrix, target)
        misfit = np.linalg.norm(matrix @ found - target)
        assert found.min() >= 0 and np.isclose(misfit, optimize.nnls(matrix, target)[1])


@pytest.mark.filterwarnings("error")
def test_digamma_and_trigamma():
    x = np.geomspace(0.5, 1e7, 200)
    expected = special.digamma(x), special.polygamma(1, x)
    np.testing.assert_allclose(numerics.digamma_and_trigamma(x), expected, rtol=1e-12)


@pytest.mark.parametrize(("row", "column"), [(0, 0), (30, 33), (63, 10)])
def test_the_group_on_show_is_the_one_that_a_repair_forms(row, column, rng):
    picture = rng.random((64, 64), np.float32)
    group = group_under(picture, row, column)
    rows, cols = Matcher(picture, picture < 0, SPECKS)(group.rows[:1], group.cols[:1])
    assert {*zip(group.rows, group.cols, strict=True)} == {*zip(rows[0], cols[0], strict=True)}
