"""Putting a figure on the page."""

import streamlit as st

from .components import plot
from .controls import IN_URL
from .figures.chart import Chart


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
