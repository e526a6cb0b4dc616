"""Choosing the bias damping, λ and γ on a validation split of the training ratings."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..checks import whole_number
from ..files.ratings import Ratings
from ..lowrank import LowRank
from ..penalties import L1, Logarithm, Penalty
from ..threads import single_threaded
from .model import RatingModel, Scores
from .training import MAX_RANK, Gains, Trainer

FEWEST_RATINGS = 20  # which leaves two to validate on
_VALIDATION_SHARE = 0.1
_DAMPINGS = (
    1.0,
    3.0,
    10.0,
)  # each bias is shrunk as if by this many further ratings of average size
# Where ∇g has halved, as a share of the leading singular value; infinity is the nuclear norm.
_KNEES = (math.inf, 1.0, 0.5, 0.25)
_STAGES = 30  # a limit only; the path ends once the error has risen twice


@dataclass(frozen=True)
class PathPoint:
    """One penalty that was tried, and how well it did.

    Attributes
    ----------
    gamma : float
        The logarithm's shape, or 0 for the nuclear norm.
    slope : float
        ∇g(0), which puts the λ of all penalties on one scale.
    rank : int
        The rank of the model's low-rank term.
    training_rmse, validation_rmse : float
        The error on the ratings that were fitted, and on those that were held out.
    """

    gamma: float
    slope: float
    rank: int
    training_rmse: float
    validation_rmse: float


@dataclass(frozen=True, eq=False)
class RatingsFit:
    """Three models that were fitted to all the ratings given.

    Attributes
    ----------
    nonconvex, nuclear, biases : RatingModel
        With the logarithm, with the nuclear norm, and with no low-rank term at all.
    path : tuple of PathPoint
        The errors that chose their penalties.
    """

    nonconvex: RatingModel
    nuclear: RatingModel
    biases: RatingModel
    path: tuple[PathPoint, ...]

    def scores(self, test: Ratings) -> dict[str, Scores]:
        """Return each model's errors on the `test` ratings, by the model's name."""
        return {
            name: getattr(self, name).score(test) for name in ("nonconvex", "nuclear", "biases")
        }


def fit_ratings(ratings: Ratings, *, seed: int = 0) -> RatingsFit:
    """Learn to predict ratings, from each user's and item's bias and a low-rank term.

    A tenth of the ratings is held out to choose λ and γ. The models are then fitted to all of them.

    Parameters
    ----------
    ratings : Ratings
        At least 20, from `read_ratings` or `Ratings.from_columns`.
    seed : int, default 0
        Picks the ratings that are held out.

    Returns
    -------
    RatingsFit

    Examples
    --------
    >>> users, items = np.divmod(np.arange(200), 10)
    >>> ratings = Ratings.from_columns(users, items, 1 + users % 3 + items % 2)
    >>> fit_ratings(ratings).nonconvex.predict([2], [1]).round().tolist()
    [4.0]
    """
    *_, fit = fit_ratings_steps(ratings, seed=seed)
    assert isinstance(fit, RatingsFit)
    return fit


def fit_ratings_steps(ratings: Ratings, *, seed: int = 0) -> Iterator[PathPoint | RatingsFit]:
    """Yield each `PathPoint` of `fit_ratings` as it is measured, and last the `RatingsFit`."""
    if not isinstance(ratings, Ratings):
        raise ValueError(
            "ratings must come from read_ratings or Ratings.from_columns, got a "
            f"{type(ratings).__name__}"
        )
    whole_number("seed", seed, 0)
    if len(ratings) < FEWEST_RATINGS:
        raise ValueError(
            f"at least {FEWEST_RATINGS} training ratings are needed, got {len(ratings)}"
        )
    for role, codes in (("user", ratings.users), ("item", ratings.items)):
        if np.bincount(codes).max() == 1:
            raise ValueError(
                f"no {role} occurs twice, so there is nothing to learn: the columns must be user, "
                "item and rating, one rating a line. A users-by-items grid is a table to complete"
            )
    return single_threaded(_select(ratings, np.random.default_rng([seed, 1])))


def _select(ratings: Ratings, rng: np.random.Generator) -> Iterator[PathPoint | RatingsFit]:
    training, validation = ratings.split(_VALIDATION_SHARE, rng)
    sample = training.split(min(1, 200_000 / len(training)), rng)[1]  # enough for a training error
    gains, zero = Gains.of(ratings), LowRank.zeros((len(ratings.user_ids), len(ratings.item_ids)))

    def rmse(model: RatingModel, part: Ratings) -> float:
        return Scores.of(model.predict_codes(part.users, part.items) - part.values).rmse

    damping = min(
        product(_DAMPINGS, _DAMPINGS),
        key=lambda pair: rmse(Trainer(training, gains, pair).model(None), validation),
    )
    trainer, path = Trainer(training, gains, damping), []
    top, baseline = trainer.zeroing_slope(), rmse(trainer.model(None), validation)
    best: dict[bool, tuple[float, Penalty | None, LowRank]] = dict.fromkeys(
        (True, False), (baseline, None, zero)
    )

    for knee in _KNEES if top > 0 else ():
        trainer.restart(zero)
        convex, slope, setbacks, previous = math.isinf(knee), top, 0, baseline
        width = knee * top / trainer.observed.density
        for _ in range(_STAGES):
            # Hurry while the error falls fast; step finely near its minimum.
            slope *= 0.88 if setbacks or previous > 0.8 * baseline else 0.75
            penalty = L1(slope) if convex else Logarithm.from_slope(slope, width)
            trainer.descend(penalty)
            model = trainer.model(penalty)
            error = rmse(model, validation)
            path.append(PathPoint(1 / width, slope, model.rank, rmse(model, sample), error))
            yield path[-1]
            if error < best[convex][0]:
                best[convex] = error, penalty, trainer.point
            setbacks, previous = setbacks + 1 if error > previous else 0, error
            if setbacks == 2 or model.rank == MAX_RANK:
                break

    trainer = Trainer(ratings, gains, damping)
    models = [trainer.model(None)]
    for convex in (True, False):
        _, chosen, point = best[convex]
        trainer.restart(point)
        if chosen is not None:
            # The noise that λ must hold back grows as the root of the number of ratings.
            chosen = chosen.scaled(math.sqrt(len(ratings) / len(training)))
            trainer.descend(chosen)
            trainer.descend(chosen)
        models.append(trainer.model(chosen))
    yield RatingsFit(models[2], models[1], models[0], tuple(path))
