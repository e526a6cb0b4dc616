"""Made-up ratings with the look of real ones: uneven popularity, biases, taste and noise."""

import numpy as np

from ..files.ratings import Ratings
from ..lowrank import LowRank


def synthetic_ratings(
    users: int, items: int, count: int, rng: np.random.Generator, rank: int = 5
) -> Ratings:
    """`count` ratings from 1 to 5, which must be far fewer than users × items."""
    weights = [rng.lognormal(0, spread, size) for spread, size in ((0.7, users), (1.0, items))]
    pairs = np.zeros(0, np.int64)
    while len(pairs) < count:
        user, item = (rng.choice(len(w), count // 2 + 1, p=w / w.sum()) for w in weights)
        pairs = np.sort(np.concatenate([pairs, user * items + item]))
        pairs = pairs[np.append(True, np.diff(pairs) > 0)]
    user, item = np.divmod(rng.permutation(pairs)[:count], items)
    strengths = 0.45 * 0.8 ** np.arange(rank)
    taste = LowRank(
        rng.standard_normal((users, rank)), strengths, rng.standard_normal((rank, items))
    )
    biases = rng.normal(0, 0.35, users)[user] + rng.normal(0, 0.45, items)[item]
    stars = np.clip(
        np.rint(3.4 + biases + taste.entries(user, item) + rng.normal(0, 0.55, count)), 1, 5
    )
    return Ratings.from_columns(user + 1, item + 1, stars)
