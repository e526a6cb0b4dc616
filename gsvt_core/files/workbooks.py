"""The data sheet of an xlsx workbook."""

import io
import warnings
from functools import cached_property
from typing import Any

import openpyxl
import pandas as pd

from .archives import Archive
from .numbers import find_decimal_mark, tidy, without_unit

MAX_CELLS = 2_000_000
_MAX_UNPACKED_BYTES = 150_000_000


class Workbook:
    """The sheet with the most numbers, as a grid of strings indexed by row number.

    True numbers are written with the same decimal mark as any that were typed as text.
    """

    def __init__(self, content: bytes, name: str, decimal: str | None) -> None:
        members = Archive(content, name, _MAX_UNPACKED_BYTES).members
        self._content, self._name = content, name
        self.notices: list[str] = []
        if any(member.parent.name in ("charts", "media", "pivotTables") for member in members):
            self.notices.append(
                "Charts, pictures and pivot tables may not survive in the filled copy."
            )
        sheets = self._open(read_only=True, data_only=True).worksheets
        grids = {sheet.title: self._grid(sheet) for sheet in sheets}
        if not grids:
            raise ValueError(f"{name} has no worksheet")
        self._title = max(grids, key=lambda title: _count_numbers(grids[title][0]))
        self.cells, true_numbers = grids[self._title]
        typed = without_unit(tidy(self.cells.mask(true_numbers, "").stack().droplevel(1)))
        self.decimal, doubts = (decimal, ()) if decimal else find_decimal_mark(typed, "", name)
        self.notices += doubts
        if self.decimal == ",":
            self.cells = self.cells.mask(true_numbers, self.cells.replace(r"\.", ",", regex=True))
        if len(sheets) > 1:
            self.notices.append(f"Only the sheet {self._title!r} is used.")

    def is_writable(self, row: int, column: int) -> bool:
        """A formula is never overwritten, nor a cell that is merged into another."""
        cell = self._sheet.cell(row, column + 1)
        return cell.data_type != "f" and not isinstance(cell, openpyxl.cell.MergedCell)

    def with_values(self, values: dict[tuple[int, int], float | str]) -> bytes:
        """The workbook with these writable (row, column) cells set."""
        sheet = self._sheet
        del self._sheet  # about to be changed, so a later call opens the original again
        for (row, column), value in values.items():
            sheet.cell(row, column + 1).value = value
        sheet.parent.save(file := io.BytesIO())
        return file.getvalue()

    @cached_property
    def _sheet(self) -> Any:
        return self._open(rich_text=True)[self._title]

    def _open(self, **options: bool) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return openpyxl.load_workbook(io.BytesIO(self._content), **options)
        except Exception as error:  # openpyxl passes on whatever its XML parser raises
            raise ValueError(f"{self._name} is not a readable xlsx workbook: {error}") from error

    def _grid(self, sheet: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
        """(every cell as text, whether it holds a true number with a fraction)."""
        sheet.reset_dimensions()  # the declared size may be wrong
        rows: list[list[Any]] = []
        width = 1
        try:
            for row in sheet.iter_rows(values_only=True):
                rows.append(["" if value is None else value for value in row])
                if len(rows) * (width := max(width, len(row))) > MAX_CELLS:
                    raise ValueError(f"it has more than the limit of {MAX_CELLS:,} cells")
        except Exception as error:
            raise ValueError(f"cannot read {self._name}: {error}") from error
        padded = [row + [""] * (width - len(row)) for row in rows or [[]]]
        values = pd.DataFrame(padded, index=range(1, len(padded) + 1), dtype=object)
        return values.map(str).astype(str), values.map(lambda value: isinstance(value, float))


def _count_numbers(grid: pd.DataFrame) -> int:
    return sum(int(grid[column].str.fullmatch(r"\s*-?[\d.,]+\s*").sum()) for column in grid)
