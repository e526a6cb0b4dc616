"""Ratings files: MovieLens as downloaded, or any list of user, item and rating."""

from .reading import Ratings, files_at, read_ratings

__all__ = ["Ratings", "files_at", "read_ratings"]
