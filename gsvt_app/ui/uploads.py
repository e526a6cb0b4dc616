"""Controls for a visitor's own files."""

from collections.abc import Sequence
from typing import Any

import streamlit as st


def kept_upload(label: str, key: str, types: Sequence[str] | None) -> Any:
    """A file uploader whose file is still there after a visit to another page."""
    state, kept, edition, taken = st.session_state, f"kept:{key}", f"edition:{key}", f"taken:{key}"
    held = state.get(f"{key}{state.get(edition, 0)}")
    if held and held.file_id == state.get(taken) and not state.get(kept):
        # The file has been set aside, and only a new key empties an uploader.
        state[edition] = state.get(edition, 0) + 1
    widget = f"{key}{state.get(edition, 0)}"

    def forget_if_removed() -> None:
        if not state[widget]:
            state[kept] = None

    with st.container(gap="xsmall"):
        showing = st.file_uploader(label, types, key=widget, on_change=forget_if_removed)
        if showing:  # here and not in the callback, which another event can cut short
            state[kept], state[taken] = showing, showing.file_id
        upload = state.get(kept)
        if upload and not showing:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(f"Using {upload.name}")
                st.button("Remove", key=f"remove:{key}", on_click=state.pop, args=(kept, None))
    return upload


def forget_upload(key: str) -> None:
    st.session_state[f"kept:{key}"] = None


def file_of(upload: Any) -> tuple[bytes, str] | None:
    return (upload.getvalue(), upload.name) if upload else None


def reading_options(gap_label: str, gap_key: str, example: str) -> dict[str, Any]:
    """Overrides for what the file readers detect, beginning with further marks for a gap."""
    typed = st.text_input(
        gap_label,
        key=gap_key,
        placeholder=f"such as {example}",
        help="Several marks go between semicolons. Press Enter to apply.",
        persist_state="session",
    )
    marks = {"Detect": None, "Point (1.5)": ".", "Comma (1,5)": ","}
    encodings = ["Detect", "utf-8", "cp1250", "cp1251", "cp1252", "mac-roman", "shift-jis", "gbk"]
    decimal = st.selectbox("Decimal mark", marks, key="decimal", persist_state="session")
    encoding = st.selectbox("Text encoding", encodings, key="encoding", persist_state="session")
    return {
        "decimal": marks[decimal],
        "encoding": None if encoding == "Detect" else encoding,
        "missing": [mark.strip() for mark in typed.split(";") if mark.strip()],
    }
