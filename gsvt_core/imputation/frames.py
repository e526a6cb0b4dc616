"""Whatever `complete` takes, as numbers with gaps, and text columns as hints."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from ..checks import Array, matrix_shape, real_array
from ..percentages import percentage_names

_MOST_LEVELS, _FEWEST_ROWS = 12, 3  # a text with more or rarer values is a name, and not a category
_MOST_HINTS = 40  # each is one more column, and the cost grows as the square of their number


def numeric_columns(frame: pd.DataFrame) -> list[int]:
    kinds = (
        pd.api.types.infer_dtype(frame.iloc[:, at], skipna=True) for at in range(frame.shape[1])
    )
    numbers = ("integer", "floating", "mixed-integer-float", "boolean", "decimal")
    return [at for at, kind in enumerate(kinds) if kind in numbers]


def percentage_columns(values: Any) -> list[int]:
    """Among a DataFrame's numeric columns, the positions of those named as percentages."""
    if not isinstance(values, pd.DataFrame):
        return []
    return percentage_names(values.columns[numeric_columns(values)])


def read_values(values: Any) -> tuple[Array, list[Array]]:
    """(the numbers with NaN at the gaps, the text columns of a DataFrame)."""
    texts = []
    if isinstance(values, pd.DataFrame):
        numeric = numeric_columns(values)
        texts = [
            values.iloc[:, at].to_numpy(object)
            for at in range(values.shape[1])
            if at not in numeric
        ]
        numbers = values.iloc[:, numeric].astype("Float64").to_numpy(float, na_value=np.nan)
    elif scipy.sparse.issparse(values):
        stored, numbers = (
            values.tocsr().tocoo(),
            np.full(matrix_shape("values", values.shape), np.nan),
        )
        numbers[stored.row, stored.col] = real_array("values", stored.data)
    else:
        numbers = real_array("values", values)
    matrix_shape("values", numbers.shape)
    if len(infinite := np.argwhere(np.isinf(numbers))):
        row, column = infinite[0]
        raise ValueError(
            f"values holds {numbers[row, column]} at row {row}, column {column}: infinite entries "
            "cannot be fitted; mark missing ones with NaN"
        )
    return numbers, texts


def is_category(column: Sequence[Any] | Array) -> bool:
    """Whether a text column has few enough values to say something of its rows."""
    counts = pd.Series(column, dtype=object).astype(str).value_counts(dropna=False)
    return np.sum(counts >= _FEWEST_ROWS) >= 2 and len(counts) <= min(_MOST_LEVELS, len(column) / 4)


def as_hints(texts: Sequence[Any], rows: int) -> Array:
    """A 0/1 column for each value of each category, less the commonest."""
    hints = [np.zeros((rows, 0))]
    for column in texts:
        if len(column) != rows:
            raise ValueError(f"categories must each have {rows} rows, got {len(column)}")
        if is_category(column):
            codes = pd.factorize(
                pd.Series(column, dtype=object).astype(str), use_na_sentinel=False
            )[0]
            levels = [
                level
                for level in np.argsort(-np.bincount(codes))[1:]
                if np.sum(codes == level) >= _FEWEST_ROWS
            ]
            hints.append(codes[:, None] == levels)
    return np.hstack(hints)[:, : min(_MOST_HINTS, rows // 8)]


def with_fills(frame: pd.DataFrame, filled: Array) -> pd.DataFrame:
    copy = frame.copy()
    for values, at in zip(filled.T, numeric_columns(frame), strict=True):
        column = frame.iloc[:, at]
        if (new := column.isna().to_numpy() & ~np.isnan(values)).any():
            copy.isetitem(at, _filled_column(column, values, new))
    return copy


def _filled_column(column: pd.Series, values: Array, new: Array) -> pd.Series:
    """In the column's own type, or in a wider one if a fill does not fit that."""
    if isinstance(column.dtype, pd.SparseDtype):
        return _filled_column(column.sparse.to_dense(), values, new).astype(column.dtype)
    is_flag = pd.api.types.infer_dtype(column, skipna=True) == "boolean"
    fills, kind = pd.Series(values[new].astype(bool if is_flag else float)), column.dtype
    if pd.api.types.is_integer_dtype(kind):
        limits = np.iinfo(kind.numpy_dtype)
        if not (fills % 1 == 0).all() or fills.abs().max() >= 2.0**63:
            kind = pd.Float64Dtype()
        elif not fills.between(limits.min, limits.max).all():
            kind = pd.Int64Dtype()
    filled = column.astype(kind).copy()
    filled.iloc[np.flatnonzero(new)] = fills.astype(kind).array
    return filled
