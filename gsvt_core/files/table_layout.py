"""Finding the header, the labels and the numbers in a grid of strings."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..checks import Array
from .numbers import UNIT, find_decimal_mark, is_gap, parse_numbers, tidy, without_unit

_LABEL_NAME = re.compile(
    r"(?i:(.*[ _.])?id|index|no\.|nr\.?|#|unnamed: 0|zip( ?code)?|postcode)"
    r"|.*[a-z]I[Dd]|[Nn]o"  # NO is a gas
)
_CORNER_NAME = re.compile(r"(?i)name|id|sample|subject|country|label|row|item")
_SUMMARY_NAME = re.compile(r"(?i)(grand )?(totals?|sum|summe|mean|average):?|(source|note)s?:.*")
_HEADER_WITHIN = 20


@dataclass(frozen=True, eq=False)
class Layout:
    lines: Array  # of the rows that hold data
    skipped_lines: Array  # below the header but not data: units, totals, notes
    columns: Array  # positions of the numeric columns
    names: list[str]  # of all columns
    values: Array  # (lines, columns), NaN at gaps
    templates: dict[int, str]  # by column, such as "${}" or "{}%"
    decimal: str
    has_header: bool
    notices: tuple[str, ...]


def find_layout(
    cells: pd.DataFrame, name: str, delimiter: str, decimal: str | None, header: bool | None
) -> Layout:
    shape, lines = cells.shape, cells.index.to_numpy()
    flat = tidy(pd.Series(cells.to_numpy().ravel(), index=lines.repeat(shape[1]), dtype=str))
    bare = without_unit(flat)
    decimal, notices = (decimal, ()) if decimal else find_decimal_mark(bare, delimiter, name)
    numbers = parse_numbers(bare, decimal).to_numpy().reshape(shape)
    strings, gap = flat.to_numpy().reshape(shape), is_gap(flat).to_numpy().reshape(shape)
    number, written = ~np.isnan(numbers), (strings != "").sum(axis=1)
    text, rows = ~number & ~gap, np.arange(shape[0])

    with_numbers = number.any(axis=1)
    numeric = number[with_numbers].sum(axis=0) > text[with_numbers].sum(axis=0)
    if not numeric.any():
        raise ValueError(f"{name} has no column of numbers")
    header_row, start = _find_header(numbers[:, numeric], text[:, numeric], strings, header)
    headings = [""] * shape[1] if header_row is None else strings[header_row]
    names = [
        heading or f"column {column + 1}"
        for column, heading in zip(cells.columns, headings, strict=True)
    ]

    # A total is no sample and would swamp the rest; a footnote has one cell and no number.
    summary = np.array([bool(_SUMMARY_NAME.fullmatch(first)) for first in strings[:, 0]])
    footnote = (rows > rows[with_numbers][-1]) & (written == 1)
    body = (written > 0) & (rows >= start) & ~summary & ~footnote
    skipped = (written > 0) & ~body & (rows >= (start if header_row is None else header_row + 1))

    numeric = (number[body].sum(axis=0) >= text[body].sum(axis=0)) & number[body].any(axis=0)
    numeric &= [not _LABEL_NAME.fullmatch(each) for each in names]
    if not numeric.any():
        raise ValueError(f"{name} has no column of numbers, other than ids or labels")
    if header_row is not None and body.sum() > 5 and numeric.sum() > 2:
        numeric[0] &= not np.all(np.diff(numbers[body, 0]) == 1)  # row numbers
    if len(bad := np.argwhere(text & body[:, None] & numeric)):
        row, column = bad[0]
        raise ValueError(
            f"{name}, line {lines[row]}: {strings[row, column][:40]!r} in {names[column]!r} is not "
            "a number; correct it, or empty it to have it filled"
        )
    if delimiter == " " and len(short := lines[body & (written < written[body].max(initial=0))]):
        raise ValueError(f"{name}, line {short[0]}: between spaces, a gap must be written as NA")

    columns = np.flatnonzero(numeric)
    percent, counted = flat.str.endswith("%").to_numpy().reshape(shape), number & body[:, None]
    bare_ones = counted & ~percent & (numbers != 0) & numeric & (counted & percent).any(axis=0)
    if len(bad := np.argwhere(bare_ones)):
        row, column = bad[0]
        raise ValueError(
            f"{name}, line {lines[row]}: {strings[row, column]!r} in {names[column]!r} has no per "
            "cent sign, while others there do; write the column one way"
        )
    firsts = strings[counted.argmax(axis=0)[columns], columns]
    examples = dict(zip(columns.tolist(), firsts, strict=True))
    templates = {each: cell.replace(UNIT.sub("", cell), "{}") for each, cell in examples.items()}
    values, has_header = numbers[body][:, numeric], header_row is not None
    return Layout(
        lines[body], lines[skipped], columns, names, values, templates, decimal, has_header, notices
    )


def _find_header(
    numbers: Array, text: Array, strings: Array, header: bool | None
) -> tuple[int | None, int]:
    """(the header's row if there is one, the first row of data), judged by the numeric columns."""
    counts, width = (~np.isnan(numbers)).sum(axis=1), numbers.shape[1]
    wordy = text.sum(axis=1) > counts
    named = np.flatnonzero((wordy & (2 * text.sum(axis=1) > width))[:_HEADER_WITHIN])
    # Above a header there may be a line such as "Year, 2024", but not a full row of numbers.
    allowed = (width > 2) | ((width == 2) & (named == named[:1]))
    named = named[np.maximum.accumulate(counts)[named] <= allowed]
    # Under a full header, a row with a number in it is data with typing errors.
    filled = (strings[named] != "").sum(axis=1)
    named = named[(counts[named] == 0) | (filled > np.maximum.accumulate([0, *filled])[:-1])]
    if len(named) and header is not False:
        start = int(named[-1]) + 1
        while start < len(counts) and not counts[start] and text[start].sum() > 1:  # units
            start += 1
        return int(named[np.argmax((strings[named] != "").sum(axis=1))]), start
    first = int(np.argmax((counts > 0) & ~wordy))
    if header or (header is None and _are_headings(numbers[first:], strings[first, 0])):
        return first, first + 1
    above = np.flatnonzero((strings[:first] != "").sum(axis=1) > 1)
    return None, int(above[0]) if len(above) and not text[above[0] : first].any() else first


def _are_headings(numbers: Array, corner: str) -> bool:
    """Whether the first row of numbers reads as years, wavelengths or column numbers."""
    row, below = numbers[0][~np.isnan(numbers[0])], numbers[1:][~np.isnan(numbers[1:])]
    steps = np.diff(row)
    if len(row) < max(numbers.shape[1] - 1, 2) or np.any(row % 1) or not len(below):
        return False
    if not (np.all(steps > 0) or np.all(steps < 0)):
        return False

    def years(values: Array) -> Array:
        return (values >= 1800) & (values <= 2200) & (values % 1 == 0)

    if years(row).all():
        return bool(years(below).mean() < 0.8)
    counting = len(row) >= 3 and len(set(steps)) == 1 and (row[0] == 0 or np.any(below % 1))
    return bool(counting or _CORNER_NAME.fullmatch(corner))
