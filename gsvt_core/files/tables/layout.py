"""Finding the header, the labels and the numbers in a grid of strings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import Array
from .cells import Cells
from .column_kinds import Reading, check_numbers, positions, read_columns

_CORNER_NAME = re.compile(r"(?i)name|id|sample|subject|country|label|row|item")
_SUMMARY_NAME = r"(?i)(grand )?(totals?|sum|summe|mean|average):?|(source|note)s?:.*"
_HEADER_WITHIN = 1000


@dataclass(frozen=True, eq=False)
class Layout:
    body: Array  # the rows that hold data
    skipped: Array  # those below the header that do not: units, totals, notes
    readings: list[Reading]  # of all columns
    has_header: bool

    @property
    def columns(self) -> Array:
        return np.flatnonzero([each.numeric for each in self.readings])


def find_layout(
    cells: Cells,
    places: Array,
    name: str,
    header: bool | None,
    skip: Sequence[str | int] = (),
    numeric: Sequence[str | int] = (),
) -> Layout:
    """`places` are the columns' numbers in the file, from 0, by which unnamed ones are called."""
    header_row, start = find_header(cells, name, header)
    rows, headings = np.arange(len(cells.lines)), [""] * len(places)
    filled = _without_comments(cells)
    written, with_numbers = filled.sum(axis=1), (cells.number & filled).any(axis=1)
    if header_row is not None:
        headings = cells.strings(header_row, slice(None)).tolist()
        if _lacks_a_corner(cells, headings, start):
            headings = ["", *headings[:-1]]
    names = [
        heading or f"column {place + 1}" for place, heading in zip(places, headings, strict=True)
    ]

    # A total is no sample and would swamp the rest; a footnote has one cell and no number.
    footnote = (rows > rows[with_numbers][-1]) & (written == 1)
    body = (written > 0) & (rows >= start) & ~cells.matching(_SUMMARY_NAME)[:, 0] & ~footnote
    skipped = (written > 0) & ~body & (rows >= (start if header_row is None else header_row + 1))
    chosen = positions("skip", skip, names), positions("numeric", numeric, names)
    layout = Layout(
        rows[body],
        rows[skipped],
        read_columns(cells, body, names, header_row is not None, *chosen),
        header_row is not None,
    )
    if not len(layout.columns):
        raise ValueError(f"{name} has no column of numbers, other than ids or labels")
    checked = np.isin(np.arange(len(names)), np.setdiff1d(layout.columns, chosen[1]))
    check_numbers(cells, body[:, None] & checked, names, name)
    return layout


def find_header(cells: Cells, name: str, header: bool | None = None) -> tuple[int | None, int]:
    """Return the header's row, if there is one, and the first row of data."""
    filled = _without_comments(cells)
    number, text = cells.number & filled, cells.text & filled
    with_numbers = number.any(axis=1)
    # Over row numbers, a header has a blank corner.
    text[:, 0] |= ~filled[:, 0] & ~with_numbers & (text.sum(axis=1) > 1)
    counted = number[with_numbers].sum(axis=0) > text[with_numbers].sum(axis=0)
    if not counted.any():
        raise ValueError(f"{name} has no column of numbers")
    first = int(filled.any(axis=1).argmax())
    head = np.s_[first : first + _HEADER_WITHIN]
    row, start = _header_among(
        cells.numbers[head][:, counted],
        text[head][:, counted],
        filled[head].sum(axis=1),
        cells.strings(head, 0),
        header,
    )
    return None if row is None else first + row, first + start


def _without_comments(cells: Cells) -> Array:
    """The filled cells, below any opening rows that begin with #. The last may be a header."""
    filled = ~cells.matching("")
    count = int(
        np.argmin(cells.matching("#.*")[:, 0] & (cells.number.sum(axis=1) < filled.shape[1] / 2))
    )
    followed_by_data = 2 * cells.number[count].sum() >= filled[count].sum()
    is_header = count and followed_by_data and filled[count - 1].sum() >= filled[count].sum()
    filled[: count - bool(is_header)] = False
    return filled


def _lacks_a_corner(cells: Cells, headings: list[str], start: int) -> bool:
    """R writes no heading over its row names, which leaves the header one cell short."""
    names = cells.codes[start:, 0]
    short = all(headings[:-1]) and not headings[-1] and len(headings) > 2
    last_is_used = np.mean(~cells.matching("")[start:, -1]) > 0.5
    return bool(short and last_is_used and len(np.unique(names)) == len(names))


def _header_among(
    numbers: Array, text: Array, written: Array, firsts: Array, header: bool | None
) -> tuple[int | None, int]:
    """(the header's row if there is one, the first row of data), judged by the numeric columns."""
    counts, width = (~np.isnan(numbers)).sum(axis=1), numbers.shape[1]
    wordy = text.sum(axis=1) > counts
    named = np.flatnonzero(wordy & (2 * text.sum(axis=1) > width))
    # Above a header there may be a line such as "Year, 2024", but not a full row of numbers.
    allowed = (width > 2) | ((width == 2) & (named == named[:1]))
    named = named[np.maximum.accumulate(counts)[named] <= allowed]
    # Under a full header, a row with a number in it is data with typing errors.
    filled = written[named]
    named = named[(counts[named] == 0) | (filled > np.maximum.accumulate([0, *filled])[:-1])]
    if len(named) and header is not False:
        start = int(named[-1]) + 1
        while start < len(counts) and not counts[start] and text[start].sum() > 1:  # units
            start += 1
        return int(named[np.argmax(written[named])]), start
    first = int(np.argmax((counts > 0) & ~wordy))
    if header or (header is None and _are_headings(numbers[first:], firsts[first])):
        return first, first + 1
    above = np.flatnonzero(written[:first] > 1)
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
