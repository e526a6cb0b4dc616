"""Filling a table whose columns are in different units, and judging how far to trust the fills."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array, whole_number
from ..sentinels import sentinel_cells
from ..threads import one_blas_thread
from .columns import Scale
from .frames import as_hints, read_values, with_fills
from .members import WIDEST, Thresholded
from .model import Fills, Model
from .suspects import find_suspects
from .verdict import Check, ColumnVerdict, check_of, judge_columns

_MATERIAL = 0.25  # standard deviations
__all__ = ["Check", "ColumnVerdict", "Imputation", "check_on_hidden_cells", "impute"]


@dataclass(frozen=True, eq=False)
class Imputation:
    filled: Array  # still NaN in rows and columns that hold no number
    rank: int  # patterns of at least 2% of the strongest, not counting the column means
    converged: bool
    lower: Array  # of a 90% interval at each fill, and NaN elsewhere
    upper: Array
    model: str  # "exact", "low rank" or "groups"
    columns: tuple[ColumnVerdict, ...]
    suspects: Array  # what the fit expects at each cell that looks mistyped, and NaN elsewhere
    check: Check
    _frame: pd.DataFrame | None = field(default=None, repr=False)

    def to_frame(self) -> pd.DataFrame:
        """With the labels, types and text columns of the DataFrame that was given, if one was."""
        return (
            pd.DataFrame(self.filled)
            if self._frame is None
            else with_fills(self._frame, self.filled)
        )


def impute(values: Any, *, categories: Sequence[Any] = (), seed: int = 0) -> Imputation:
    """`values` as for `complete`. Text columns with few values, in a DataFrame or as `categories`,
    inform the fill. The `seed` picks the cells that are hidden to judge it.
    """
    numbers, texts = read_values(values)
    gaps = np.isnan(numbers)
    rows, columns = ~gaps.all(axis=1), ~gaps.all(axis=0)
    hints = as_hints([*texts, *categories], len(numbers))[rows]
    if rows.sum() < 2 or columns.sum() + min(hints.shape[1], 1) < 2:
        raise ValueError(
            f"a table needs numbers in at least 2 rows and 2 columns, got {rows.sum()} and "
            f"{columns.sum()}"
        )
    block, width = np.ix_(rows, columns), int(columns.sum())
    with one_blas_thread():
        trusted, suspect = trusted_cells(np.hstack([numbers[block], hints]), width)
        model = Model.fit(trusted, np.random.default_rng(whole_number("seed", seed, 0)), width)
        fills = model.fill(trusted)

    def placed(cells: Array, where: Array) -> Array:
        inner, whole = np.full(trusted.shape, np.nan), np.full(numbers.shape, np.nan)
        inner[np.isnan(trusted)] = cells
        whole[block] = np.where(where, inner[:, :width], np.nan)
        return whole

    new, lower, upper = (placed(each, gaps[block]) for each in vars(fills).values())
    filled, places = np.where(gaps, new, numbers), np.flatnonzero(columns)
    verdicts = judge_columns(model, places, gaps[block].sum(axis=0))
    return Imputation(
        filled,
        _rank(filled[block]),
        all(each.converged for each in model.members if isinstance(each, Thresholded)),
        lower,
        upper,
        _name(model, verdicts),
        verdicts,
        placed(fills.values, suspect & _far_off(model, numbers[block], trusted, fills)),
        check_of(model, places),
        values.copy() if isinstance(values, pd.DataFrame) else None,
    )


def check_on_hidden_cells(values: Array, rng: np.random.Generator) -> Check:
    """Hide known cells that resemble the gaps, fill them from the rest, and compare."""
    return impute(values, seed=int(rng.integers(2**31))).check


def trusted_cells(values: Array, width: int) -> tuple[Array, Array]:
    """(`values` without what looks like a sentinel or a typing error, the latter's places)."""
    values = values.copy()
    values[:, :width][sentinel_cells(values[:, :width])] = np.nan
    suspect = np.zeros((len(values), width), bool)
    if values.shape[1] <= WIDEST:
        suspect = find_suspects(Scale.of(values, logarithms=True).forward(values), width)
    values[:, :width][suspect] = np.nan
    return values, suspect


def _far_off(model: Model, given: Array, trusted: Array, fills: Fills) -> Array:
    """The cells that were set aside and that the final model, too, cannot account for."""
    places, width = np.nonzero(np.isnan(trusted)), given.shape[1]
    expected, lower, upper = (model.scale.forward(each, places[1]) for each in vars(fills).values())
    distance = np.abs(model.scale.forward(given[places], places[1]) - expected)
    far = np.zeros((len(given), width), bool)
    far[places] = distance > np.maximum(upper - lower, _MATERIAL)
    return far


def _rank(filled: Array) -> int:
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
