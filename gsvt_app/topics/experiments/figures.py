"""The paper's Figure 3, and the phase diagram."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gsvt_core.experiments.sweeps import Sweep, largest_recoverable_rank

from ...ui.figure import Chart, Spec, axis, line, log_axis, rule
from ...ui.phase import success_map
from ...ui.style import RED, SOLVERS, Look


def _by_entrant(rows: pd.DataFrame) -> Iterator[tuple[Look, pd.DataFrame]]:
    return (
        (look, part) for name, look in SOLVERS.items() if len(part := rows[rows.entrant == name])
    )


def _with_band(
    look: Look, x: pd.Series, y: pd.Series, low: pd.Series, high: pd.Series
) -> list[Spec]:
    outline = np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]])
    quiet: Spec = {"showlegend": False, "hoverinfo": "skip", "legendgroup": look.label}
    return [
        line(*outline, look, 0, fill="toself", fillcolor=look.tint(0.12), **quiet),
        line(x, y, look, mode="lines+markers", legendgroup=look.label),
    ]


def success_against_rank(rows: pd.DataFrame, sweep: Sweep) -> Chart:
    limit = largest_recoverable_rank(sweep.size, sweep.shares[0])
    traces = [
        trace
        for look, part in _by_entrant(rows)
        for trace in _with_band(
            look, part["rank"], part.success, part.success_low, part.success_high
        )
    ]
    note = {"text": "limit", "x": limit, "y": 0.5, "xanchor": "left", "showarrow": False}
    up = axis("trials recovered", tickformat=".0%", range=[-0.03, 1.03])
    return Chart(
        traces, xaxis=axis("true rank"), yaxis=up, shapes=[rule(limit)], annotations=[note]
    )


def error_against_rank(rows: pd.DataFrame) -> Chart:
    traces = [
        trace
        for look, p in _by_entrant(rows)
        for trace in _with_band(
            look,
            p["rank"],
            p.error,
            (p.error - p.error_margin).clip(p.error / 10),
            p.error + p.error_margin,
        )
    ]
    return Chart(traces, xaxis=axis("true rank"), yaxis=log_axis("mean relative error", rows.error))


def objective_against_iteration(rows: pd.DataFrame) -> Chart:
    traces = [
        line(part.iteration, part.objective, look)
        for look, part in _by_entrant(rows[rows.iteration > 0])
    ]
    return Chart(
        traces,
        xaxis=axis("iteration"),
        yaxis=log_axis("objective F", rows.objective[rows.iteration > 0]),
    )


def phase_diagram(rows: pd.DataFrame, size: int) -> Chart:
    cells = success_map(rows, "observed")
    shares = np.linspace(0.05, 0.95, 60)
    limit = [largest_recoverable_rank(size, share) for share in shares]
    traces = [
        cells,
        line(shares, limit, Look("as many unknowns as observations", RED), showlegend=True),
    ]
    ranks = sorted(set(rows["rank"].tolist()))
    up = axis("true rank", range=[0, ranks[-1] + 2], tickvals=ranks, showgrid=False)
    return Chart(traces, xaxis=axis("share of entries observed", tickformat=".0%"), yaxis=up)
