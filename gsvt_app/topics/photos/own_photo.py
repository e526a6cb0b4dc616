"""The visitor's own photograph. Their browser keeps the file, and sends it when it is needed."""

from collections.abc import Mapping

import streamlit as st

from gsvt_core.files.pictures.codecs import READ_SUFFIXES

from ...server.decoding import prepare_decoder
from ...server.endpoints import Endpoint
from ...ui import running
from ...ui.components import component
from .opened import Opened
from .packed import PictureFile


class OwnPhoto(Endpoint):
    """Receives the file. One that cannot be read leaves the earlier photograph in its place."""

    def __init__(self, most_bytes: int, most_pixels: float) -> None:
        super().__init__()
        self.most_bytes, self._most_pixels = most_bytes, most_pixels
        self.held: tuple[str, Opened] | None = None  # with the browser's name for it

    def answer(self, name: str, query: Mapping[str, str], body: bytes) -> bytes:
        if name == "close":
            self.held = None
        elif name == "open" and (not self.held or self.held[0] != query["id"]):
            file = PictureFile(body, query["name"])
            self.held = query["id"], Opened.read(file, self._most_pixels, to_edit=True)
        return b""


def slot(name: str, sample: str | None) -> str:
    """Work on a visitor's own picture is kept apart, so that a look at a sample does not end it."""
    return name if sample else f"own_photo_{name}"


def allowed_pixels() -> float:
    return 1e6 * running.pool().limits.megapixels


def choose_own_photo() -> tuple[str, Opened] | None:
    """Draw the buttons that open and close a photograph. Returns its id, and the picture."""
    state = st.session_state
    if "photo_inbox" not in state:
        state["photo_inbox"] = OwnPhoto(
            st.get_option("server.maxUploadSize") * 10**6, allowed_pixels()
        )
        prepare_decoder()
    inbox: OwnPhoto = state["photo_inbox"]
    held = inbox.held
    photo_id = held and held[0]
    if state.get("photo_id") != photo_id:
        state["photo_id"] = photo_id
        _forget_own_work()
    data = {
        "url": inbox.url,
        "held": photo_id,
        "mostBytes": inbox.most_bytes,
        "accept": ",".join(f".{suffix}" for suffix in READ_SUFFIXES),
    }
    component("opener")(key="opener", data=data, width="content", on_sent_change=lambda: None)
    return held


def _forget_own_work() -> None:
    state = st.session_state
    running.discard(slot("inpainting", None))
    if editor := state.get(slot("editor", None)):
        editor[1].close()
    for key in [key for key in state if str(key).startswith(slot("", None))]:
        del state[key]
