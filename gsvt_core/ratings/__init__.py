"""Collaborative filtering: biases plus a low-rank term, tuned on a validation split."""

from ..files.ratings import Ratings, read_ratings
from .model import RatingModel, Scores
from .selection import PathPoint, RatingsFit, fit_ratings, fit_ratings_steps

__all__ = [
    "PathPoint",
    "RatingModel",
    "Ratings",
    "RatingsFit",
    "Scores",
    "fit_ratings",
    "fit_ratings_steps",
    "read_ratings",
]
