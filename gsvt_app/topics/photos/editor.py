"""The canvas, for repairing or for marking. On the page, it talks to its `Photo` directly."""

from pathlib import PurePath
from typing import Any

import streamlit as st

from ...locations import ASSETS
from ...ui.components import component
from ...ui.previews import LARGE
from .inputs import Inputs
from .photo import TILE


def show_editor(inputs: Inputs) -> None:
    """The large canvas, on which each stroke is repaired at once."""
    opened = inputs.picture
    data = _canvas(inputs) | {
        "options": {"growth": inputs.growth, "penalty": inputs.penalty_settings},
        "name": PurePath(opened.file.name).stem,
        "savings": [(each.label, each.suffix, each.cost(opened.small)) for each in opened.savings],
    }
    st.html(ASSETS / "editor-page.css")
    with st.container(key="editor"):
        component("editor", css="editor.css")(key="canvas", data=data)


def show_marker(inputs: Inputs) -> None:
    """The same canvas and brush, whose strokes here only change the mask."""
    photo = inputs.photo
    data = _canvas(inputs) | {
        "mask": inputs.mask_url,
        "markedUntil": inputs.marked_until,
        "inverted": inputs.inverted,
        "resets": st.session_state.get("resets_of_strokes", 0),
    }

    def note_step() -> None:
        photo.marked_until = (st.session_state["marker"].get("marked") or {}).get("step", "")

    with st.container(key="marking_canvas"):
        component("marker", css="editor.css")(key="marker", data=data, on_marked_change=note_step)


def _canvas(inputs: Inputs) -> dict[str, Any]:
    opened = inputs.picture
    return {
        "url": inputs.photo.url,
        "sample": inputs.sample,
        "photo": inputs.photo_id,
        "size": opened.size,
        "hasAlpha": opened.small.alpha is not None,
        "tile": TILE,
        "sharpFrom": min(LARGE / max(opened.size), 1),
    }
