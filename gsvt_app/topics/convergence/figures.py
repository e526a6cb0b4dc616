"""The race between solvers, and the surrogates that explain it."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.race import Lap
from gsvt_core.experiments.surrogates import surrogates

from ...ui.figure import Chart, Handle, Slider, Spec, axis, bars, dots, line, log_axis, rule
from ...ui.style import GREY, SOLVERS, Look
from ...ui.tiles import Tile, Tiles

Histories = Mapping[str, Sequence[Lap]]
SURROGATE_REACH = 4.5
_DRAWN = 150
_SMALL: Spec = {"height": 215, "showlegend": True, "margin": {"l": 60, "r": 10, "t": 30, "b": 42}}


def _curves(
    histories: Histories, ghost: Histories, by_time: bool, measure: Callable[[Lap], float]
) -> tuple[list[Spec], Spec]:
    traces = []
    for faded, run in ((True, ghost), (False, histories)):
        for solver, laps in run.items():
            thinned = [*laps[:20], *laps[20 :: len(laps) // _DRAWN + 1], laps[-1]]
            x = [lap.record.seconds if by_time else lap.record.iteration for lap in thinned]
            y, look = [measure(lap) for lap in thinned], SOLVERS[solver]
            if faded:
                traces.append(
                    line(x, y, look, 5, opacity=0.25, showlegend=False, name=f"{look.label}, ghost")
                )
            else:
                traces += [line(x, y, look), dots(x[-1:], y[-1:], look, size=5, showlegend=False)]
    across = axis("solver's seconds" if by_time else "iteration", rangemode="tozero")
    return traces, {"xaxis": across, **_SMALL}


def progress(
    histories: Histories, ghost: Histories, by_time: bool, true_rank: int
) -> dict[str, Chart]:
    charts = {}
    for key, title, measure in (
        ("objective", "objective F", lambda lap: lap.final_objective),
        ("error", "true error", lambda lap: lap.error),
    ):
        traces, layout = _curves(histories, ghost, by_time, measure)
        # The fast solver starts from zero, far above the others, whose gap would then not show.
        framed = [
            t for t in traces if key == "error" or not t["name"].startswith(SOLVERS["auto"].label)
        ]
        shown = np.concatenate([[], *(t["y"] for t in framed), *(t["y"][-1:] for t in traces)])
        up = log_axis(title, shown)
        if len(shown := shown[np.isfinite(shown) & (shown > 0)]):
            low, high = np.log10([shown.min(), shown.max()]).tolist()
            up["range"] = [low - 0.06 * (high - low) - 0.01, high + 0.06 * (high - low) + 0.01]
        charts[key] = Chart(traces, yaxis=up, **layout)
    traces, layout = _curves(histories, ghost, by_time, lambda lap: lap.record.rank)
    up = axis("rank (dotted: true)", rangemode="tozero")
    return charts | {"ranks": Chart(traces, yaxis=up, shapes=[rule(true_rank, "y")], **layout)}


def estimates(histories: Histories, truth: Array, seen: Array) -> Tiles:
    tiles = [Tile("Truth", truth, "its top left corner"), Tile("Known", seen)]
    tiles += [
        Tile(SOLVERS[solver].label, laps[-1].corner.astype(float), f"error {laps[-1].error:.1%}")
        for solver, laps in histories.items()
    ]
    return Tiles(tiles, 2.5 * truth.std(), side=104)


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
        **_SMALL,
    )


@lru_cache(maxsize=8)
def surrogate_panel(penalty: Penalty, mu: float, start: float) -> Chart:
    x, starts = np.linspace(0, SURROGATE_REACH, 61), np.linspace(0.05, 4.4, 59)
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
        Slider("x", starts.tolist(), frames, start, handles=[Handle("The current point", -3, "x")]),
        xaxis=axis("one singular value x", range=[0, SURROGATE_REACH]),
        yaxis=axis("cost", range=[low - 0.15 * (high - low), high + 0.5 * (high - low)]),
    )
