"""The large canvas. Once it is on the page, it talks to its `Photo` without Streamlit."""

from pathlib import PurePath

import streamlit as st

from ...locations import ASSETS
from ...ui import running
from ...ui.components import component
from ...ui.controls import remembered
from ...ui.previews import LARGE
from .inputs import Inputs
from .own_photo import slot
from .photo import TILE, Photo


def show_editor(inputs: Inputs) -> None:
    opened = inputs.picture
    photo = remembered(
        slot("editor", inputs.sample),
        inputs.key,
        lambda: Photo(opened, running.pool(), running.visitor_id()),
    )
    data = {
        "url": photo.url,
        "sample": inputs.sample,
        "photo": inputs.photo_id,
        "size": opened.size,
        "hasAlpha": opened.small.alpha is not None,
        "tile": TILE,
        "sharpFrom": min(LARGE / max(opened.size), 1),
        "options": {"growth": inputs.growth, "penalty": inputs.penalty_settings},
        "name": PurePath(opened.file.name).stem,
        "savings": [(each.label, each.suffix, each.cost(opened.small)) for each in opened.savings],
    }
    st.html(ASSETS / "editor-page.css")
    with st.container(key="editor"):
        component("editor", css="editor.css")(key="canvas", data=data)
