"""The paper's Figure 3, and the phase diagram."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from gsvt_core.checks import Array
from gsvt_core.experiments.sweeps import Sweep, largest_recoverable_rank
from gsvt_core.files.pictures import read_picture

from ...lesson.charts import Chart, Spec, axis, dots, line, log_axis, rule
from ...lesson.style import BLUE, GREY, RED, SOLVERS, Look
from ...locations import ASSETS
from ...samples import stored_result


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
    """One dot for each setting tried. A cell around it would reach across the limit."""
    shares = np.linspace(0.05, 0.95, 60)
    limit = (size - np.sqrt(size**2 - shares * size**2)).tolist()  # r(2n − r) = share · n²
    groups = (
        (rows.success == 1, Look("always recovered", BLUE), "circle"),
        ((rows.success > 0) & (rows.success < 1), Look("sometimes", BLUE), "circle-open-dot"),
        (rows.success == 0, Look("never", GREY), "x-thin"),
    )
    traces = [line(shares, limit, Look("as many unknowns as known entries", RED))]
    for chosen, look, symbol in groups:
        part = rows[chosen]
        words = [
            f"{row.success:.0%} recovered ({row.success_low:.0%} to {row.success_high:.0%})"
            for row in part.itertuples()
        ]
        hover: Spec = {"hovertext": words, "hoverinfo": "text"}
        traces.append(dots(part.share, part["rank"], look, symbol, 12, **hover))
    ranks = sorted(set(rows["rank"].tolist()))
    up = axis("true rank", range=[0, ranks[-1] + 4], tickvals=ranks, showgrid=False)
    return Chart(traces, xaxis=axis("share of entries known", tickformat=".0%"), yaxis=up)


@cache
def repaired_panels(picture: str) -> list[tuple[str, Array]]:
    """Figure 4's stored strip for this picture, cut into (label, pixels)."""
    path = ASSETS / "results" / f"fig4-{picture.lower()}.png"
    scores = [row for row in stored_result("fig4")["rows"] if row["picture"] == picture]
    labels = [f"{SOLVERS[row['entrant']].label}: {row['psnr']:.1f} dB" for row in scores]
    strip = read_picture(path.read_bytes(), path.name).pixels
    return list(
        zip(["Original", "Damaged", *labels], np.hsplit(strip, 2 + len(labels)), strict=True)
    )


def finding(name: str, rows: pd.DataFrame) -> str:
    """What a stored experiment shows, in a sentence."""
    if name == "phase":
        best = rows[rows.success == 1].groupby("share")["rank"].max()
        return (
            f"With {best.index[0]:.0%} of the entries known, every trial is recovered up to rank "
            f"{best.iloc[0]}. With {best.index[-1]:.0%}, that holds up to rank {best.iloc[-1]}."
        )
    opening, measure = {
        "fig3a": (
            "The highest rank at which most trials are recovered is",
            lambda part: f"{part[part.success > 0.5]['rank'].max()}",
        ),
        "fig3b": ("The error at the highest rank is", lambda part: f"{part.error.iloc[-1]:.1%}"),
        "fig3c": ("At the last iteration, F is", lambda part: f"{part.objective.iloc[-1]:,.0f}"),
        "fig4": ("The mean PSNR is", lambda part: f"{part.psnr.mean():.1f} dB"),
    }[name]
    *others, last = (f"**{measure(part)}** for {look.label}" for look, part in _by_entrant(rows))
    return f"{opening} {', '.join(others)} and {last}."
