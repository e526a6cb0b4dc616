"""Putting a chart or some matrices among Streamlit's own widgets."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..lesson.charts import Chart
from ..lesson.matrices import Matrices
from ..server.figures import encode
from .components import component
from .window import chart_scale


def show(
    part: Chart | Matrices,
    key: str,
    alt: str,
    *,
    on_event: Callable[[Any], None] | None = None,
    cursor: Any = None,
) -> None:
    """`alt` is what it shows, in a sentence, for a screen reader.

    `cursor` is the chosen (heat map's `meta`, row, column), which a click or a key then moves.
    `st.plotly_chart` would build a chart anew at every change, which is slow and flickers.
    """
    data = {"kind": part.kind, "name": key, "alt": alt, "scale": chart_scale(), "cursor": cursor}

    def receive() -> None:
        if on_event and (event := st.session_state[key].get("event")) is not None:
            on_event(event)

    component("part")(key=key, data=encode(part.to_dict() | data), on_event_change=receive)
