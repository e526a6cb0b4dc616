"""The error in each column."""

from collections.abc import Sequence
from html import escape

import numpy as np

from gsvt_core.imputation import Check

from ...ui.figure import Chart, axis, bars
from ...ui.style import BLUE, GREY, Look


def errors_by_column(check: Check, names: Sequence[str]) -> Chart:
    places = np.arange(len(names))
    errors = np.array([check.errors(column) for column in range(len(names))])
    traces = [
        bars(places, errors[:, 0], Look("low rank", BLUE)),
        bars(places, errors[:, 1], Look("column mean", GREY)),
    ]
    # Plotly reads a little HTML, and only these three entities.
    labels = [escape(name if len(name) <= 30 else name[:29] + "…", quote=False) for name in names]
    across = {"tickvals": places.tolist(), "ticktext": labels, "automargin": True}
    return Chart(traces, xaxis=across, yaxis=axis("error, in standard deviations"), height=320)
