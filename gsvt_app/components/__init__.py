"""The few things that must happen in the browser. None of them does any mathematics."""

import base64
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import orjson
import plotly
import streamlit as st
from streamlit import runtime
from streamlit.components.v1 import declare_component


@cache
def _source(*names: str) -> str:
    return "\n".join((Path(__file__).parent / name).read_text("utf-8") for name in names)


def _stage(name: str) -> Callable[..., Any]:
    return st.components.v2.component(
        f"gsvt_{name}", css=_source("stage.css"), js=_source("stage.js", f"{name}.js")
    )


def watch_window(scroll_to: str | None) -> None:
    """Report whether the page is narrow, and show the element whose key is `scroll_to`."""
    mount = st.components.v2.component("gsvt_window", js=_source("window.js"))
    st.session_state["scrolls"] = st.session_state.get("scrolls", 0) + (scroll_to is not None)
    data = {"narrow": is_narrow(), "scrolls": st.session_state["scrolls"], "target": scroll_to}
    mount(key="window", data=data, on_narrow_change=_note_width)


def _note_width() -> None:
    st.session_state["narrow"] = bool(st.session_state["window"].get("narrow"))


def is_narrow() -> bool:
    return bool(st.session_state.get("narrow"))


def plot(key: str, data: dict[str, Any], on_rest: Callable[[float], None]) -> None:
    """`st.plotly_chart` would build the chart anew at every change, which is slow and flickers."""

    def report() -> None:
        if (value := st.session_state[key].get("rest")) is not None:
            on_rest(float(value))

    mount = st.components.v2.component(
        "gsvt_chart", css=_source("chart.css"), js=_source("chart.js"), isolate_styles=False
    )
    content = orjson.dumps(data | {"library": _plotly_url()}, option=orjson.OPT_SERIALIZE_NUMPY)
    mount(key=key, data=content, on_rest_change=report)


@st.cache_resource(show_spinner=False)
def _plotly_url() -> str:
    """The plotly package's copy of plotly.js. Only a v1 component can serve such a folder."""
    folder = declare_component("plotly", Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js?{plotly.__version__}"


def _served(url: str, slot: str) -> str:
    """A large data URL as an ordinary one, so that it is not sent again with every change."""
    if len(url) < 5_000 or not runtime.exists():
        return url
    kind, _, content = url.removeprefix("data:").partition(";base64,")
    files = runtime.get_instance().media_file_mgr
    return files.add(base64.b64decode(content), kind, slot).lstrip("/")


def painter(
    key: str,
    picture_url: str,
    mask_url: str,
    size: tuple[int, int],
    strokes: list[Any],
    inverted: bool,
    on_paint: Callable[[Any], None],
) -> None:
    """Strokes are {"erase", "width", "points"} in the picture's own pixels, however it is shown."""
    data = {
        "picture": _served(picture_url, key),
        "mask": mask_url,
        "size": size,
        "strokes": strokes,
        "inverted": inverted,
    }
    _stage("painter")(
        key=key, data=data, on_strokes_change=lambda: on_paint(st.session_state[key].get("strokes"))
    )


def wipe(key: str, size: tuple[int, int], before: tuple[str, str], after: tuple[str, str]) -> None:
    """Two (label, URL) pictures, with a divider to drag."""
    sides = {"before": before, "after": after}
    data = {side: (label, _served(url, key + side)) for side, (label, url) in sides.items()}
    _stage("wipe")(key=key, data={"size": size, **data})


def point_picker(
    key: str,
    url: str,
    size: tuple[int, int],
    point: tuple[int, int],
    boxes: Sequence[Sequence[int]],
    on_pick: Callable[[Any], None],
) -> None:
    """`boxes` are (x, y, side); the first is highlighted."""
    data = {"picture": _served(url, key), "size": size, "point": point, "boxes": boxes}
    _stage("picker")(
        key=key, data=data, on_point_change=lambda: on_pick(st.session_state[key].get("point"))
    )
