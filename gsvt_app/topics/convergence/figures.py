"""The race between solvers, and the surrogates that explain it."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.race import Lap
from gsvt_core.experiments.surrogates import surrogates

from ...ui.figure import Chart, Slider, Spec, axis, bars, dots, line, log_axis, rule
from ...ui.style import GREY, SOLVERS, Look

Histories = Mapping[str, Sequence[Lap]]
SURROGATE_REACH = 4.5
_DRAWN = 150


def _curves(
    histories: Histories, by_time: bool, measure: Callable[[Lap], float], up: Spec, **layout: object
) -> Chart:
    traces = []
    for solver, laps in histories.items():
        thinned = [*laps[:20], *laps[20 :: len(laps) // _DRAWN + 1], laps[-1]]
        x = [lap.record.seconds if by_time else lap.record.iteration for lap in thinned]
        y = [measure(lap) for lap in thinned]
        traces += [
            line(x, y, SOLVERS[solver]),
            dots(x[-1:], y[-1:], SOLVERS[solver], size=5, showlegend=False),
        ]
    across = axis("solver's seconds" if by_time else "iteration", rangemode="tozero")
    return Chart(traces, xaxis=across, yaxis=up, height=225, showlegend=True, **layout)


def objective(histories: Histories, by_time: bool) -> Chart:
    return _curves(
        histories,
        by_time,
        lambda lap: lap.final_objective,
        log_axis("objective F", tickformat=".3~s"),
    )


def error(histories: Histories, by_time: bool) -> Chart:
    return _curves(histories, by_time, lambda lap: lap.error, log_axis("true error"))


def rank(histories: Histories, by_time: bool, true_rank: int) -> Chart:
    up = axis("rank (dotted: true)", rangemode="tozero")
    return _curves(
        histories, by_time, lambda lap: lap.record.rank, up, shapes=[rule(true_rank, "y")]
    )


def spectrum(histories: Histories, truth: Array) -> Chart:
    places = np.arange(1, len(truth) + 1)
    traces = [bars(places, truth, Look("truth", GREY), opacity=0.35)]
    for solver, laps in histories.items():
        traces.append(
            line(places, np.pad(laps[-1].spectrum, (0, len(truth)))[: len(truth)], SOLVERS[solver])
        )
    return Chart(
        traces,
        xaxis=axis("singular value, largest first"),
        yaxis=axis("size"),
        height=225,
        showlegend=True,
    )


@lru_cache(maxsize=8)
def surrogate_panel(penalty: Penalty, mu: float, start: float) -> Chart:
    x, starts = np.linspace(0, SURROGATE_REACH, 61), np.linspace(0.05, 4.4, 30)
    views = [surrogates(penalty, mu, now, x) for now in starts]
    gpg, irnn = SOLVERS["gpg"].colour, SOLVERS["irnn"].colour
    frames = [
        [
            line(x, view.gpg, Look("GPG's bound", gpg)),
            line(x, view.irnn, Look("IRNN's bound", irnn, "dash")),
            dots([now], [view.at_start], Look("now", GREY), size=11),
            dots(*view.gpg_next, Look("GPG's step", gpg), "triangle-down", 11),
            dots(*view.irnn_next, Look("IRNN's step", irnn), "triangle-down-open", 11),
        ]
        for now, view in zip(starts, views, strict=True)
    ]
    cost = views[0].objective
    low, high = float(cost.min()), float(cost.max())
    return Chart(
        [line(x, cost, Look("true objective F", GREY), 5, opacity=0.6)],
        Slider("x", starts.tolist(), frames, start),
        xaxis=axis("one singular value x", range=[0, SURROGATE_REACH]),
        yaxis=axis("cost", range=[low - 0.15 * (high - low), high + 0.5 * (high - low)]),
        hovermode=False,
    )
