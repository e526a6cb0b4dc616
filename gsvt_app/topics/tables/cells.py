"""The filled table and its verdict, as HTML: it keeps names as typed and suits screen readers."""

from collections.abc import Iterable
from html import escape

import numpy as np
import streamlit as st

from .sentences import GRADES, amount
from .task import TableReport


def _table(label: str, headings: Iterable[str], rows: Iterable[tuple[str, Iterable[str]]]) -> None:
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in headings)
    body = "".join(
        f'<tr><th scope="row">{escape(name)}</th>{"".join(cells)}</tr>' for name, cells in rows
    )
    st.html(
        f'<div class="cells" tabindex="0" role="region" aria-label="{label}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def show_table(report: TableReport, filled: bool) -> None:
    def cell(at: tuple[int, int]) -> str:
        if not np.isnan(known := report.before[at]):
            return (
                f'<td class="doubted">{known:.10g} ?</td>'
                if report.doubted[at]
                else f"<td>{known:.10g}</td>"
            )
        if not filled or np.isnan(report.after[at]):
            return '<td class="gap"></td>'
        interval = f"{report.lower[at]:.6g} to {report.upper[at]:.6g}"
        return f'<td class="gap">{report.after[at]:.10g} <small>{interval}</small></td>'

    height, width = report.before.shape
    rows = (
        (name, [cell((row, column)) for column in range(width)])
        for row, name in enumerate(report.row_names)
    )
    _table("The table", ["Row", *report.column_names], rows)
    shown = f" The first {height} rows and {width} columns are shown." * (
        report.before.shape != report.shape
    )
    st.caption(
        "Highlighted cells were gaps, each with an interval that should hold the true value nine "
        f"times in ten. Everything else comes back as it was.{shown}"
    )


def show_verdicts(report: TableReport) -> None:
    rows = (
        (
            name,
            [
                f"<td>{text}</td>"
                for text in (
                    each.gaps,
                    each.hidden,
                    amount(each.error, each.relative),
                    amount(each.baseline, each.relative),
                )
            ]
            + [f'<td class="{each.grade}">{GRADES[each.grade]}</td>'],
        )
        for name, each in report.columns[:500]
    )
    _table(
        "The verdict on each column",
        ["Column", "Gaps", "Cells tried", "Typical error", "With the mean", "Verdict"],
        rows,
    )
