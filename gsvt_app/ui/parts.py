"""Putting charts and the other parts of a scene on the page."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ..server.scenes import DRAWINGS, Drawing, Part, Scene, encode
from .components import component
from .controls import IN_URL, spans
from .window import is_projecting

_PROJECTOR_SCALE = 1.45


def show(
    part: Part,
    key: str,
    alt: str = "",
    *,
    position: str | None = None,
    on_event: Callable[[Any], None] | None = None,
    live: dict[str, Any] | None = None,
    cursor: Any = None,
) -> None:
    """`position` is the key of the control that is told where the part's own slider comes to rest.

    `cursor` is the chosen (heat map's `meta`, row, column), which a click or a key then moves.

    `st.plotly_chart` would build a chart anew at every change, which is slow and flickers.
    """
    state, reported = st.session_state, f"reported:{key}"
    scale = _PROJECTOR_SCALE if is_projecting() else 1
    data = {"name": key, "alt": alt, "scale": scale, "live": live, **part.to_dict()}
    data["cursor"] = cursor

    def receive() -> None:
        if (event := state[key].get("event")) is None:
            return
        if position:
            low, high = spans()[position]
            state[position] = state[reported] = type(low)(min(max(event, low), high))
        elif on_event:
            on_event(event)

    if position and "slider" in data:
        if state.get(reported) != state.get(position):
            state.pop(reported, None)
        # `resets` counts the questions that have set the page up.
        data["slider"].update(echo=reported in state, resets=state.get("scrolls", 0))
    component(part.kind)(key=key, data=encode(data), on_event_change=receive)


@dataclass(frozen=True)
class LiveScene:
    parts: Scene
    link: dict[str, Any]

    def show(self, key: str, alt: str = "", **more: Any) -> None:
        show(self.parts[key], key, alt, live=self.link, **more)


def live_scene(
    draw: Callable[..., Scene], *, on_release: tuple[str, ...] = (), **settings: Any
) -> LiveScene:
    """`draw(moving=False, **settings)`, drawn again while a slider among `settings` is dragged.

    `draw` may not use Streamlit. `on_release` names the sliders too costly to follow.
    """
    moving = {key: spans()[key] for key in settings if key in spans() and key not in on_release}
    slot = f"scene:{draw.__module__}.{draw.__name__}"
    token, _ = st.session_state.get(slot) or (secrets.token_urlsafe(12), None)
    DRAWINGS[token] = drawing = Drawing(draw, settings, moving)
    st.session_state[slot] = token, drawing
    values, resets = {key: settings[key] for key in moving}, st.session_state.get("scrolls", 0)
    link = {"url": f"api/scene/{token}", "values": values, "resets": resets}
    return LiveScene(draw(moving=False, **settings), link)


def position_of(key: str, highest: Any, default: Any = None) -> Any:
    """Where a part's own slider was left. A hidden control holds it, so that the link does too."""
    lowest = type(highest)(0)
    spans()[key] = lowest, highest
    with st.container(key=f"unseen_{key}"):
        return st.number_input(key, lowest, highest, default, key=key, **IN_URL)
