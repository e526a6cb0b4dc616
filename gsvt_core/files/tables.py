"""Tables with gaps, which are written back in the form they came in."""

import io
import math
import re
from abc import ABC, abstractmethod
from pathlib import PurePath

import numpy as np
import pandas as pd
from openpyxl.utils import get_column_letter

from ..checks import Array, one_of
from .archives import Archive
from .delimited import MAX_CELLS, DelimitedText, as_spreadsheet_text, too_many_cells
from .numbers import is_gap, tidy
from .table_layout import Layout, find_layout
from .workbooks import Workbook

SUFFIXES = ("csv", "tsv", "txt", "xlsx", "npy")
_MAX_BYTES = 100_000_000


class Table(ABC):
    """`values` holds the numeric cells, with NaN at the gaps."""

    kind: str
    values: Array
    column_names: list[str]
    row_names: list[str]
    notices: list[str]

    @abstractmethod
    def encode(self, filled: Array) -> bytes:
        """The file, with each gap set to its value in `filled` unless that is NaN too."""

    def check_suffix(self, suffix: str) -> None:
        asked = {".xlsx": "xlsx", ".xls": "xls", ".npy": "npy"}.get(suffix.lower(), "text")
        if asked != self.kind:
            wanted = ".csv, .tsv or .txt" if self.kind == "text" else f".{self.kind}"
            raise ValueError(
                f"a table comes back in its own form: name the output {wanted}, not {suffix!r}"
            )

    def changed_by(self, filled: Array) -> Array:
        """True at the gaps that `encode` fills."""
        return np.isnan(self.values) & ~np.isnan(filled)


def read_table(
    content: bytes,
    name: str,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Table:
    """Options left at None are detected."""
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    if len(content) > _MAX_BYTES:
        raise ValueError(f"{name} is over the limit of {_MAX_BYTES // 10**6} MB")
    suffix = PurePath(name).suffix.lower()
    if content.startswith(b"\x93NUMPY") or suffix == ".npy":
        return _ArrayTable(content, name)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{name} is an old or password-protected Excel file; save it as plain xlsx"
        )
    if Archive.is_one(content) or suffix == ".xlsx":
        return _SheetTable(Workbook(content, name, decimal), name, header)
    return _TextTable(DelimitedText.read(content, name, encoding), decimal, header)


def _check_size(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise too_many_cells(name)


class _ArrayTable(Table):
    kind = "npy"

    def __init__(self, content: bytes, name: str) -> None:
        try:
            self._array = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise ValueError(f"{name} is not a plain npy array of numbers: {error}") from error
        array = self._array
        if array.ndim != 2 or array.dtype.kind not in "fiu":
            raise ValueError(
                f"{name} must hold a 2-D array of numbers, got {array.dtype} of shape {array.shape}"
            )
        _check_size(name, array.size)
        if len(infinite := np.argwhere(np.isinf(array))):
            raise ValueError(f"{name} is infinite at row {infinite[0, 0]}, column {infinite[0, 1]}")
        self.values, self.notices = array.astype(float), []
        self.row_names = [f"row {row}" for row in range(len(array))]
        self.column_names = [f"column {column}" for column in range(array.shape[1])]

    def encode(self, filled: Array) -> bytes:
        array, gaps = self._array.copy(), np.isnan(self.values)
        array[gaps] = filled[gaps]
        np.save(file := io.BytesIO(), array)
        return file.getvalue()


class _GridTable(Table):
    def __init__(self, name: str, cells: pd.DataFrame, layout: Layout, notices: list[str]) -> None:
        _check_size(name, layout.values.size)
        self._cells, self._layout, self.values, self.notices = cells, layout, layout.values, notices
        self.column_names = [layout.names[column] for column in layout.columns]
        others = np.setdiff1d(np.arange(cells.shape[1]), layout.columns)
        body = cells.to_numpy()[np.ix_(cells.index.get_indexer(layout.lines), others)]
        blank = is_gap(tidy(pd.Series(body.ravel(), dtype=str))).to_numpy().reshape(body.shape)
        empty, labels = others[blank.all(axis=0)], others[~blank.all(axis=0)]
        self.row_names = (
            body[:, np.searchsorted(others, labels[0])].tolist()
            if labels.size
            else [f"line {n}" for n in layout.lines]
        )
        notices += layout.notices
        if not layout.has_header:
            notices.append(
                "The first row is read as data; --header or the reading options change that."
            )
        if skipped := [str(line) for line in layout.skipped_lines]:
            notices.append(f"Left as units, totals or notes: line {listing(skipped)}.")
        if labels.size:
            notices.append(f"Kept as text or labels: {listing([layout.names[c] for c in labels])}.")
        if unnamed := [
            layout.names[c] for c in empty if layout.names[c] != f"column {cells.columns[c] + 1}"
        ]:
            notices.append(f"Left empty, for lack of any number: {listing(unnamed)}.")

    def _rounded(self, filled: Array) -> dict[tuple[int, int], float]:
        """New values by (line, column), to a hundred-thousandth of their column's spread."""
        spreads = np.nanmax(self.values, axis=0) - np.nanmin(self.values, axis=0)
        places = [5 - math.floor(math.log10(spread)) if spread else 300 for spread in spreads]
        lines, columns = self._layout.lines, self._layout.columns
        return {
            (int(lines[row]), int(columns[column])): round(
                float(filled[row, column]), places[column]
            )
            for row, column in np.argwhere(self.changed_by(filled))
        }

    def _as_text(self, value: float, column: int) -> str:
        digits = f"{value:.15g}".replace(".", self._layout.decimal)
        return self._layout.templates[column].replace("{}", digits)


class _SheetTable(_GridTable):
    kind = "xlsx"

    def __init__(self, book: Workbook, name: str, header: bool | None) -> None:
        super().__init__(
            name, book.cells, find_layout(book.cells, name, "", book.decimal, header), book.notices
        )
        lines, places = self._layout.lines, book.cells.columns.to_numpy()[self._layout.columns] + 1
        self._book, self._writable = book, book.sheet.writable(lines, places)
        if kept := [
            f"{get_column_letter(places[column])}{lines[row]}"
            for row, column in np.argwhere(np.isnan(self.values) & ~self._writable)
        ]:
            self.notices.append(f"Not filled, being formulas or merged cells: {listing(kept)}.")

    def changed_by(self, filled: Array) -> Array:
        return super().changed_by(filled) & self._writable

    def encode(self, filled: Array) -> bytes:
        values = self._rounded(filled).items()
        plain = {column for column, form in self._layout.templates.items() if form == "{}"}
        return self._book.with_values(
            {
                (line, int(self._cells.columns[column]) + 1): value
                if column in plain
                else self._as_text(value, column)
                for (line, column), value in values
            }
        )


class _TextTable(_GridTable):
    kind = "text"

    def __init__(self, source: DelimitedText, decimal: str | None, header: bool | None) -> None:
        cells, self._last_lines = source.grid()
        layout = find_layout(cells, source.name, source.delimiter, decimal, header)
        super().__init__(source.name, cells, layout, list(source.notices))
        flat = pd.Series(cells.to_numpy().ravel(), dtype=str)
        guarded = as_spreadsheet_text(flat)
        self._source, self._guarded = source, guarded.to_numpy(dtype=object).reshape(cells.shape)
        if count := int((guarded != flat).sum()):
            self.notices.append(
                f"{count} cell(s) that a spreadsheet would run as a formula get a leading "
                "apostrophe."
            )

    def encode(self, filled: Array) -> bytes:
        source, grid = self._source, self._guarded.copy()
        row_of = {line: row for row, line in enumerate(self._cells.index)}
        for (line, column), value in self._rounded(filled).items():
            grid[row_of[line], column] = self._as_text(value, column)
        # Rows that did not change are copied character for character.
        lines = list(io.StringIO(source.text, newline=""))
        for row in np.flatnonzero((grid != self._cells.to_numpy()).any(axis=1)):
            span = slice(self._cells.index[row] - 1, self._last_lines[row])
            record = self._rewritten("".join(lines[span]), grid[row].tolist())
            lines[span] = [record] + [""] * (span.stop - span.start - 1)
        return source.mark + "".join(lines).encode(source.encoding)

    def _rewritten(self, record: str, cells: list[str]) -> str:
        delimiter, content = self._source.delimiter, record.rstrip("\r\n")
        width, were_quoted = (
            content.count(delimiter) + 1,
            set(re.findall(r'"(?:[^"]|"")*"', content)),
        )
        while len(cells) > width and not cells[-1]:
            cells.pop()

        def written(cell: str) -> str:
            quoted = '"' + cell.replace('"', '""') + '"'
            needed = any(mark in cell for mark in (delimiter, "\n", "\r")) or cell.startswith('"')
            return (
                quoted
                if delimiter != "::" and (needed or (cell and quoted in were_quoted))
                else cell
            )

        return delimiter.join(map(written, cells)) + record[len(content) :]


def listing(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
