import numpy as np
import pytest

from gsvt_core.experiments.table2 import table2
from gsvt_core.ratings import Ratings, fit_ratings, read_ratings
from gsvt_core.ratings.synthetic import synthetic_ratings


@pytest.fixture(scope="module")
def fitted():
    rng = np.random.default_rng(3)
    training, test = synthetic_ratings(200, 150, 9000, rng).split(0.2, rng)
    return training, test, fit_ratings(training)


def test_low_rank_beats_biases_which_beat_the_mean(fitted):
    training, test, fit = fitted
    scores = fit.scores(test)
    by_mean = np.sqrt(np.mean((test.values - training.values.mean()) ** 2))
    assert scores["nonconvex"].rmse < scores["nuclear"].rmse < scores["biases"].rmse < by_mean
    errors = (
        fit.nonconvex.predict(test.user_ids[test.users], test.item_ids[test.items]) - test.values
    )
    assert scores["nonconvex"].mae == pytest.approx(np.abs(errors).mean())


def test_the_path_shows_overfitting(fitted):
    path = [point for point in fitted[2].path if point.gamma == fitted[2].nonconvex.penalty.gamma]
    best = min(path, key=lambda point: point.validation_rmse)
    assert (
        path[-1].training_rmse < best.training_rmse
        and path[-1].validation_rmse > best.validation_rmse
    )


def test_unseen_users_and_items_fall_back_on_biases(fitted):
    model = fitted[2].nonconvex
    expected = model.mean + np.array([model.item_bias[0], model.user_bias[0], 0])
    assert model.predict(["new", 1, "new"], [1, "new", "new"]) == pytest.approx(expected)


def test_recommendations_are_the_best_unrated(fitted):
    training, _, fit = fitted
    rated = set(training.item_ids[training.items[training.users == 0]])
    unrated = [item for item in training.item_ids if item not in rated]
    best = fit.nonconvex.recommend(1, training, count=5)
    assert not rated & set(best.item)
    assert list(best.predicted) == pytest.approx(
        sorted(fit.nonconvex.predict([1] * len(unrated), unrated))[::-1][:5]
    )


def test_constant_ratings_and_ids_that_look_like_formulas():
    ratings = Ratings.from_columns(
        [f"=u{n % 5}" for n in range(30)], [n // 5 for n in range(30)], [3] * 30
    )
    assert fit_ratings(ratings).nonconvex.predictions_csv(ratings).splitlines()[1] == b"'=u0,0,3,3"
    with pytest.raises(ValueError, match="at least 20"):
        fit_ratings(ratings.select(np.arange(5)))


def test_table_2_fits_far_better_than_it_predicts(rng):
    rows = list(table2(*synthetic_ratings(40, 30, 500, rng).split(0.2, rng)))
    assert [row.method for row in rows] == ["apgl", "irnn", "gpg"]
    assert all(row.nmae < 0.1 * row.held_out_mae for row in rows)


def test_ml_latest_small(outside_data):
    ratings = read_ratings(outside_data / "ml-latest-small")
    assert len(ratings) == 100_836 and ratings.titles["1"] == "Toy Story (1995)"
