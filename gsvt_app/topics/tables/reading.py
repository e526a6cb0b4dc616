"""The controls that overrule how a table is read."""

from collections.abc import Hashable
from typing import Any

import pandas as pd
import streamlit as st

from ...ui.uploads import reading_options
from .task import TableReport

_HEADERS = {"Detect": None, "Yes": True, "No": False}
_DELIMITERS = {
    "Detect": None,
    "Comma": ",",
    "Semicolon": ";",
    "Tab": "tab",
    "Spaces": "space",
    "Bar": "|",
}
_FILL, _LEAVE = "Numbers: fill", "Leave alone"


def table_options(source: Hashable) -> dict[str, Any]:
    reading = reading_options("Also a gap", "gap_marks", "-999")
    header = st.selectbox("Has a header", _HEADERS, key="header", persist_state="session")
    delimiter = st.selectbox("Delimiter", _DELIMITERS, key="delimiter", persist_state="session")
    reading |= {"header": _HEADERS[header], "delimiter": _DELIMITERS[delimiter]}
    # Columns are known by position, which means nothing in another file or under another delimiter.
    if st.session_state.get("columns_of") != (source, delimiter):
        st.session_state.update(columns_of=(source, delimiter), overruled={})
    overruled = st.session_state["overruled"]
    return reading | {
        "skip": [at for at, choice in overruled.items() if choice == _LEAVE],
        "numeric": [at for at, choice in overruled.items() if choice == _FILL],
    }


def offer_undo() -> None:
    if overruled := st.session_state["overruled"]:
        st.button("Read the columns as detected", on_click=overruled.clear, icon=":material/undo:")


def edit_columns(report: TableReport) -> None:
    overruled, readings = st.session_state["overruled"], report.readings[:500]
    key = f"columns:{hash((st.session_state['columns_of'], *overruled.items()))}"
    listed = {
        "Column": [each.name for each in readings],
        "Read as": [
            each.reason + ", informing the fills" * (each.name in report.informing)
            for each in readings
        ],
        "Use": [_FILL if each.numeric else _LEAVE for each in readings],
    }

    def keep() -> None:
        overruled.update(
            {int(at): edit["Use"] for at, edit in st.session_state[key]["edited_rows"].items()}
        )

    choice = st.column_config.SelectboxColumn(
        "Use (double-click to change)", options=[_FILL, _LEAVE], required=True
    )
    st.data_editor(
        pd.DataFrame(listed),
        key=key,
        on_change=keep,
        hide_index=True,
        disabled=["Column", "Read as"],
        column_config={"Use": choice},
        alt="How each column was read",
    )
