"""Fitting biases and the low-rank term in turn, at a given penalty."""

from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from ..files.ratings import Ratings
from ..losses import CompletionLoss
from ..lowrank import LowRank
from ..observations import Observations
from ..penalties import Penalty
from ..solvers.momentum import MomentumUpdate
from ..solvers.subspace import spectral_norm
from .model import RatingModel

MAX_RANK = 100  # it bounds time and memory; only the nuclear norm reaches it on MovieLens
_ITERATIONS = 8


@dataclass(frozen=True, eq=False)
class Gains:
    """The low-rank term is user gain × Xᵢⱼ × item gain.

    Gains that fall with the number of ratings stop a few busy users and items from taking over
    the leading singular vectors (compare the weighted trace norm of Salakhutdinov and Srebro).
    """

    users: Array
    items: Array

    @classmethod
    def of(cls, ratings: Ratings) -> "Gains":
        def gains(codes: Array, size: int) -> Array:
            return (np.bincount(codes, minlength=size) * (size / len(codes)) + 0.1) ** -0.25

        return cls(
            gains(ratings.users, len(ratings.user_ids)), gains(ratings.items, len(ratings.item_ids))
        )


class Trainer:
    """`damping` is the number of average ratings that each (user, item) bias starts with."""

    def __init__(self, ratings: Ratings, gains: Gains, damping: tuple[float, float]) -> None:
        shape = len(ratings.user_ids), len(ratings.item_ids)
        self._ratings, self._gains, self._damping = ratings, gains, damping
        self._mean = float(ratings.values.mean())
        self.observed = Observations(
            ratings.users, ratings.items, ratings.values - self._mean, shape, True
        )
        self._entry_gains = gains.users[ratings.users] * gains.items[ratings.items]
        self._user_bias, self._item_bias = np.zeros(shape[0]), np.zeros(shape[1])
        self.restart(LowRank.zeros(shape))

    def restart(self, point: LowRank) -> None:
        self.point = point
        self._fit_biases(sweeps=6)

    def zeroing_slope(self) -> float:
        """The ∇g(0) above which the low-rank term stays 0."""
        return spectral_norm(self._loss().gradient_at(self.point))

    def descend(self, penalty: Penalty) -> None:
        update = MomentumUpdate(self._loss(), self.point, MAX_RANK)
        for _ in range(_ITERATIONS):
            self.point = update(self.point, penalty).point
        self._fit_biases(sweeps=2)

    def model(self, penalty: Penalty | None) -> RatingModel:
        ratings, point = self._ratings, self.point
        taste = LowRank(point.u * self._gains.users[:, None], point.s, point.vt * self._gains.items)
        limits = float(ratings.values.min()), float(ratings.values.max())
        biases = self._mean, self._user_bias, self._item_bias
        return RatingModel(ratings.user_ids, ratings.item_ids, *biases, taste, limits, penalty)

    def _loss(self) -> CompletionLoss:
        seen = self.observed
        left = seen.values - self._user_bias[seen.rows] - self._item_bias[seen.cols]
        return CompletionLoss(replace(seen, values=left), gains=self._entry_gains)

    def _fit_biases(self, sweeps: int) -> None:
        seen = self.observed
        left = (
            seen.values - self._entry_gains * seen.sample(self.point)
            if self.point.rank
            else seen.values
        )
        for _ in range(sweeps):
            sums = np.bincount(seen.cols, left - self._user_bias[seen.rows], seen.shape[1])
            self._item_bias = sums / (seen.column_counts + self._damping[1])
            sums = np.bincount(seen.rows, left - self._item_bias[seen.cols], seen.shape[0])
            self._user_bias = sums / (seen.row_counts + self._damping[0])
