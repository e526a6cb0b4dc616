"""The visitor's own photograph. Their browser keeps the file, and sends it when it is needed."""

from collections.abc import Hashable, Mapping
from typing import ClassVar
from weakref import WeakValueDictionary

import streamlit as st

from gsvt_core.files.pictures.codecs import READ_SUFFIXES

from ...jobs.pool import Pool
from ...server.decoding import prepare_decoder
from ...server.endpoints import Endpoint
from ...ui import running
from ...ui.components import component
from ...ui.uploads import forget_upload
from .opened import Opened
from .packed import PictureFile
from .photo import Photo


class OwnPhoto(Endpoint):
    """Receives the file. One that cannot be read leaves the earlier photograph in its place.

    Each reload starts a new session and leaves the old one behind, so a photograph is closed in
    every session that has it. They know it by the browser's id for it, which is random and secret.
    """

    _every: ClassVar["WeakValueDictionary[str, OwnPhoto]"] = WeakValueDictionary()

    def __init__(self, most_bytes: int, pool: Pool, visitor: Hashable) -> None:
        super().__init__()
        self.most_bytes, self._pool, self._visitor = most_bytes, pool, visitor
        self.held: tuple[str, Photo] | None = None  # with its id
        self.is_closed = False
        self._awaited: str | None = None  # the id of the file that was sent last
        self._every[self.url] = self

    def answer(self, name: str, query: Mapping[str, str], body: bytes) -> bytes:
        photo_id = query["id"]
        if name == "close":
            for inbox in self._every.copy().values():
                # A copy of the tab may still be open. It sends its file to a new inbox.
                if inbox._release(photo_id) and inbox is not self:
                    inbox.close()
        elif name == "open" and (not self.held or self.held[0] != photo_id):
            self._awaited = photo_id
            file = PictureFile(body, query["name"])
            opened = Opened.read(file, allowed_pixels(self._pool), to_edit=True)
            if self._awaited == photo_id:  # it may have been closed while it was being read
                self._hold((photo_id, Photo(opened, self._pool, self._visitor)))
        return b""

    def close(self) -> None:
        super().close()
        self.is_closed = True

    def _release(self, photo_id: str) -> bool:
        """Let go of this photograph, and tell whether it was here."""
        if was_awaited := self._awaited == photo_id:
            self._awaited = None
        if was_held := self.held is not None and self.held[0] == photo_id:
            self._hold(None)
        return was_awaited or was_held

    def _hold(self, held: tuple[str, Photo] | None) -> None:
        earlier, self.held = self.held, held
        if earlier:
            earlier[1].close()


def slot(name: str, sample: str | None) -> str:
    """Work on a visitor's own picture is kept apart, so that a look at a sample does not end it."""
    return name if sample else f"own_photo_{name}"


def allowed_pixels(pool: Pool) -> float:
    return 1e6 * pool.limits.megapixels


def choose_own_photo() -> tuple[str, Photo] | None:
    """Draw the buttons that open and close a photograph. Returns its id, and the picture."""
    state = st.session_state
    if "photo_inbox" not in state or state["photo_inbox"].is_closed:
        most_bytes = st.get_option("server.maxUploadSize") * 10**6
        state["photo_inbox"] = OwnPhoto(most_bytes, running.pool(), running.visitor_id())
        prepare_decoder()
    inbox: OwnPhoto = state["photo_inbox"]
    held = inbox.held
    if state.get("had_photo") and not held:
        forget_upload("mask_file")  # it may show as much as the photograph did
    state["had_photo"] = held is not None
    data = {
        "url": inbox.url,
        "held": held and held[0],
        "mostBytes": inbox.most_bytes,
        "accept": ",".join(f".{suffix}" for suffix in READ_SUFFIXES),
    }
    component("opener")(key="opener", data=data, width="content", on_sent_change=lambda: None)
    return held
