"""Filling a table whose columns are in different units, and judging whether that is worth it."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, matrix_shape, real_array
from .completion import CompletionWarning, complete
from .solvers import StopReason

_CHECKED_CELLS = 300  # wanted for the estimate; small tables reach it in several rounds
_TIME_LIMIT = 120.0


@dataclass(frozen=True, eq=False)
class Check:
    """Known cells, hidden and then predicted, in standard deviations from their column's mean."""

    columns: Array
    actual: Array
    predicted: Array

    def errors(self, column: int | None = None) -> tuple[float, float]:
        """Root mean square error of (the low-rank fill, the column means)."""
        chosen = slice(None) if column is None else self.columns == column
        actual, predicted = self.actual[chosen], self.predicted[chosen]
        if not len(actual):
            return np.nan, np.nan
        fill, means = np.sqrt(np.mean(np.square([predicted - actual, actual]), axis=1))
        return float(fill), float(means)


@dataclass(frozen=True, eq=False)
class Imputation:
    filled: Array  # still NaN in rows and columns that hold no number
    rank: int  # patterns of at least 2% of the strongest, not counting the column means
    converged: bool


def impute(values: ArrayLike) -> Imputation:
    values = real_array("values", values)
    matrix_shape("values", values.shape)
    gaps = np.isnan(values)
    rows, columns = ~gaps.all(axis=1), ~gaps.all(axis=0)
    if rows.sum() < 2 or columns.sum() < 2:
        raise ValueError(
            f"a table needs numbers in at least 2 rows and 2 columns, got {rows.sum()} and "
            f"{columns.sum()}"
        )
    block = np.ix_(rows, columns)
    centre, spread = _standard_units(values[block])
    # The means of the known cells are not quite the true ones. A column of ones lets the fit
    # correct them, which an exactly linear table needs.
    standard = np.column_stack([(values[block] - centre) / spread, np.ones(rows.sum())])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CompletionWarning)
        fit = complete(standard, time_limit=_TIME_LIMIT)
    filled, estimate = values.copy(), fit.to_array()[:, :-1]
    filled[block] = np.where(gaps[block], estimate * spread + centre, values[block])
    rank = int(np.linalg.matrix_rank(estimate - estimate.mean(axis=0), rtol=0.02))
    return Imputation(filled, rank, fit.stop_reason is StopReason.CONVERGED)


def check_on_hidden_cells(values: Array, rng: np.random.Generator) -> Check:
    """Hide a tenth of the known cells, fill them from the rest, and compare."""
    known = rng.permutation(np.flatnonzero(~np.isnan(values)))
    folds = np.array_split(known, 10)[: min(-(-10 * _CHECKED_CELLS // len(known)), 5)]
    found, spread = [], _standard_units(values)[1]
    for hidden in folds:
        rest = values.copy()
        rest.flat[hidden] = np.nan
        if min((~np.isnan(rest)).any(axis=axis).sum() for axis in (0, 1)) >= 2:
            columns, centre = hidden % values.shape[1], _standard_units(rest)[0]
            both = np.stack([values.flat[hidden], impute(rest).filled.flat[hidden]])
            found.append(np.vstack([columns, (both - centre[columns]) / spread[columns]]))
    table = np.hstack([np.zeros((3, 0)), *found])
    columns, actual, predicted = table[:, ~np.isnan(table[2])]
    return Check(columns.astype(int), actual, predicted)


def _standard_units(values: Array) -> tuple[Array, Array]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # an empty column is NaN, as it should be
        size = np.nanmax(np.abs(values), axis=0) + 1e-300  # so that squares cannot overflow
        centre, spread = size * np.nanmean(values / size, 0), size * np.nanstd(values / size, 0)
    # A constant column has no spread but rounding, which must not be blown up.
    return centre, np.where(spread > 1e-13 * np.abs(centre), spread, np.abs(centre) * 1e-9 + 1e-300)
