"""What the page and `gsvt complete` both say."""

import numpy as np
import pandas as pd

from gsvt_core.files.delimited import as_spreadsheet_text
from gsvt_core.files.tables import Table, listing
from gsvt_core.imputation import ColumnVerdict, Imputation

from ...lesson.wording import counted

GRADES = {
    "exact": "exact",
    "good": "good",
    "rough": "rough",
    "guess": "no better than the mean",
    "unjudged": "cannot be judged",
}
_MOSTLY = 0.7  # of the gaps


def summary(table: Table, result: Imputation) -> str:
    count = int(table.changed_by(result.filled).sum())
    how = {
        "exact": f"by an exact relation, at rank {result.rank}",
        # The rank of an inexact fill counts its noise too, and would mislead.
        "low rank": "by patterns shared by all rows",
        "groups": "mainly by patterns within groups of similar rows",
    }[result.model]
    if count:
        return f"Filled {counted(count, 'cell')} {how}."
    return "No gap could be filled." if np.isnan(table.values).any() else "No gap to fill."


def amount(error: float, relative: bool) -> str:
    if np.isnan(error):
        return ""
    if relative:
        return (
            f"±{error:.0%}"
            if 0.01 <= error < 1
            else f"±{error:.1%}"
            if error < 1
            else f"a factor of {float(f'{1 + error:.2g}'):,.12g}"
        )
    return f"±{float(f'{error:.2g}'):,.12g}"


def verdict(table: Table, result: Imputation) -> str:
    """Of the columns that have gaps, each for itself."""
    changed = np.asarray(table.changed_by(result.filled).any(axis=0))
    gappy = [each for each in result.columns if changed[each.column]]
    by_grade = {grade: [each for each in gappy if each.grade == grade] for grade in GRADES}
    unjudged = by_grade.pop("unjudged")
    gaps = {grade: sum(each.gaps for each in columns) for grade, columns in by_grade.items()}

    def named(columns: list[ColumnVerdict], errors: bool = True) -> str:
        worst = sorted(
            columns, key=lambda each: -each.error / each.baseline if each.baseline > 0 else 0
        )
        return listing(
            [
                table.column_names[each.column] + f" ({amount(each.error, each.relative)})" * errors
                for each in worst
            ]
        )

    sentences = []
    if gaps["guess"] > _MOSTLY * sum(gaps.values()) and not gaps["good"] + gaps["exact"]:
        sentences.append("Low rank does not suit this table, so treat the filled cells as guesses.")
    elif any(gaps.values()) and not (gaps["guess"] or gaps["rough"] or unjudged):
        sentences.append("Low rank suits this table.")
    if parts := [
        f"{GRADES[grade]} in {named(columns, grade != 'exact')}"
        for grade, columns in by_grade.items()
        if columns
    ]:
        sentences.append(f"On known cells hidden like the gaps, the fills were {'; '.join(parts)}.")
    if unjudged:
        sentences.append(
            "These cannot be judged, for too few known cells, so treat their fills as guesses: "
            f"{named(unjudged, False)}."
        )
    return " ".join(sentences)


def imputation_notices(table: Table, result: Imputation) -> list[str]:
    notices, empty = list(table.notices), np.isnan(result.filled)
    if lines := [str(line) for line in table.lines[empty.all(axis=1)]]:
        where = (
            f"{'row' if table.kind == 'npy' else 'line'}{'s' * (len(lines) > 1)} {listing(lines)}"
        )
        notices.append(
            f"A row with no number at all cannot be filled, and is left as it is: {where}."
        )
    if names := [table.column_names[at] for at in np.flatnonzero(empty.all(axis=0))]:
        notices.append(
            f"A column with no number at all cannot be filled, and is left empty: {listing(names)}."
        )
    if suspects := [
        f"{table.values[row, column]:.10g} in {table.column_names[column]} at "
        f"{table.place_of(row)} (about {result.suspects[row, column]:,.10g} expected)"
        for row, column in np.argwhere(~np.isnan(result.suspects))
    ]:
        notices.append(
            f"The rest of its row suggests a typing error for {listing(suspects)}. Such a cell is "
            "left as it is, and plays no part in the fills."
        )
    if names := [table.column_names[each.column] for each in result.columns if each.far]:
        notices.append(
            f"In {listing(names)}, gaps come in a long run or seem to lie at one end of the range. "
            "Their fills reach beyond the known cells, so their intervals are wider. They can "
            "still be wrong if the columns behave differently there."
        )
    if not result.converged:
        notices.append(
            "The solver reached its limit before converging; a smaller table would finish."
        )
    return notices


def intervals_csv(table: Table, result: Imputation) -> bytes:
    """Each fill with its interval, and then each possible typing error."""
    filled, doubted = (
        np.argwhere(table.changed_by(result.filled)),
        np.argwhere(~np.isnan(result.suspects)),
    )
    rows, columns = np.vstack([filled, doubted]).T
    names = (
        as_spreadsheet_text(pd.Series(each, dtype=str)).to_numpy(object)
        for each in (table.row_names, table.column_names)
    )
    listed = {
        "line": table.lines[rows],
        "row": next(names)[rows],
        "column": next(names)[columns],
        "kind": np.repeat(["filled", "possible typing error"], [len(filled), len(doubted)]),
        "value": result.filled[rows, columns],
        "lower_90": result.lower[rows, columns],
        "upper_90": result.upper[rows, columns],
        "expected": result.suspects[rows, columns],
    }
    return pd.DataFrame(listed).to_csv(index=False, float_format="%.12g").encode("utf-8-sig")
