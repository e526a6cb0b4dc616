"""Telling the columns to fill from codes, dates and text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import Array
from .cells import Cells

_CODE_WORDS = "id|code|phone|telephone|mobile|fax|zip|zipcode|postcode|postalcode|fips|isbn|sku"
_NUMBER = r"[ _.-]?(no|nr|num|number)\.?"
_CODE_NAME = re.compile(
    rf"(?i:(.*[ _.-])?({_CODE_WORDS})({_NUMBER})?|(account|serial|order|invoice|ticket){_NUMBER}"
    r"|index|no\.|nr\.?|#|unnamed: 0|tel\.?|plz)"
    r"|.*[a-z](I[Dd]|Code)|[Nn]o"  # NO is a gas
)
_DAY = r"(18|19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?"
_MISTYPED = r"(?i)[+\-−]?(?:[.,]?\d.*|inf|infinity)"


@dataclass(frozen=True)
class Reading:
    """How a column was read."""

    name: str
    numeric: bool
    reason: str  # "numbers", "text", "codes", "dates", "row numbers", "empty" or "skipped"


def positions(option: str, wanted: Sequence[str | int], names: list[str]) -> list[int]:
    """Of the columns named, in any case, or given by position from 0."""
    found = []
    for each in wanted:
        same = [at for at, name in enumerate(names) if each in (at, name)]
        same = same or [
            at for at, name in enumerate(names) if str(each).strip().casefold() == name.casefold()
        ]
        if not same:
            listed = ", ".join(names[:12]) + ", …" * (len(names) > 12)
            raise ValueError(f"{option} must name a column, got {each!r}; there are {listed}")
        found += same
    return found


def read_columns(
    cells: Cells,
    body: Array,
    names: list[str],
    has_header: bool,
    skipped: list[int],
    forced: list[int],
) -> list[Reading]:
    rows = body[:, None]
    number, text = cells.number & rows, cells.text & rows
    numbers, texts = number.sum(axis=0), text.sum(axis=0)
    whole = ~np.any(number & ~cells.matching(r"\+?\d[\d ]*"), axis=0)
    padded = np.any(number & cells.matching(r"0\d{2,}|\+\d{7,}"), axis=0)
    days = ~np.any(number & ~cells.matching(_DAY), axis=0)
    # Among whole numbers, "B 77" is a code; "3x" is more likely a slip, unless there are many.
    lettered = np.sum(
        text & cells.matching(r".*\d.*") & ~cells.matching(f"{_MISTYPED}|[<>≤≥~].*"), axis=0
    )
    coded = whole & (
        padded
        | (lettered > 0.02 * numbers)
        | (np.sum(text & cells.matching(_MISTYPED), axis=0) > 2 + 0.05 * numbers)
    )

    readings = []
    for at, name in enumerate(names):
        reason = "numbers"
        if at in skipped:
            reason = "skipped"
        elif not numbers[at] or (texts[at] > numbers[at] and at not in forced):
            reason = "text" if texts[at] else "empty"
        elif at in forced:
            pass
        elif coded[at] or _CODE_NAME.fullmatch(name):
            reason = "codes"
        elif days[at]:
            reason = "dates"
        elif (
            not at
            and has_header
            and _counts_rows(cells.numbers[body, 0], np.sum(numbers >= np.maximum(texts, 1)))
        ):
            reason = "row numbers"
        readings.append(Reading(name, reason == "numbers", reason))
    return readings


def _counts_rows(first: Array, numeric_columns: int) -> bool:
    return len(first) > 5 and numeric_columns > 2 and bool(np.all(np.diff(first) == 1))


def check_numbers(cells: Cells, counted: Array, names: list[str], name: str) -> None:
    """Refuse a slip of the hand among the `counted` cells, and per cent beside plain numbers."""
    percent, number = cells.matching(".*%"), cells.number & counted
    faults = {
        "is not a number; correct it, or have it filled: empty it, or declare it with --missing": (
            cells.text & counted & cells.matching(_MISTYPED)
        ),
        "has no per cent sign, while others there do; write the column one way": (
            number & ~percent & (cells.numbers != 0) & (number & percent).any(axis=0)
        ),
    }
    for message, faulty in faults.items():
        if faulty.any():
            row, column = np.unravel_index(faulty.argmax(), faulty.shape)
            cell = cells.strings(int(row), int(column))[:40]
            raise ValueError(
                f"{name}, line {cells.lines[row]}: {cell!r} in {names[column]!r} {message}"
            )
