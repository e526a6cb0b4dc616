"""Putting a figure on the page."""

import streamlit as st

from .components import update_plots
from .figures.style import Chart


def show(chart: Chart, key: str, alt: str) -> None:
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage", "zoom2d", "resetScale2d"]],
        "toImageButtonOptions": {"format": "svg", "filename": key},
        # A new value resets the chart's own slider when a question sets the page up.
        "questionsTried": st.session_state.get("scrolls", 0),
    }
    st.plotly_chart(chart, key=key, alt=alt, config=config)


def feed(**charts: Chart) -> None:
    """Give new data to the charts already shown under these keys.

    Streamlit would build each anew, which flickers when done several times a second.
    """
    update_plots({key: chart.to_dict()["data"] for key, chart in charts.items()})
