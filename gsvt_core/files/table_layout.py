"""Finding the header, the labels and the numbers in a grid of strings."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import Array
from .numbers import find_decimal_mark, is_gap, parse_numbers, tidy

_LABEL_NAME = re.compile(r"(?i)(.*[ _.])?id|index|no\.?|nr\.?|#|unnamed: 0|zip( ?code)?|postcode")
_TOTAL_NAME = re.compile(r"(?i)(grand )?(totals?|sum|summe|mean|average):?")
_HEADER_WITHIN = 20


@dataclass(frozen=True, eq=False)
class Layout:
    lines: Array  # of the rows that hold data
    columns: Array  # positions of the numeric columns
    names: list[str]  # of all columns
    values: Array  # (lines, columns), NaN at gaps
    decimal: str
    header_line: int | None


def find_layout(
    cells: pd.DataFrame, name: str, delimiter: str, decimal: str | None, header: bool | None
) -> Layout:
    shape, lines = cells.shape, cells.index.to_numpy()
    flat = tidy(pd.Series(cells.to_numpy().ravel(), index=lines.repeat(shape[1]), dtype=str))
    decimal = decimal or find_decimal_mark(flat, delimiter, name)
    numbers = parse_numbers(flat, decimal).to_numpy().reshape(shape)
    strings, gap = flat.to_numpy().reshape(shape), is_gap(flat).to_numpy().reshape(shape)
    number, used = ~np.isnan(numbers), (strings != "").any(axis=1)
    text = ~number & ~gap

    with_numbers = number.any(axis=1)
    numeric = number[with_numbers].sum(axis=0) > text[with_numbers].sum(axis=0)
    if not numeric.any():
        raise ValueError(f"{name} has no column of numbers")
    header_row, start = _find_header(numbers[:, numeric], text[:, numeric], strings, header)
    names = [
        (strings[header_row, column] if header_row is not None else "") or f"column {column + 1}"
        for column in range(shape[1])
    ]
    body = used & (np.arange(shape[0]) >= start)
    # A note under the table has one cell, and no number.
    below = np.s_[np.flatnonzero(with_numbers)[-1] + 1 :]
    body[below] &= (strings[below] != "").sum(axis=1) > 1
    if body.any() and _TOTAL_NAME.fullmatch(strings[last := np.flatnonzero(body)[-1], 0]):
        body[last] = False  # a sum is no sample, and would swamp the rest
    numeric = (number[body].sum(axis=0) >= text[body].sum(axis=0)) & number[body].any(axis=0)
    for column in np.flatnonzero(numeric & ~gap[body].any(axis=0)):
        counting = column == 0 and body.sum() > 5 and np.all(np.diff(numbers[body, 0]) == 1)
        if _LABEL_NAME.fullmatch(names[column]) or (counting and header_row is not None):
            numeric[column] = False
    if len(bad := np.argwhere(text & body[:, None] & numeric)):
        row, column = bad[0]
        raise ValueError(
            f"{name}, line {lines[row]}: {strings[row, column][:40]!r} in {names[column]!r} is "
            "not a number; correct it, or empty it to have it filled"
        )
    header_line = None if header_row is None else int(lines[header_row])
    return Layout(
        lines[body], np.flatnonzero(numeric), names, numbers[body][:, numeric], decimal, header_line
    )


def _find_header(
    numbers: Array, text: Array, strings: Array, header: bool | None
) -> tuple[int | None, int]:
    """(the header's row if there is one, the first row of data), judged by the numeric columns."""
    counts, width = (~np.isnan(numbers)).sum(axis=1), numbers.shape[1]
    wordy = text.sum(axis=1) > counts
    rows = np.arange(len(counts))
    named = rows[:_HEADER_WITHIN][(wordy & (2 * text.sum(axis=1) > width))[:_HEADER_WITHIN]]
    # Above a header there may be a line such as "Year, 2024", but not a full row of numbers.
    named = named[np.maximum.accumulate(counts)[named] <= (width > 2)]
    if len(named) and header is not False:
        start = int(named[-1]) + 1
        while start < len(rows) and not counts[start] and text[start].sum() > 1:  # a row of units
            start += 1
        return int(named[np.argmax((strings[named] != "").sum(axis=1))]), start
    first = int(np.argmax((counts > 0) & ~wordy))
    if header or (header is None and _are_headings(numbers[first], numbers[first + 1 :])):
        return first, first + 1
    above = np.flatnonzero((strings[:first] != "").sum(axis=1) > 1)
    return None, int(above[0]) if len(above) and not text[above[0] : first].any() else first


def _are_headings(row: Array, below: Array) -> bool:
    """Whether a row of numbers reads as years, or as evenly spaced column numbers."""
    values = row[~np.isnan(row)]
    if len(values) < max(len(row) - 1, 2) or np.any(values % 1) or np.any(np.diff(values) <= 0):
        return False
    if values[0] >= 1800 and values[-1] <= 2200:
        return not np.any((below[:, -1] >= 1800) & (below[:, -1] <= 2200) & (below[:, -1] % 1 == 0))
    evenly_spaced = len(set(np.diff(values))) == 1 and len(values) >= 3
    return evenly_spaced and (
        bool(np.any(np.nan_to_num(below) % 1)) or (values[0] == 0 and values[1] == 1)
    )
