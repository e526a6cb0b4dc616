"""What only the browser's window knows or can do."""

import streamlit as st

from .components import component

_PROJECTOR_SCALE = 1.3


def go_to(key: str) -> None:
    """Have the page's next full run bring the element with this key into view."""
    st.session_state["go_to"] = key


def watch_window() -> None:
    """Report whether the page is narrow, and carry out `go_to`."""
    state = st.session_state
    target = state.pop("go_to", None)
    state["scrolls"] = state.get("scrolls", 0) + (target is not None)
    data = {
        "narrow": is_narrow(),
        "scrolls": state["scrolls"],
        "target": target,
        "arrival": state["arrival"],
    }
    with st.container(key="unseen"):
        component("window")(key="window", data=data, on_narrow_change=_note_width)


def _note_width() -> None:
    st.session_state["narrow"] = bool(st.session_state["window"].get("narrow"))


def is_narrow() -> bool:
    return bool(st.session_state.get("narrow"))


def is_projecting() -> bool:
    return bool(st.session_state.get("projector"))


def chart_scale() -> float:
    return _PROJECTOR_SCALE if is_projecting() else 1
