"""A fitted model: rating ≈ mean + user bias + item bias + a low-rank term."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import Array
from ..files.delimited import as_spreadsheet_text
from ..files.ratings.reading import Ratings, canonical_ids
from ..lowrank import LowRank
from ..penalties import Penalty


@dataclass(frozen=True)
class Scores:
    """The errors of some predictions.

    Attributes
    ----------
    rmse, mae : float
        The root mean square error, and the mean absolute error.
    """

    rmse: float
    mae: float

    @classmethod
    def of(cls, errors: Array) -> "Scores":
        """Summarise an array of errors."""
        return cls(float(np.sqrt(np.mean(errors**2))), float(np.mean(np.abs(errors))))


@dataclass(frozen=True, eq=False)
class RatingModel:
    """Predicts a rating as the mean, plus the user's and the item's bias, plus a low-rank term.

    Attributes
    ----------
    user_ids, item_ids : ndarray of str
        The ids, in the order of the arrays below.
    mean : float
        The mean rating.
    user_bias, item_bias : ndarray
        How generous each user is, and how well liked each item.
    taste : LowRank
        The low-rank term, with a row for each user and a column for each item.
    limits : tuple of float
        The lowest and highest rating seen. Predictions are kept between them.
    penalty : Penalty or None
        The penalty that was chosen, or None for biases alone.
    """

    user_ids: Array
    item_ids: Array
    mean: float
    user_bias: Array
    item_bias: Array
    taste: LowRank
    limits: tuple[float, float]
    penalty: Penalty | None

    @property
    def rank(self) -> int:
        """The rank of the low-rank term."""
        return self.taste.rank

    def predict(self, users: object, items: object) -> Array:
        """Predict the ratings of pairs of a user and an item.

        Parameters
        ----------
        users, items : array_like
            Their ids. An id that was not seen adds nothing, which leaves the other's bias.

        Returns
        -------
        ndarray
        """
        rows, cols = np.broadcast_arrays(_codes(self.user_ids, users), _codes(self.item_ids, items))
        return self.predict_codes(rows, cols)

    def count_unseen(self, ratings: Ratings) -> int:
        """How many of these ratings have a user or an item that the model has no id for."""
        users, items = self._codes_of(ratings)
        return int(np.count_nonzero((users < 0) | (items < 0)))

    def predict_ratings(self, ratings: Ratings) -> Array:
        """Predict each of these ratings."""
        return self.predict_codes(*self._codes_of(ratings))

    def predict_codes(self, users: Array, items: Array, clip: bool = True) -> Array:
        """By position in the id arrays, with −1 for unseen."""
        has_user, has_item = users >= 0, items >= 0
        total = self.mean + self.user_bias[users] * has_user + self.item_bias[items] * has_item
        total += self.taste.entries(users, items) * (has_user & has_item)
        return np.clip(total, *self.limits) if clip else total

    def score(self, ratings: Ratings) -> Scores:
        """Return the errors of the predictions of these ratings."""
        return Scores.of(self.predict_ratings(ratings) - ratings.values)

    def recommend(self, user: object, rated: Ratings, count: int = 10) -> pd.DataFrame:
        """List the items that a user should like best, among those they have not rated.

        Parameters
        ----------
        user : object
            The user's id.
        rated : Ratings
            The ratings already given, with any titles.
        count : int, default 10
            How many items to list.

        Returns
        -------
        DataFrame
            With the columns `item`, `title` and `predicted`, best first.
        """
        items = np.arange(len(self.item_ids))
        predicted = self.predict_codes(
            _codes(self.user_ids, [user]).repeat(len(items)), items, clip=False
        )
        own = rated.item_ids[rated.items[rated.users == _codes(rated.user_ids, [user])[0]]]
        unrated = items[~pd.Index(self.item_ids).isin(own)]
        best = unrated[np.argsort(-predicted[unrated], kind="stable")[:count]]
        ids = self.item_ids[best]
        titles = [rated.titles.get(item, item) for item in ids]
        return pd.DataFrame(
            {"item": ids, "title": titles, "predicted": predicted[best].clip(*self.limits)}
        )

    def predictions_csv(self, ratings: Ratings) -> bytes:
        """Return a CSV file of these ratings beside their predictions."""
        users, items = (
            as_spreadsheet_text(pd.Series(ids, dtype=str)).to_numpy()
            for ids in (ratings.user_ids, ratings.item_ids)
        )
        columns = {
            "user": users[ratings.users],
            "item": items[ratings.items],
            "rating": ratings.values,
        }
        table = pd.DataFrame({**columns, "predicted": self.predict_ratings(ratings)})
        return table.to_csv(index=False, float_format="%.6g").encode()

    def _codes_of(self, ratings: Ratings) -> tuple[Array, Array]:
        users = _codes(self.user_ids, ratings.user_ids)
        items = _codes(self.item_ids, ratings.item_ids)
        return users[ratings.users], items[ratings.items]


def _codes(known: Array, ids: object) -> Array:
    return pd.Index(known).get_indexer(canonical_ids(ids))
