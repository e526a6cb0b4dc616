"""What every kind of table offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

import numpy as np

from ...checks import Array
from ...sentinels import as_option, sentinel_cells
from .column_kinds import Reading


class Table(ABC):
    """A table as `read_table` has read it.

    Attributes
    ----------
    kind : {"text", "xlsx", "npy"}
        The form of the file.
    values : ndarray
        The columns of numbers, with NaN at the gaps.
    column_names, row_names : list of str
        The names of the columns and rows of `values`.
    lines : ndarray
        The line of each row in the file, or its index in an array.
    notices : list of str
        What was assumed or left alone in reading.
    readings : list of Reading
        How each column was read, numeric or not.
    categories : sequence of ndarray
        The text columns, to be passed to `impute`.
    percentages : sequence of int
        The positions of the columns that are written or named as percentages, likewise.
    """

    kind: str
    values: Array
    column_names: list[str]
    row_names: list[str]
    lines: Array
    notices: list[str]
    readings: list[Reading]
    categories: Sequence[Array] = ()
    percentages: Sequence[int] = ()
    _writable: Array | bool = True

    @abstractmethod
    def encode(self, filled: Array) -> bytes:
        """Return the file, with each gap set to its value in `filled`, unless that is NaN too."""

    def check_suffix(self, suffix: str) -> None:
        """Raise a ValueError unless a file name with this suffix suits the table's form."""
        asked = {".xlsx": "xlsx", ".xls": "xls", ".npy": "npy"}.get(suffix.lower(), "text")
        if asked != self.kind:
            wanted = ".csv, .tsv or .txt" if self.kind == "text" else f".{self.kind}"
            raise ValueError(
                f"a table comes back in its own form: name the output {wanted}, not {suffix!r}"
            )

    def place_of(self, row: int) -> str:
        """Describe where a row is, for a message."""
        name, line = self.row_names[row], f"line {self.lines[row]}"
        return name if self.kind == "npy" or name == line else f"{line}, {name}"

    def changed_by(self, filled: Array) -> Array:
        """True at the gaps that `encode` fills."""
        return np.isnan(self.values) & ~np.isnan(filled) & self._writable


def sentinel_notices(values: Array, names: list[str]) -> Iterator[str]:
    """Yield a notice for each value that looks like a mark for a gap."""
    found = sentinel_cells(values)
    for value in np.unique(values[found])[:5]:
        cells = found & (values == value)
        columns = listing([names[at] for at in np.flatnonzero(cells.any(axis=0))])
        yield (
            f"{value:g} looks like a mark for no value, in {cells.sum():,} "
            f"cell{'s' * int(cells.sum() > 1)} of {columns}. It is left as it is, and plays no "
            f"part in the fills. To have it filled, declare it a gap: {as_option(value)}, or on "
            "the page, under Reading."
        )


def listing(names: list[str]) -> str:
    """Join the first few names with commas, and count the rest."""
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
