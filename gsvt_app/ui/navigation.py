"""Moving between the pages."""

import secrets

import streamlit as st

from ..lesson.contents import PAGES, Entry, page_named
from .exercises import leave_exercise
from .window import go_to, is_projecting, watch_window


def link_to(name: str) -> st.Page:
    entry = page_named(name)
    icon = f":material/{entry.icon}:"
    return st.Page(
        entry.script, title=entry.title, icon=icon, url_path=name, default=entry is PAGES[0]
    )


def menu() -> dict[str, list[st.Page]]:
    return {
        section: [link_to(entry.name) for entry in PAGES if entry.section == section]
        for section in dict.fromkeys(entry.section for entry in PAGES)
    }


def begin_run(entry: Entry) -> None:
    """On arrival at a page, leave any exercise, and go to the figure that the link names.

    A written page's figures see to that themselves.
    """
    state, query = st.session_state, st.query_params
    if entry.name == "convergence" and ("gain_cell" in query or query.get("show") == "gain"):
        # Released links lead here for the table of gains.
        # Streamlit itself keeps the projector's setting, and refuses to be given it.
        kept = {key: text for key, text in query.items() if key != "projector"}
        st.switch_page(link_to("experiments"), query_params=kept | {"show": "gain"})
    if state.get("page") != entry.name:
        state.update(page=entry.name, arrival=secrets.token_hex(8))
        leave_exercise()
        if (shown := query.get("show", "")).isidentifier():
            go_to(f"figure_{shown}")
        elif is_projecting() and not entry.is_written:
            go_to("figure_")
    watch_window()
