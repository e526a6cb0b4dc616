"""Gaps that a fill has to reach across: long runs of rows, and values at one end of a column.

A scattered gap has known cells like it all round. These do not, and their errors are several times
larger. So they get trials of their own, in which whole stretches of known cells are hidden.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..checks import Array
from .members import WIDEST
from .mixtures import by_regression

_SHORTEST_RUN, _CHANCE = 4, 0.01  # a run counts if scattered gaps would so rarely give one
_MOST_HIDDEN = 0.4  # of a column's known cells, at once
_FEWEST_GAPS = 5  # fewer can lie at one end by chance
# The gaps lie at one end if their predictions rank this far from the middle, on a scale of 0 to 1,
# and by this many standard errors.
_LOPSIDED, _SIGNIFICANT = 0.2, 3.5


@dataclass(frozen=True, eq=False)
class Stretches:
    in_runs: Array  # True at each gap that is part of a long run
    ends: Array  # for each column: 1 if its gaps seem to hold high values, −1 if low, or else 0
    gaps: Array

    @classmethod
    def of(cls, standard: Array) -> "Stretches":
        gaps = np.isnan(standard)
        return cls(
            np.transpose([_in_long_runs(each) for each in gaps.T]), _lopsided(standard), gaps
        )

    @property
    def cells(self) -> Array:
        return self.in_runs | (self.gaps & (self.ends != 0))

    @property
    def unexplained_ends(self) -> Array:
        """The columns whose gaps lie at one end, and not merely because one run of them does."""
        starts = np.diff(self.gaps, axis=0, prepend=False) & self.gaps
        return (self.ends != 0) & (starts.sum(axis=0) > 1)

    def hidden_cells(self, values: Array) -> Iterator[Array]:
        """A mask for each trial. `values` may be a sample of the rows, in their order."""
        known = ~np.isnan(values)
        masks = np.zeros((4, *known.shape), bool)
        first_rows = self.in_runs.argmax(axis=0)
        for column in np.flatnonzero(self.cells.any(axis=0)):
            rows, run = np.flatnonzero(known[:, column]), self.in_runs[:, column]
            most = int(_MOST_HIDDEN * len(rows))
            if run.any():
                longest = np.bincount(ndimage.label(run)[0][run]).max()
                length = min(round(longest * len(values) / len(run)), most)
                places = (0, 1, 0.5) if run[0] or run[-1] else (0.15, 0.85, 0.5)
                # Columns whose gaps begin together are hidden together, and others in turn.
                shift = np.searchsorted(np.unique(first_rows), first_rows[column])
                for trial, place in enumerate(places):
                    start = round(place * (len(rows) - length))
                    masks[(trial + shift) % 3, rows[start : start + length], column] = True
            if end := self.ends[column]:
                count = min(round(self.gaps[:, column].mean() * len(values)), most)
                masks[3, rows[np.argsort(-end * values[rows, column])[:count]], column] = True
        masks &= (known & ~masks).any(axis=2, keepdims=True)  # no row is left empty
        return (mask for mask in masks if mask.any())


def _in_long_runs(gaps: Array) -> Array:
    if gaps.all() or not gaps.any():
        return np.zeros_like(gaps)
    shortest = max(np.log(_CHANCE / len(gaps)) / np.log(gaps.mean()), _SHORTEST_RUN)
    runs = ndimage.label(gaps)[0]
    return gaps & (np.bincount(runs) >= shortest)[runs]


def _lopsided(standard: Array) -> Array:
    ends, (count, width) = np.zeros(standard.shape[1], int), standard.shape
    if not 1 < width <= min(WIDEST, count / 3):
        return ends
    some = standard[:: count // 5000 + 1]
    gaps, filled = np.isnan(some), by_regression(some)
    filled -= filled.mean(axis=0)
    precision = np.linalg.inv(filled.T @ filled / len(filled) + 1e-3 * np.eye(width))
    predicted = filled - filled @ precision / precision.diagonal()
    for column in np.flatnonzero((gaps.sum(axis=0) >= _FEWEST_GAPS) & ~gaps.all(axis=0)):
        own, others = (
            predicted[gaps[:, column], column],
            np.sort(predicted[~gaps[:, column], column]),
        )
        ranks = sum(np.searchsorted(others, own, side) for side in ("left", "right")) / 2
        lean = np.mean(ranks) / len(others) - 0.5
        error = np.sqrt((1 / len(own) + 1 / len(others)) / 12)
        ends[column] = np.sign(lean) * (abs(lean) > max(_LOPSIDED, _SIGNIFICANT * error))
    return ends
