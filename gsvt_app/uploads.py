"""Controls for a visitor's own files."""

from collections.abc import Sequence
from typing import Any

import streamlit as st


def kept_upload(label: str, key: str, types: Sequence[str] | None, **more: Any) -> Any:
    """A file uploader whose file is still there after a visit to another page."""
    kept, edition = f"kept:{key}", f"edition:{key}"
    widget = f"{key}{st.session_state.get(edition, 0)}"
    if st.session_state.get(widget) and not st.session_state.get(kept):
        # A question has set the file aside, and only a new key empties an uploader.
        st.session_state[edition] = st.session_state.get(edition, 0) + 1
        widget = f"{key}{st.session_state[edition]}"

    def keep() -> None:
        st.session_state[kept] = st.session_state[widget]

    with st.container(gap="xsmall"):
        showing = st.file_uploader(label, types, key=widget, on_change=keep, **more)
        upload = st.session_state.get(kept)
        if upload and not showing:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(f"Using {upload.name}")
                st.button(
                    "Remove", key=f"remove:{key}", on_click=st.session_state.pop, args=(kept, None)
                )
    return upload


def file_of(upload: Any) -> tuple[bytes, str] | None:
    return (upload.getvalue(), upload.name) if upload else None


def reading_options() -> dict[str, Any]:
    """Overrides for what the file readers detect."""
    marks = {"Detect": None, "Point (1.5)": ".", "Comma (1,5)": ","}
    encodings = ["Detect", "utf-8", "cp1250", "cp1251", "cp1252", "mac-roman", "shift-jis", "gbk"]
    decimal = st.selectbox("Decimal mark", marks, key="decimal", persist_state="session")
    encoding = st.selectbox("Text encoding", encodings, key="encoding", persist_state="session")
    return {"decimal": marks[decimal], "encoding": None if encoding == "Detect" else encoding}
