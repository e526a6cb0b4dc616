"""Choosing the reader for a table, and the reader of NumPy arrays."""

import io
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from ...checks import Array
from ..archives import Archive
from ..delimited import MAX_CELLS, DelimitedText, too_many_cells
from ..numbers import parse_numbers
from ..workbooks import Workbook
from .base import Table, sentinel_notices
from .column_kinds import Reading, positions
from .grids import Options, SheetTable, TextTable

SUFFIXES = ("csv", "tsv", "txt", "xlsx", "npy")
_MAX_BYTES = 100_000_000


def read_table(
    content: bytes,
    name: str,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    missing: Sequence[str | float] = (),
    skip: Sequence[str | int] = (),
    numeric: Sequence[str | int] = (),
) -> Table:
    """Read a table with gaps, so that it can be written back in the same form.

    Parameters
    ----------
    content : bytes
        A CSV, TSV, xlsx or npy file.
    name : str
        The file's name.
    decimal, encoding, delimiter : str, optional
        The decimal mark, the text encoding and the character between cells. By default they are
        detected.
    header : bool, optional
        Whether the first row names the columns. By default that is detected.
    missing : sequence of str or float, optional
        Further marks for a gap, such as −999.
    skip, numeric : sequence of str or int, optional
        Columns to leave alone, and columns to fill whatever they look like. Give names, or
        positions from 0.

    Returns
    -------
    Table

    Examples
    --------
    >>> table = read_table(b"city,km,miles\\nA,16,10\\nB,32,\\n", "roads.csv")
    >>> table.column_names, table.values.tolist()
    (['km', 'miles'], [[16.0, 10.0], [32.0, nan]])
    """
    for option, given in (("missing", missing), ("skip", skip), ("numeric", numeric)):
        if isinstance(given, str | int | float):
            raise ValueError(f"{option} must be a list, such as [{given!r}], got {given!r}")
    if len(content) > _MAX_BYTES:
        raise ValueError(f"{name} is over the limit of {_MAX_BYTES // 10**6} MB")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            f"{name} is an old or password-protected Excel file; save it as plain xlsx"
        )
    suffix, options = (
        PurePath(name).suffix.lower(),
        Options(header, list(map(str, missing)), skip, numeric),
    )
    table: Table
    if content.startswith(b"\x93NUMPY") or suffix == ".npy":
        table = _ArrayTable(content, name, options)
    elif Archive.is_one(content) or suffix == ".xlsx":
        table = SheetTable(Workbook(content, name, decimal), name, options)
    else:
        table = TextTable(DelimitedText.read(content, name, encoding, delimiter), decimal, options)
    table.notices += sentinel_notices(table.values, table.column_names)
    return table


class _ArrayTable(Table):
    kind = "npy"

    def __init__(self, content: bytes, name: str, options: Options) -> None:
        try:
            self._array = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
        except (ValueError, EOFError, MemoryError) as error:
            raise ValueError(f"{name} is not a plain npy array of numbers: {error}") from error
        array = self._array
        if array.ndim != 2 or array.dtype.kind not in "fiu":
            raise ValueError(
                f"{name} must hold a 2-D array of numbers, got {array.dtype} of shape {array.shape}"
            )
        if array.size > MAX_CELLS:
            raise too_many_cells(name)
        if len(infinite := np.argwhere(np.isinf(array))):
            raise ValueError(f"{name} is infinite at row {infinite[0, 0]}, column {infinite[0, 1]}")
        names = [f"column {column}" for column in range(array.shape[1])]
        self._used = ~np.isin(np.arange(len(names)), positions("skip", options.skip, names))
        self.readings = [
            Reading(each, used, "numbers" if used else "skipped")
            for each, used in zip(names, self._used.tolist(), strict=True)
        ]
        stand_ins = parse_numbers(pd.Series(options.missing, dtype=str), ".").to_numpy()
        gaps = np.isin(
            array, stand_ins.astype(array.dtype) if array.dtype.kind == "f" else stand_ins
        )
        self.values, self.notices = np.where(gaps, np.nan, array.astype(float))[:, self._used], []
        self.lines = np.arange(len(array))
        self.row_names = [f"row {row}" for row in range(len(array))]
        self.column_names = [each.name for each in self.readings if each.numeric]

    def encode(self, filled: Array) -> bytes:
        array, (rows, columns) = self._array.copy(), np.nonzero(self.changed_by(filled))
        array[rows, np.flatnonzero(self._used)[columns]] = filled[rows, columns]
        np.save(file := io.BytesIO(), array)
        return file.getvalue()
