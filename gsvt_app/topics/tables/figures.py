"""The error in each column."""

from collections.abc import Sequence
from html import escape

import numpy as np

from gsvt_core.imputation import ColumnVerdict

from ...lesson.charts import Chart, axis, bars, rule
from ...lesson.style import BLUE, Look


def errors_by_column(columns: Sequence[tuple[str, ColumnVerdict]]) -> Chart:
    names, places = [name for name, _ in columns], np.arange(len(columns))
    shares = [each.error / each.baseline if each.baseline > 0 else np.nan for _, each in columns]
    # Plotly reads a little HTML, and only these three entities.
    labels = [escape(name if len(name) <= 30 else name[:29] + "…", quote=False) for name in names]
    across = {"tickvals": places.tolist(), "ticktext": labels, "automargin": True}
    up = axis("error, against the mean's", tickformat=".0%", hoverformat=".0%", range=[0, 1.3])
    return Chart(
        [bars(places, shares, Look("error", BLUE))],
        xaxis=across,
        yaxis=up,
        shapes=[rule(1, "y")],
        height=300,
    )
