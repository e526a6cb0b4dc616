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
    rmse: float
    mae: float

    @classmethod
    def of(cls, errors: Array) -> "Scores":
        return cls(float(np.sqrt(np.mean(errors**2))), float(np.mean(np.abs(errors))))


@dataclass(frozen=True, eq=False)
class RatingModel:
    user_ids: Array
    item_ids: Array
    mean: float
    user_bias: Array
    item_bias: Array
    taste: LowRank
    limits: tuple[float, float]  # of the ratings seen; predictions are clipped to them
    penalty: Penalty | None  # None for biases alone

    @property
    def rank(self) -> int:
        return self.taste.rank

    def predict(self, users: object, items: object) -> Array:
        """By id. An unseen user or item contributes nothing, which leaves the other's bias."""
        rows, cols = np.broadcast_arrays(_codes(self.user_ids, users), _codes(self.item_ids, items))
        return self.predict_codes(rows, cols)

    def count_unseen(self, ratings: Ratings) -> int:
        """How many of these ratings have a user or an item that the model has no id for."""
        users, items = self._codes_of(ratings)
        return int(np.count_nonzero((users < 0) | (items < 0)))

    def predict_ratings(self, ratings: Ratings) -> Array:
        return self.predict_codes(*self._codes_of(ratings))

    def predict_codes(self, users: Array, items: Array, clip: bool = True) -> Array:
        """By position in the id arrays, with −1 for unseen."""
        has_user, has_item = users >= 0, items >= 0
        total = self.mean + self.user_bias[users] * has_user + self.item_bias[items] * has_item
        total += self.taste.entries(users, items) * (has_user & has_item)
        return np.clip(total, *self.limits) if clip else total

    def score(self, ratings: Ratings) -> Scores:
        return Scores.of(self.predict_ratings(ratings) - ratings.values)

    def recommend(self, user: object, rated: Ratings, count: int = 10) -> pd.DataFrame:
        """The user's best items among those they have not rated in `rated`."""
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
