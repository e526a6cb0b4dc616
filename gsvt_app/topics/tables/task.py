"""Filling a table, in a worker or as a script."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.tables import read_table
from gsvt_core.files.tables.column_kinds import Reading
from gsvt_core.imputation import ColumnVerdict, impute
from gsvt_core.imputation.frames import is_category

from ...lesson.snippets import keywords
from .sentences import imputation_notices, intervals_csv, summary, verdict

SHOWN_ROWS, SHOWN_COLUMNS = 200, 40
SAMPLES = {
    "Penguins": "sample_penguins()",
    "Related columns": "sample_table(True)",
    "Unrelated": "sample_table(False)",
}


@dataclass(frozen=True, eq=False)
class TableReport:
    """The arrays are the top left corner only; `content` is the whole filled file."""

    row_names: list[str]
    column_names: list[str]
    before: Array
    after: Array
    lower: Array
    upper: Array
    doubted: Array
    shape: tuple[int, ...]
    summary: str
    verdict: str
    columns: list[tuple[str, ColumnVerdict]]
    readings: list[Reading]
    informing: list[str]  # the text columns that went into the fills
    notices: list[str]
    content: bytes
    intervals: bytes


def fill_table(content: bytes, name: str, reading: dict[str, Any]) -> Iterator[TableReport]:
    table = read_table(content, name, **reading)
    result, corner = (
        impute(table.values, categories=table.categories, percentages=table.percentages),
        np.s_[:SHOWN_ROWS, :SHOWN_COLUMNS],
    )
    texts = [each.name for each in table.readings if each.reason in ("text", "codes")]
    yield TableReport(
        table.row_names[:SHOWN_ROWS],
        table.column_names[:SHOWN_COLUMNS],
        table.values[corner],
        np.where(table.changed_by(result.filled), result.filled, table.values)[corner],
        result.lower[corner],
        result.upper[corner],
        ~np.isnan(result.suspects[corner]),
        table.values.shape,
        summary(table, result),
        verdict(table, result),
        [(table.column_names[each.column], each) for each in result.columns if each.gaps],
        table.readings,
        [text for text, column in zip(texts, table.categories, strict=True) if is_category(column)],
        imputation_notices(table, result),
        table.encode(result.filled),
        intervals_csv(table, result),
    )


def python_script(name: str | None, sample: str, reading: dict[str, Any]) -> str:
    content = (
        f"Path({name!r}).read_bytes(), {name!r}" if name else f'{SAMPLES[sample]}, "sample.csv"'
    )
    source = f"from gsvt_app.samples import {SAMPLES[sample].partition('(')[0]}"
    return f"""
{"from pathlib import Path" if name else source}
from gsvt_core.files.tables import read_table
from gsvt_core.imputation import impute

table = read_table({content}{keywords(reading)})
result = impute(table.values, categories=table.categories, percentages=table.percentages)
filled_file, lower, upper = table.encode(result.filled), result.lower, result.upper
print(f"Filled {{table.changed_by(result.filled).sum():,}} cells")
"""
