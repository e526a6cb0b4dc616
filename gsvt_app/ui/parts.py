"""Putting charts and the other parts of a scene on the page."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import streamlit as st

from ..server.scenes import DRAWINGS, Drawing, Part, Scene, encode, within
from .components import component
from .controls import spans
from .window import is_projecting

_PROJECTOR_SCALE = 1.3
_CACHED_SCENES = 128  # every visitor opens on the same dozen, and each takes up to 1 MB


def show(part: Part, key: str, alt: str = "", **options: Any) -> None:
    """Put a part on the page. `alt` is what it shows, in a sentence, for a screen reader.

    `st.plotly_chart` would build a chart anew at every change, which is slow and flickers.
    """
    _mount(part.kind, part.to_dict(), key, alt, **options)


def _mount(
    kind: str,
    content: dict[str, Any],
    key: str,
    alt: str,
    *,
    position: str | None = None,
    on_event: Callable[[Any], None] | None = None,
    live: dict[str, Any] | None = None,
    cursor: Any = None,
) -> None:
    """`position` is the key of the control that is told where the part's own slider comes to rest.

    `cursor` is the chosen (heat map's `meta`, row, column), which a click or a key then moves.
    """
    state, reported = st.session_state, f"reported:{key}"
    scale = _PROJECTOR_SCALE if is_projecting() else 1
    data = {"name": key, "alt": alt, "scale": scale, "live": live, "cursor": cursor, **content}

    def receive() -> None:
        if (event := state[key].get("event")) is None:
            return
        if isinstance(event, dict):  # settings that a handle, a pen or a player has moved
            state.update({name: within(spans()[name], value) for name, value in event.items()})
        elif position:
            state[position] = state[reported] = within(spans()[position], event)
        elif on_event:
            on_event(event)

    if position and "slider" in data:
        if state.get(reported) != state.get(position):
            state.pop(reported, None)
        data["slider"] = data["slider"] | {"echo": reported in state, "resets": _resets()}
    component(kind)(key=key, data=encode(data), on_event_change=receive)


def _resets() -> int:
    return st.session_state.get("resets", 0)


@dataclass(frozen=True)
class LiveScene:
    parts: dict[str, tuple[str, dict[str, Any]]]  # each one's kind and content
    link: dict[str, Any]

    def show(self, key: str, alt: str = "", **options: Any) -> None:
        _mount(*self.parts[key], key, alt, live=self.link, **options)


def live_scene(draw: Callable[..., Scene], **settings: Any) -> LiveScene:
    """`draw(moving=False, **settings)`, drawn again while one of `settings` is being dragged.

    A setting follows the drag if it is named like its control. `draw` may not use Streamlit.
    """
    moving = {key: spans()[key] for key in settings if key in spans()}
    slot = f"scene:{draw.__module__}.{draw.__name__}"
    token, _ = st.session_state.get(slot) or (secrets.token_urlsafe(12), None)
    DRAWINGS[token] = drawing = Drawing(draw, settings, moving)
    st.session_state[slot] = token, drawing
    values = {key: settings[key] for key in moving}
    link = {"url": f"api/scene/{token}", "values": values, "resets": _resets()}
    return LiveScene(_at_rest(draw, **settings), link)


@lru_cache(maxsize=_CACHED_SCENES)
def _at_rest(draw: Callable[..., Scene], **settings: Any) -> dict[str, tuple[str, dict[str, Any]]]:
    parts = draw(moving=False, **settings)
    return {name: (part.kind, part.to_dict()) for name, part in parts.items()}
