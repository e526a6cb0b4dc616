"""Figures for ratings and tables."""

from collections.abc import Sequence
from html import escape

import numpy as np

from gsvt_core import L1, Logarithm
from gsvt_core.imputation import Check
from gsvt_core.ratings import PathPoint

from .chart import Chart, axis, bars, dots, line, log_axis
from .style import BLUE, GREY, Look, penalty_look


def penalty_path(path: Sequence[PathPoint], validation: bool) -> Chart:
    traces = []
    for index, gamma in enumerate(dict.fromkeys(point.gamma for point in path)):
        points, look = [point for point in path if point.gamma == gamma], penalty_look(L1.label)
        if gamma:
            dash = ("solid", "dot", "dashdot")[(index - 1) % 3]
            look = Look(f"log, γ = {gamma:.2g}", penalty_look(Logarithm.label).colour, dash)
        errors = [point.validation_rmse if validation else point.training_rmse for point in points]
        ranks = [f"rank {point.rank}" for point in points]
        name = look.label if gamma else "nuclear norm"
        traces.append(
            line([point.slope for point in points], errors, look, name=name, hovertext=ranks)
        )
    if validation and path:
        best = min(path, key=lambda point: point.validation_rmse)
        traces.append(dots([best.slope], [best.validation_rmse], Look("best", GREY), "star", 11))
    across = log_axis("penalty strength: λ falls to the right", autorange="reversed")
    up = axis("RMSE on validation ratings" if validation else "RMSE on training ratings")
    return Chart(traces, xaxis=across, yaxis=up, height=310, showlegend=True)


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
