import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from oracles import error, least_squares_fit, low_rank_problem

from gsvt_core import CompletionWarning, Logarithm, Lp, complete
from gsvt_core.completion import METHODS

pytestmark = pytest.mark.filterwarnings("error::gsvt_core.CompletionWarning")


@pytest.mark.parametrize("method", METHODS)
def test_every_method_needs_no_parameters_at_any_scale(method):
    truth, seen = low_rank_problem(0, (40, 35), 2, observed=0.7)
    for scale in (1, 1e-100, 1e100):
        fit = complete(seen * scale, method=method)
        assert error(fit.to_array() / scale, truth) < 1e-3
        assert (fit.rank, fit.stop_reason) == (2, "converged")


@pytest.mark.parametrize(
    ("shape", "rank", "observed", "condition"),
    [
        ((150, 150), 20, 0.5, None),
        ((150, 150), 40, 0.5, None),
        ((150, 150), 10, 0.5, 1000),
        ((100, 100), 20, 0.5, 30),  # its singular values fade as those of real data do
        ((60, 60), 38, 0.9, None),
        ((2000, 30), 3, 0.5, None),
        ((20, 3000), 3, 0.6, None),
        ((300, 300), 3, 0.08, None),
    ],
)
def test_exact_recovery_finds_the_rank(shape, rank, observed, condition):
    truth, seen = low_rank_problem(1, shape, rank, observed, condition=condition)
    fit = complete(seen)
    assert fit.rank == rank and error(fit.to_array(), truth) < 1e-4


@pytest.mark.parametrize(
    ("shape", "rank", "noise"),
    [((150, 150), 15, 0.1), ((150, 150), 30, 0.1), ((150, 150), 15, 1), ((900, 25), 2, 0.1)],
)
def test_noise_costs_no_more_than_for_a_fit_told_the_rank(shape, rank, noise):
    truth, seen = low_rank_problem(2, shape, rank, noise=noise)
    fit = complete(seen)
    assert fit.rank == rank
    assert error(fit.to_array(), truth) < 1.1 * error(least_squares_fit(seen, truth, rank), truth)


def test_pure_noise_is_not_fitted(rng):
    seen = np.where(rng.random((80, 80)) < 0.5, rng.standard_normal((80, 80)), np.nan)
    with pytest.warns(CompletionWarning, match="That is noise, or a rank too high"):
        assert np.sqrt(np.mean(complete(seen).to_array() ** 2)) < 0.2


def test_input_forms_agree_and_are_left_alone():
    truth, seen = low_rank_problem(3, (30, 20), 2, observed=0.7)
    truth[0] = seen[0] = 0  # stored zeros are observations
    rows, cols = np.nonzero(~np.isnan(seen))
    sparse = scipy.sparse.csc_matrix((seen[rows, cols], (rows, cols)), shape=seen.shape)
    masked = np.ma.array(np.nan_to_num(seen, nan=np.inf), mask=np.isnan(seen))
    seen.setflags(write=False)
    for form in (seen, seen.tolist(), masked, sparse):
        fit = complete(form)
        assert fit.predict(rows, cols) == pytest.approx(truth[rows, cols], abs=1e-5)
        assert error(fit.to_array(), truth) < 1e-5
    assert sparse.nnz == len(rows)


@pytest.mark.parametrize("method", METHODS)
def test_sparse_input_is_never_made_dense(method, rng):
    n = 20_000
    rows, cols = rng.integers(n, size=(2, 100_000))
    sparse = scipy.sparse.coo_array((rng.standard_normal(len(rows)), (rows, cols)), shape=(n, n))
    tracemalloc.start()
    with pytest.warns(CompletionWarning):
        complete(sparse, method=method, max_iterations=3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < n * n / 4  # less than two bits an entry


@pytest.mark.parametrize("method", ["auto", "gpg", "irnn"])
@pytest.mark.parametrize("penalty", [Logarithm(0.01, 1.5), Lp(0.01, 0.5)])
def test_a_given_penalty_is_the_final_one(method, penalty):
    truth, seen = low_rank_problem(4, (30, 30), 2, observed=0.6)
    fit = complete(seen, method=method, penalty=penalty)
    assert fit.history[-1].lam == 0.01 and error(fit.to_array(), truth) < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_degenerate_matrices(method, rng):
    assert complete([[0, 0], [0, np.nan]], method=method).to_array().tolist() == [[0, 0], [0, 0]]
    full = rng.standard_normal((5, 4))
    assert complete(full, method=method).to_array() == pytest.approx(full)
    with pytest.warns(CompletionWarning, match="not recovered"):
        fit = complete([[np.nan, 3], [np.nan, np.nan]], method=method)
    assert fit.to_array() == pytest.approx(np.array([[0, 3], [0, 0]]), abs=1e-3)
    assert (fit.empty_rows.tolist(), fit.empty_columns.tolist()) == ([1], [0])


def test_textbook_examples():
    assert complete([[1, 2], [2, np.nan]]).predict(1, 1) == pytest.approx(4, abs=1e-4)
    assert complete([[1, 2, 3], [4, 5, 6], [7, 8, np.nan]]).predict(2, 2) == pytest.approx(
        9, abs=1e-3
    )


@pytest.mark.parametrize("limit", [{"max_iterations": 3}, {"time_limit": 1e-9}])
def test_a_limit_is_reported_with_its_name(limit):
    (name,) = limit
    with pytest.warns(CompletionWarning, match=f"Raise {name}"):
        assert complete(low_rank_problem(0, (30, 30), 2)[1], **limit).stop_reason == name


@pytest.mark.parametrize(
    ("M", "options", "message"),
    [
        ([[1, np.inf]], {}, "inf at row 0, column 1"),
        ([[np.nan]], {}, "no observed entry"),
        ([1, 2], {}, "2-D"),
        ([[1]], {"method": "fast"}, "method must be one of 'auto'"),
        ([[1]], {"penalty": Logarithm}, "penalty must be"),
        ([[1]], {"max_iterations": 0}, "max_iterations must"),
    ],
)
def test_bad_input(M, options, message):
    with pytest.raises(ValueError, match=message):
        complete(M, **options)


def test_predict_checks_its_indices():
    with pytest.raises(ValueError, match="cols must be whole numbers from 0 to 1"):
        complete([[1, 2]]).predict([0], [2])


def test_uneven_noise_does_not_inflate_the_rank(rng):
    truth, seen = low_rank_problem(0, (100, 100), 4, noise=0.1)
    seen[:10] += rng.standard_normal((10, 100))
    fit = complete(seen)
    assert fit.rank == 4
    assert error(fit.to_array(), truth) < 1.1 * error(least_squares_fit(seen, truth, 4), truth)


def test_one_noisy_row_gets_no_component_of_its_own(rng):
    truth, seen = low_rank_problem(0, (100, 100), 4, noise=0.1)
    seen[0] += rng.standard_normal(100)
    fit = complete(seen)
    assert fit.rank == 4 and error(fit.to_array(), truth) < 0.03


@pytest.mark.parametrize(("seed", "rank"), [(6, 20), (1, 25), (7, 25)])
def test_an_exact_fit_has_no_idle_component(seed, rank):
    assert complete(low_rank_problem(seed, (150, 150), rank)[1]).rank == rank


def test_unlinked_blocks_are_reported():
    seen = np.where(np.kron(np.eye(2), np.ones((3, 3))), 1.0, np.nan)
    with pytest.warns(CompletionWarning, match="2 groups"):
        complete(seen)


@pytest.mark.parametrize("tolerance", [1e-3, 0.1, 0.5, 2])
def test_a_loose_tolerance_gives_a_rough_fit(tolerance):
    truth, seen = low_rank_problem(0, (80, 80), 5)
    assert error(complete(seen, tolerance=tolerance).to_array(), truth) < min(3 * tolerance, 1)


def test_a_data_frame_may_hold_its_own_gaps_but_no_dates():
    frame = pd.DataFrame({"a": [1, 2, 3], "b": [2, None, 6]}, dtype="Int64")
    assert complete(frame).predict(1, 1) == pytest.approx(4, rel=1e-3)
    with pytest.raises(ValueError, match="real numbers"):
        complete(frame.assign(day=pd.Timestamp("2020-01-01")))


@pytest.mark.parametrize(("seed", "rank", "noise"), [(4, 40, 0.1), (3, 30, 1.0)])
def test_components_let_in_near_the_limit_are_dropped_again(seed, rank, noise):
    truth, seen = low_rank_problem([9, seed], (150, 150), rank, noise=noise)
    with warnings.catch_warnings(action="ignore"):  # the noisier one has a note on its error
        fit = complete(seen)
    informed = least_squares_fit(seen, truth, rank)
    assert fit.rank == rank and error(fit.to_array(), truth) < 1.05 * error(informed, truth)
