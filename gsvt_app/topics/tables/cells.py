"""A filled table on the page, with the new cells marked."""

from html import escape

import numpy as np
import streamlit as st

from .task import TableReport


def show_table(report: TableReport, filled: bool) -> None:
    """As HTML, which keeps names as typed, repeated ones too, and is readable by screen readers."""
    values = report.after if filled else report.before
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in ["", *report.column_names])
    body = "".join(
        f'<tr><th scope="row">{escape(name)}</th>{"".join(map(_cell, row, gaps))}</tr>'
        for name, row, gaps in zip(report.row_names, values, np.isnan(report.before), strict=True)
    )
    st.html(
        '<div class="cells" tabindex="0" role="region" aria-label="The table">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )
    shown = (
        ""
        if values.shape == report.shape
        else f" The first {len(values)} rows and {values.shape[1]} columns are shown."
    )
    st.caption(f"Highlighted cells were gaps. Everything else comes back as it was.{shown}")


def _cell(value: float, was_gap: bool) -> str:
    if was_gap:
        return f'<td class="gap">{"" if np.isnan(value) else f"{value:.5g}"}</td>'
    return f"<td>{value:.10g}</td>"
