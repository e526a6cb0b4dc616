"""Pictures to paint on and to compare."""

import base64
from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from .components import component
from .internals import media_url


def _stage(name: str) -> Callable[..., Any]:
    return component(name, css="stage.css")


def served(url: str, slot: str) -> str:
    """A large data URL as an ordinary one, so that it is not sent again with every change."""
    if len(url) < 5_000:
        return url
    kind, _, content = url.removeprefix("data:").partition(";base64,")
    return media_url(base64.b64decode(content), kind, slot) or url


def painter(
    key: str,
    picture_url: str,
    mask_url: str,
    size: tuple[int, int],
    strokes: list[Any],
    inverted: bool,
    on_paint: Callable[[Any], None],
    photo_id: str | None,
) -> None:
    """Strokes are {"erase", "width", "points"} in the picture's own pixels, however it is shown.

    On the visitor's own photograph, which `photo_id` names, the browser keeps the strokes too.
    """
    data = {
        "picture": served(picture_url, key),
        "mask": mask_url,
        "size": size,
        "strokes": strokes,
        "inverted": inverted,
        "photo": photo_id,
    }
    _stage("painter")(
        key=key, data=data, on_strokes_change=lambda: on_paint(st.session_state[key].get("strokes"))
    )


def wipe(
    key: str, size: tuple[int, int], before: tuple[str, str], after: tuple[str, str], opening: float
) -> None:
    """Two (label, URL) pictures, with a divider to drag. It starts at `opening`, in per cent."""
    sides = {"before": before, "after": after}
    data = {side: (label, served(url, key + side)) for side, (label, url) in sides.items()}
    _stage("wipe")(key=key, data={"size": size, "opening": opening, **data})


def gallery(key: str, size: tuple[int, int], pictures: Sequence[tuple[str, str]]) -> None:
    """(label, URL) pictures of one scene, side by side."""
    shown = [(label, served(url, f"{key}{at}")) for at, (label, url) in enumerate(pictures)]
    _stage("gallery")(key=key, data={"size": size, "pictures": shown})
