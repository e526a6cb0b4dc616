"""Showing a written page: its words in Streamlit's own elements, and the rest in components."""

import pkgutil
from collections.abc import Callable
from typing import Any

import streamlit as st

from ..lesson.answering import Jobs
from ..lesson.contents import Entry
from ..lesson.controls import as_link
from ..lesson.figure import Figure
from ..lesson.penalty_controls import PENALTY
from ..server.figures import address_for
from . import blocks, running
from .components import component
from .internals import presence_check
from .window import chart_scale

# The pages of Streamlit's own widgets have these settings too.
_SHARED = {control.key: control for control in PENALTY}
_WORDS: dict[str, Callable[[str], Any]] = {
    "section": blocks.section,
    "prose": blocks.prose,
    "caption": st.caption,
}


def show_written(entry: Entry) -> None:
    page = entry.written()
    if page.workbench:
        pkgutil.resolve_name(page.workbench)(page)
    else:
        blocks.heading(page.title, page.lead)
    described = (
        page.to_dict() | _connection() | {"name": entry.name, "hasWorkbench": bool(page.workbench)}
    )
    for block in page.blocks:
        if isinstance(block, Figure):
            data = {"page": described | {"exercises": []}, "figure": block.name}
            component("written")(key=f"written_{block.name}", data=data)
        else:
            _WORDS[block.kind](block.text)
    blocks.section("Try this")
    _exercises(described)
    blocks.next_page(entry.name)


def _connection() -> dict[str, Any]:
    state = st.session_state
    if "figures" not in state:
        jobs = Jobs(running.pool(), presence_check() or (lambda: True))
        state["figures"] = jobs, address_for(jobs)
    reported = state.get("reported", {})
    elsewhere = {
        key: state[key]
        for key, control in _SHARED.items()
        if key in state and state[key] != reported.get(key, control.default)
    }
    return {
        "url": state["figures"][1],
        "arrival": state["arrival"],
        "scale": chart_scale(),
        "shared": list(_SHARED),
        "elsewhere": as_link(elsewhere),
    }


@st.fragment
def _exercises(page: dict[str, Any]) -> None:
    """This component also reports the shared settings, which then reruns nothing else."""
    component("written")(key="exercises", data={"page": page}, on_shared_change=_note_shared)


def _note_shared() -> None:
    state = st.session_state
    link = state["exercises"].get("shared") or {}
    values = {key: control.read(link[key]) for key, control in _SHARED.items() if key in link}
    state.update(values, reported=state.get("reported", {}) | values)
