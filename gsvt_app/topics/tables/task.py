"""Filling a table, in a worker or as a script."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import Check, check_on_hidden_cells, impute

from ...ui.snippets import keywords
from .sentences import imputation_notices

_SHOWN_ROWS, _SHOWN_COLUMNS = 200, 40


@dataclass(frozen=True, eq=False)
class TableReport:
    """`before` and `after` are the top left corner only; `content` is the whole filled file."""

    row_names: list[str]
    column_names: list[str]
    before: Array
    after: Array
    shape: tuple[int, ...]
    filled: int
    rank: int
    check: Check
    notices: list[str]
    content: bytes


def fill_table(content: bytes, name: str, reading: dict[str, Any]) -> Iterator[TableReport]:
    table = read_table(content, name, **reading)
    result, corner = impute(table.values), np.s_[:_SHOWN_ROWS, :_SHOWN_COLUMNS]
    changed = table.changed_by(result.filled)
    yield TableReport(
        table.row_names[:_SHOWN_ROWS],
        table.column_names[:_SHOWN_COLUMNS],
        table.values[corner],
        np.where(changed, result.filled, table.values)[corner],
        table.values.shape,
        int(changed.sum()),
        result.rank,
        check_on_hidden_cells(table.values, np.random.default_rng(0)),
        imputation_notices(table, result),
        table.encode(result.filled),
    )


def python_script(name: str | None, related: bool, reading: dict[str, Any]) -> str:
    content = (
        f"Path({name!r}).read_bytes(), {name!r}"
        if name
        else f'sample_table({related}), "sample.csv"'
    )
    return f"""
{"from pathlib import Path" if name else "from gsvt_app.samples import sample_table"}
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import impute

table = read_table({content}{keywords(reading)})
result = impute(table.values)
filled_file = table.encode(result.filled)
print(f"rank {{result.rank}}")
"""
