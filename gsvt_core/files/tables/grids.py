"""Tables in delimited text and in workbooks."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from openpyxl.utils import get_column_letter

from ...checks import Array
from ...percentages import percentage_names
from ..delimited import MAX_CELLS, DelimitedText, as_spreadsheet_text, too_many_cells
from ..numbers import FLAG, UNIT
from ..workbooks import Workbook
from .base import Table, listing
from .cells import Cells
from .layout import find_layout

_LEFT_AS = {
    "text": "Kept as text or labels",
    "codes": "Left alone, as codes and not amounts",
    "dates": "Left alone, as dates",
    "row numbers": "Left alone, as it counts the rows",
    "skipped": "Skipped, as asked",
    "empty": "Left empty, for lack of any number",
}


@dataclass(frozen=True)
class Options:
    header: bool | None
    missing: Sequence[str]
    skip: Sequence[str | int]
    numeric: Sequence[str | int]


class _GridTable(Table):
    def __init__(
        self, name: str, grid: pd.DataFrame, cells: Cells, options: Options, notices: Sequence[str]
    ) -> None:
        self._cells, self._places = cells, grid.columns.to_numpy()
        layout = find_layout(
            cells, self._places, name, options.header, options.skip, options.numeric
        )
        self._rows, self._columns, self.readings = layout.body, layout.columns, layout.readings
        self._block = np.ix_(self._rows, self._columns)
        self.values, self._writable = cells.numbers[self._block], cells.gap[self._block]
        if self.values.size > MAX_CELLS:
            raise too_many_cells(name)
        self.lines = cells.lines[self._rows]
        self.column_names = [self.readings[at].name for at in self._columns]
        labels = [
            at for at, each in enumerate(self.readings) if each.reason not in ("numbers", "empty")
        ]
        naming = sorted(labels, key=lambda at: self.readings[at].reason != "text")
        self.row_names = (
            cells.strings(self._rows, naming[0]).tolist()
            if labels
            else [f"line {n}" for n in self.lines]
        )
        self.categories = [
            cells.codes[self._rows, at]
            for at in labels
            if self.readings[at].reason in ("text", "codes")
        ]

        signed = np.flatnonzero(cells.matching(".*%")[self._block].any(axis=0)).tolist()
        self.percentages = sorted({*signed, *percentage_names(self.column_names)})

        self.notices = [*notices, *cells.notices]
        if not layout.has_header:
            self.notices.append(
                "The first row is read as data; --header or the reading options change that."
            )
        if skipped := [str(line) for line in cells.lines[layout.skipped]]:
            self.notices.append(
                "These lines hold units, totals or notes, and are left as they are: "
                f"{listing(skipped)}."
            )
        self.notices += self._column_notices()

    def _column_notices(self) -> Iterator[str]:
        for reason, lead in _LEFT_AS.items():
            named = zip(self.readings, self._places + 1, strict=True)
            if names := [
                each.name
                for each, n in named
                if each.reason == reason and (reason, each.name) != ("empty", f"column {n}")
            ]:
                yield f"{lead}: {listing(names)}."
        cells, known = self._cells, ~np.isnan(self.values)
        for odd, what in (
            (
                cells.text[self._block],
                "are neither numbers nor gaps, and are left as they are (--missing makes one a "
                "gap)",
            ),
            (
                cells.matching(f".*{FLAG}")[self._block] & known,
                "carry a flag, and are read as the number before it",
            ),
        ):
            if odd.any():
                spellings = cells.spellings.take(pd.unique(cells.codes[self._block][odd]))
                yield (
                    f"{odd.sum():,} cell(s) {what}: "
                    f"{listing([repr(each[:30]) for each in spellings])}."
                )

    def _forms(self) -> list[tuple[str, int]]:
        """For each column: what surrounds a number, as in "${}", and the decimals that all show."""
        cells, codes, known = self._cells, self._cells.codes[self._block], ~np.isnan(self.values)
        plain = cells.spellings.str.replace(f"{FLAG}$", "", regex=True)
        fractions = plain.str.replace(
            rf"^[^{cells.decimal}]*[{cells.decimal}]?|[^0-9]+$", "", regex=True
        )
        digits = fractions.str.len().where(~plain.str.contains("[eE]"), 0).to_numpy(np.int32)
        fewest = np.where(known, digits[codes], 99).min(axis=0)
        examples = plain.take(codes[known.argmax(axis=0), np.arange(codes.shape[1])]).str.lstrip(
            "+-−"
        )
        return [
            (cell.replace(UNIT.sub("", cell), "{}"), int(count))
            for cell, count in zip(examples, fewest, strict=True)
        ]

    def _new_cells(self, filled: Array) -> Iterator[tuple[int, int, float, str]]:
        """(row, column, value, its text) in the whole grid."""
        forms, changed = self._forms(), self.changed_by(filled)
        rows, columns = np.nonzero(changed)
        places = self._rows[rows].tolist(), self._columns[columns].tolist(), columns.tolist()
        for row, column, own, value in zip(*places, filled[changed].tolist(), strict=True):
            (form, decimals), digits = forms[own], f"{value:.15g}"
            if "e" not in digits and len(digits.partition(".")[2]) < decimals <= 6:
                digits = f"{value:.{decimals}f}"
            sign, digits = "-" * (value < 0), digits.lstrip("-").replace(".", self._cells.decimal)
            yield row, column, value, sign + form.replace("{}", digits)


class SheetTable(_GridTable):
    kind = "xlsx"

    def __init__(self, book: Workbook, name: str, options: Options) -> None:
        cells = Cells.read(book.cells, name, "", book.decimal, options.missing)
        super().__init__(name, book.cells, cells, options, book.notices)
        lines, places = self.lines, self._places[self._columns] + 1
        gaps, self._book = np.logical_and(self._writable, True), book
        self._writable = gaps & book.sheet.writable(lines, places)
        if kept := [
            f"{get_column_letter(places[column])}{lines[row]}"
            for row, column in np.argwhere(gaps & ~self._writable)
        ]:
            self.notices.append(f"Not filled, being formulas or merged cells: {listing(kept)}.")

    def encode(self, filled: Array) -> bytes:
        return self._book.with_values(
            {
                (int(self._cells.lines[row]), int(self._places[column]) + 1): text
                if UNIT.search(text.lstrip("-"))
                else value
                for row, column, value, text in self._new_cells(filled)
            }
        )


class TextTable(_GridTable):
    kind = "text"

    def __init__(self, source: DelimitedText, decimal: str | None, options: Options) -> None:
        grid, self._last_lines = source.grid()
        cells = Cells.read(grid, source.name, source.delimiter, decimal, options.missing)
        super().__init__(source.name, grid, cells, options, source.notices)
        if source.delimiter == " ":
            written = np.sum(~cells.matching("")[self._rows], axis=1)
            if len(short := self.lines[written < written.max()]):
                raise ValueError(
                    f"{source.name}, line {short[0]}: between spaces, a gap must be written as NA"
                )
        guarded = as_spreadsheet_text(cells.written)
        self._source, self._guarded = source, guarded.to_numpy(object)
        self._is_guarded = (guarded != cells.written).to_numpy()[cells.codes]
        if count := int(self._is_guarded.sum()):
            self.notices.append(
                f"{count} cell(s) that a spreadsheet would run as a formula get a leading "
                "apostrophe."
            )

    def encode(self, filled: Array) -> bytes:
        source, grid, changed = (
            self._source,
            self._guarded[self._cells.codes],
            self._is_guarded.any(axis=1),
        )
        for row, column, _, text in self._new_cells(filled):
            grid[row, column], changed[row] = text, True
        # Rows that did not change are copied character for character.
        lines = list(io.StringIO(source.text, newline=""))
        for row in np.flatnonzero(changed).tolist():
            span = slice(self._cells.lines[row] - 1, self._last_lines[row])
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

        joined = delimiter.join(cells)
        if '"' not in content and joined.count(delimiter) == len(cells) - 1:
            return joined + record[len(content) :]

        def written(cell: str) -> str:
            quoted = '"' + cell.replace('"', '""') + '"'
            needed = any(mark in cell for mark in (delimiter, "\n", "\r")) or cell.startswith('"')
            return (
                quoted
                if delimiter != "::" and (needed or (cell and quoted in were_quoted))
                else cell
            )

        return delimiter.join(map(written, cells)) + record[len(content) :]
