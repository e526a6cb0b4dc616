"""The race between solvers, and the surrogates that explain it."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.race import Lap
from gsvt_core.experiments.surrogates import surrogates

from .style import (
    GREY,
    SOLVERS,
    Chart,
    Look,
    Spec,
    axis,
    bars,
    dots,
    line,
    log_axis,
    rule,
    scrubber,
)

Histories = Mapping[str, Sequence[Lap]]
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
        log_axis("objective F") | {"tickformat": ".3~s"},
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


@lru_cache(maxsize=32)
def surrogate_panel(penalty: Penalty, mu: float) -> Chart:
    x, starts = np.linspace(0, 4.5, 61), np.linspace(0.05, 4.4, 30)
    frames = []
    for start in starts:
        view = surrogates(penalty, mu, start, x)
        frames.append(
            [
                line(x, view.gpg, Look("GPG's bound", SOLVERS["gpg"].colour)),
                line(x, view.irnn, Look("IRNN's bound", SOLVERS["irnn"].colour, "dash")),
                dots([start], [view.at_start], Look("now", GREY), size=11),
                dots(
                    *view.gpg_next, Look("GPG's step", SOLVERS["gpg"].colour), "triangle-down", 11
                ),
                dots(
                    *view.irnn_next,
                    Look("IRNN's step", SOLVERS["irnn"].colour),
                    "triangle-down-open",
                    11,
                ),
            ]
        )
    low, high = float(view.objective.min()), float(view.objective.max())
    return Chart(
        [line(x, view.objective, Look("true objective F", GREY), 5, opacity=0.6), *frames[2]],
        frames,
        xaxis=axis("one singular value x", range=[0, 4.5]),
        yaxis=axis("cost", range=[low - 0.15 * (high - low), high + 0.5 * (high - low)]),
        height=430,
        hovermode=False,
        **scrubber([f"{start:.2f}" for start in starts], 2, "now at x = "),
    )
