"""Filling a table whose columns are in different units, and judging how far to trust the fills."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, whole_number
from ..threads import one_blas_thread
from .columns import Scale
from .frames import as_hints, percentage_columns, read_values, with_fills
from .members import Thresholded
from .model import Model
from .verdict import Check, ColumnVerdict, check_of, judge_columns

_MATERIAL = 0.25  # standard deviations
__all__ = ["Check", "ColumnVerdict", "Imputation", "check_on_hidden_cells", "impute"]


@dataclass(frozen=True, eq=False)
class Imputation:
    """A filled table, and how far to trust it.

    Attributes
    ----------
    filled : ndarray
        The numbers, with the gaps filled. A row or column that held no number is still NaN.
    rank : int
        The number of patterns with at least 2% of the strongest one's size, not counting the means.
    converged : bool
        False if a solver reached its limit.
    lower, upper : ndarray
        The ends of a 90% interval at each fill, and NaN elsewhere.
    model : {"exact", "low rank", "groups"}
        What the fills mainly rest on.
    columns : tuple of ColumnVerdict
        How each column's hidden cells came back.
    suspects : ndarray
        The value expected at each known cell that looks mistyped, and NaN elsewhere. Such a cell is
        kept in `filled`, but plays no part in the fills.
    check : Check
        The hidden cells themselves.
    """

    filled: Array
    rank: int
    converged: bool
    lower: Array
    upper: Array
    model: str
    columns: tuple[ColumnVerdict, ...]
    suspects: Array
    check: Check
    _frame: pd.DataFrame | None = field(default=None, repr=False)

    def to_frame(self) -> pd.DataFrame:
        """Return `filled` with the labels, types and text columns of the DataFrame given."""
        if self._frame is None:
            return pd.DataFrame(self.filled)
        return with_fills(self._frame, self.filled)


def impute(
    values: Any, *, categories: Sequence[Any] = (), percentages: Sequence[int] = (), seed: int = 0
) -> Imputation:
    """Fill the gaps in a table, with an interval for each fill.

    Parameters
    ----------
    values : array_like, DataFrame or sparse matrix
        The table, with NaN or a mask at the gaps. Its columns may be in different units. Keep the
        rows of a series in their order, so that a long run of gaps can be recognised.
    categories : sequence of array_like, optional
        Columns of text, each with a value for every row. Those with up to 12 different values
        inform the fill, as a DataFrame's own text columns do.
    percentages : sequence of int, optional
        The positions of numeric columns whose fills must not pass 100. In a DataFrame, a name such
        as "share_pct" says the same.
    seed : int, default 0
        Picks the known cells that are hidden to judge the fills.

    Returns
    -------
    Imputation

    Examples
    --------
    >>> impute([[16, 10], [32, np.nan], [80, 50], [8, 5]]).filled[1].tolist()
    [32.0, 20.0]
    """
    numbers, texts = read_values(values)
    gaps = np.isnan(numbers)
    rows, columns = ~gaps.all(axis=1), ~gaps.all(axis=0)
    hints = as_hints([*texts, *categories], len(numbers))[rows]
    _check_size(int(rows.sum()), int(columns.sum()), hints.shape[1])
    block, places = np.ix_(rows, columns), np.flatnonzero(columns)
    table, width = np.hstack([numbers[block], hints]), len(places)
    capped = np.flatnonzero(np.isin(places, [*percentages, *percentage_columns(values)])).tolist()
    with one_blas_thread():
        model, screened, stretches = Model.fit(
            table, np.random.default_rng(whole_number("seed", seed, 0)), width, capped
        )
        far = stretches.cells & np.isnan(table)
        fills = model.fill(table, far, screened.trust)
        expected = _expected(model, table, screened.typing_errors(table))

    def placed(cells: Array) -> Array:
        whole, inner = np.full(numbers.shape, np.nan), np.full((len(table), width), np.nan)
        inner[gaps[block]] = cells
        whole[block] = inner
        return whole

    filled, suspects = np.where(gaps, placed(fills.values), numbers), np.full(numbers.shape, np.nan)
    suspects[block] = expected[:, :width]
    verdicts = judge_columns(model, places, gaps[block].sum(axis=0), far.sum(axis=0))
    return Imputation(
        filled,
        _rank(filled[block], np.asarray((screened.trust > 0).all(axis=1))),
        all(each.converged for each in model.members if isinstance(each, Thresholded)),
        placed(fills.lower),
        placed(fills.upper),
        _name(model, verdicts),
        verdicts,
        suspects,
        check_of(model, places),
        values.copy() if isinstance(values, pd.DataFrame) else None,
    )


def check_on_hidden_cells(values: Array, rng: np.random.Generator) -> Check:
    """Hide known cells that resemble the gaps, fill them from the rest, and compare."""
    return impute(values, seed=int(rng.integers(2**31))).check


def _check_size(rows: int, columns: int, hints: int) -> None:
    if not columns:
        raise ValueError("the table has no column of numbers, so there is nothing to fill")
    if rows < 2:
        raise ValueError("only one row of the table holds numbers, and a fill needs at least two")
    if columns < 2 and not hints:
        raise ValueError(
            "only one column of the table holds numbers. A gap is filled from the other cells in "
            "its row, so a second column of numbers is needed, or one of a few repeated labels"
        )


def _expected(model: Model, table: Array, glaring: Array) -> Array:
    """The fill of each glaring cell that the final model, too, cannot account for; else NaN."""
    result, rows = np.full(table.shape, np.nan), glaring.any(axis=1)
    emptied = np.where(glaring, np.nan, table)[rows]
    own, columns = glaring[rows][np.isnan(emptied)], np.nonzero(glaring)[1]
    fills = [each[own] for each in vars(model.fill(emptied)).values()]
    value, lower, upper, given = (
        model.scale.forward(each, columns) for each in (*fills, table[glaring])
    )
    result[glaring] = np.where(
        np.abs(given - value) > np.maximum(upper - lower, _MATERIAL), fills[0], np.nan
    )
    return result


def _rank(filled: Array, sound_rows: Array) -> int:
    filled = filled[sound_rows] if sound_rows.any() else filled
    standard = Scale.of(filled, logarithms=False).forward(filled[:: len(filled) // 5000 + 1])
    return int(np.linalg.matrix_rank(standard - standard.mean(axis=0), rtol=0.02))


def _name(model: Model, verdicts: tuple[ColumnVerdict, ...]) -> str:
    gaps = np.array([each.gaps for each in verdicts]) + 1e-9
    if {each.grade for each in verdicts if each.gaps} - {"unjudged"} == {"exact"}:
        return "exact"
    return (
        "groups"
        if np.average(model.share_of("groups")[: len(gaps)], weights=gaps) > 0.4
        else "low rank"
    )
