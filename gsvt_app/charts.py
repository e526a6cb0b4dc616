"""Putting a figure on the page."""

import streamlit as st

from .figures.style import Chart


def show(chart: Chart, key: str, alt: str) -> None:
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"format": "svg", "filename": key},
    }
    st.plotly_chart(chart, key=key, alt=alt, config=config)
