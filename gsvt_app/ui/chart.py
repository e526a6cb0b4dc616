"""Putting a figure on the page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import orjson
import plotly
import streamlit as st
from streamlit.components.v1 import declare_component

from .components import source_of
from .controls import IN_URL
from .figure import Chart


def show(chart: Chart, key: str, alt: str, position: str | None = None) -> None:
    """`position` is the key of the control that is told where the chart's slider comes to rest."""
    data = {"name": key, "alt": alt, **chart.to_dict()}
    reported = f"reported:{key}"

    def keep(value: float) -> None:
        if position:
            st.session_state[position] = st.session_state[reported] = value

    if position:
        if st.session_state.get(reported) != st.session_state.get(position):
            st.session_state.pop(reported, None)
        data["slider"] |= {
            "echo": reported in st.session_state,
            "resets": st.session_state.get("scrolls", 0),  # each question that sets the page up
        }
    plot(key, data, keep)


def slider_position(key: str, highest: float) -> float | None:
    """Where a chart's slider was left. A hidden control holds it, so that the link does too."""
    with st.container(key=f"unseen_{key}"):
        return st.number_input(key, 0.0, highest, None, key=key, **IN_URL)


def plot(key: str, data: dict[str, Any], on_rest: Callable[[float], None]) -> None:
    """`st.plotly_chart` would build the chart anew at every change, which is slow and flickers."""

    def report() -> None:
        if (value := st.session_state[key].get("rest")) is not None:
            on_rest(float(value))

    mount = st.components.v2.component(
        "gsvt_chart", css=source_of("chart.css"), js=source_of("chart.js"), isolate_styles=False
    )
    content = orjson.dumps(data | {"library": _plotly_url()}, option=orjson.OPT_SERIALIZE_NUMPY)
    mount(key=key, data=content, on_rest_change=report)


@st.cache_resource(show_spinner=False)
def _plotly_url() -> str:
    """The plotly package's copy of plotly.js. Only a v1 component can serve such a folder."""
    folder = declare_component("plotly", Path(plotly.__file__).parent / "package_data")
    return f"component/{folder.name}/plotly.min.js?{plotly.__version__}"
