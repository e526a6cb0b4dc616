"""The race between solvers, on one large chart."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.experiments.race import Lap

from ...lesson.charts import Chart, Spec, axis, bars, dots, line, log_axis, rule
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.style import GREY, SOLVERS, Look

Histories = Mapping[str, Sequence[Lap]]
VIEWS = ("F above its lowest", "F itself", "Error", "Rank", "Singular values")
_DRAWN = 200  # points of a curve, beyond its first twenty
_SMALLEST_GAP = 1e-7  # as a share of F; the solvers stop at about this precision
_LAYOUT: Spec = {"height": 325, "showlegend": True, "margin": {"l": 70, "r": 10, "t": 30, "b": 42}}


def _curves(histories: Histories, by_time: bool, measure: Callable[[Lap], float]) -> list[Spec]:
    traces = []
    for solver, laps in histories.items():
        thinned = [*laps[:20], *laps[20 :: len(laps) // _DRAWN + 1], laps[-1]]
        x = [lap.record.seconds if by_time else lap.record.iteration for lap in thinned]
        y, look = [measure(lap) for lap in thinned], SOLVERS[solver]
        traces += [line(x, y, look, 3), dots(x[-1:], y[-1:], look, size=6, showlegend=False)]
    return traces


def _measure(view: str, lowest: float) -> tuple[str, Callable[[Lap], float]]:
    measures: dict[str, tuple[str, Callable[[Lap], float]]] = {
        VIEWS[0]: (
            "F minus the lowest F reached",
            lambda lap: max(lap.final_objective - lowest, _SMALLEST_GAP * abs(lowest)),
        ),
        VIEWS[1]: ("objective F", lambda lap: lap.final_objective),
        VIEWS[2]: ("distance from the truth", lambda lap: lap.error),
        VIEWS[3]: ("rank (dotted: the true one)", lambda lap: lap.record.rank),
    }
    return measures[view]


def progress(
    view: str,
    run: tuple[Histories, float],
    ghost: tuple[Histories, float],
    by_time: bool,
    rank: int,
) -> Chart:
    """`run` and `ghost` each come with the lowest F that any of their solvers reaches."""
    title, measure = _measure(view, run[1])
    faded = {"opacity": 0.25, "showlegend": False}
    earlier = _curves(ghost[0], by_time, _measure(view, ghost[1])[1])[::2]
    traces = [each | faded | {"name": f"{each['name']}, earlier"} for each in earlier]
    traces += _curves(run[0], by_time, measure)
    across = axis("solver's seconds" if by_time else "iteration", rangemode="tozero")
    if view == "Rank":
        up = axis(title, rangemode="tozero")
        return Chart(traces, xaxis=across, yaxis=up, shapes=[rule(rank, "y")], **_LAYOUT)
    shown = np.concatenate([[], *(trace["y"] for trace in traces)])
    return Chart(traces, xaxis=across, yaxis=log_axis(title, shown), **_LAYOUT)


def estimates(histories: Histories, truth: Array, seen: Array) -> Matrices:
    pictures = [MatrixPicture("Truth", truth, "its top left corner"), MatrixPicture("Known", seen)]
    pictures += [
        MatrixPicture(
            SOLVERS[solver].label, laps[-1].corner.astype(float), f"error {laps[-1].error:.1%}"
        )
        for solver, laps in histories.items()
    ]
    alt = "The top left corner of the truth and of each solver's estimate."
    return Matrices(pictures, 2.5 * truth.std(), alt, side=130)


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
        **_LAYOUT,
    )
