"""What only the browser's window knows or can do."""

import streamlit as st

from .components import component


def watch_window(scroll_to: str | None) -> None:
    """Report whether the page is narrow, and show the element whose key is `scroll_to`."""
    st.session_state["scrolls"] = st.session_state.get("scrolls", 0) + (scroll_to is not None)
    data = {"narrow": is_narrow(), "scrolls": st.session_state["scrolls"], "target": scroll_to}
    component("window")(key="window", data=data, on_narrow_change=_note_width)


def _note_width() -> None:
    st.session_state["narrow"] = bool(st.session_state["window"].get("narrow"))


def is_narrow() -> bool:
    return bool(st.session_state.get("narrow"))


def is_projecting() -> bool:
    return bool(st.session_state.get("projector"))
