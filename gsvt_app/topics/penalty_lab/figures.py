"""The maps, and the views of one cell."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.landscape import THRESHOLDS
from gsvt_core.thresholding import svd

from ...lesson.charts import Chart, Spec, axis, bars, dots, line, log_ticks, panel_title
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.penalties import IDENTITY, prox_curve
from ...lesson.spectra import GIVEN
from ...lesson.style import Look, penalty_look
from .maps import Maps
from .task import Place, Result, Study

_SPAN = 4  # errors above this many times the least share the darkest colour
_SMALL = {"margin": {"l": 42, "r": 6, "t": 26, "b": 42}, "height": 230}
_TIGHT = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
_DASHES = ("solid", "dash", "dot", "dashdot")


def _spread(errors: Array) -> Array:
    """Until a cell has its own result, it shows the nearest."""
    if np.isnan(errors).all():
        return errors
    return errors[tuple(ndimage.distance_transform_edt(np.isnan(errors), None, False, True))]


def error_maps(maps: Maps, chosen: Place | None, columns: int, finished: bool) -> Chart:
    thresholds, traces, titles = maps.study.task.thresholds, [], []
    layout: Spec = {}
    least = min((result.error for result in maps.results.values()), default=0.1)
    for index, (family, errors) in enumerate(maps.errors.items()):
        n, rows = str(index + 1) if index else "", range(len(errors))
        on: Spec = {"xaxis": f"x{n}", "yaxis": f"y{n}"}
        shown = errors if finished else _spread(errors)
        labels = [maps.shape_text(family, row) for row in rows]
        words = [
            [
                f"threshold {at:g}<br>{label}<br>"
                + ("no result yet" if np.isnan(error) else f"error {error:.1%}")
                for at, error in zip(thresholds, row, strict=True)
            ]
            for label, row in zip(labels, errors, strict=True)
        ]
        traces.append(
            {
                "type": "heatmap",
                "z": np.log10(shown).round(4).tolist(),
                "y": np.arange(len(errors) + 1) - 0.5,
                "text": words,
                "hoverinfo": "text",
                "meta": family,
                "coloraxis": "coloraxis",
                **on,
            }
        )
        best = maps.best.get(family)
        for place, symbol, size in ((best, "star", 10), (chosen, "square-open", 17)):
            if place and place[0] == family:
                mark = dots([place[2]], [place[1]], Look("", "#D9552B"), symbol, size, **on)
                traces.append(mark | {"hoverinfo": "skip"})
        last_row = index + columns >= len(maps.errors)
        layout[f"xaxis{n}"] = axis(
            "threshold b*" * last_row,
            range=[-0.5, THRESHOLDS - 0.5],
            tickvals=[1, 6, 11],
            ticktext=[f"{thresholds[at]:.2g}" for at in (1, 6, 11)],
        )
        layout[f"yaxis{n}"] = axis(
            range=[-0.5, len(errors) - 0.5],
            tickvals=list(rows[::3]),
            ticktext=[label.replace(" = ", " ") for label in labels[::3]],
            tickfont={"size": 11},
            ticks="",
            showgrid=False,
            zeroline=False,
        )
        titles.append(
            panel_title(family + (f": {maps.results[best].error:.1%}" if best else ""), n)
            | {"font": {"size": 13}}
        )
    ticks, count = log_ticks(least, _SPAN * least), -(-len(maps.errors) // columns)
    return Chart(
        traces,
        grid={
            "rows": count,
            "columns": columns,
            "pattern": "independent",
            "xgap": 0.38,
            "ygap": 0.38,
        },
        coloraxis={
            "colorscale": "Cividis",
            "reversescale": True,
            "cmin": np.log10(least),
            "cmax": np.log10(_SPAN * least),
            "colorbar": {
                "title": {"text": "error"},
                "tickvals": np.log10(ticks).tolist(),
                "ticktext": [f"{100 * tick:g}%" for tick in ticks],
                "thickness": 10,
                "xpad": 8,
                "outlinewidth": 0,
            },
        },
        annotations=titles,
        margin={"l": 50, "r": 10, "t": 24, "b": 44},
        height=150 * count + 35,
        showlegend=False,
        **layout,
    )


def pictures(study: Study, result: Result) -> Matrices:
    task, grey, found = study.task, study.kind == "Inpainting", result.estimate.astype(float)
    matrices = {"Truth": task.truth, "Given": task.seen, "Result": found}
    pictures = [MatrixPicture(title, matrix, grey=grey) for title, matrix in matrices.items()]
    pictures.append(MatrixPicture("Result − truth", found - task.truth))
    return Matrices(pictures, 2.5 * task.truth.std(), side=170, columns=2)


def spectrum(study: Study, family: str, result: Result) -> Chart:
    count = min(max(len(result.spectrum) + 2, 10), len(study.task.truth))
    places, truth = np.arange(1, count + 1), svd(study.task.truth)[1][:count]
    found = line(
        places,
        np.pad(result.spectrum, (0, count))[:count],
        penalty_look(family),
        mode="lines+markers",
    )
    traces = [bars(places, truth, Look("truth", GIVEN.colour)), found | {"name": "result"}]
    return Chart(
        traces,
        xaxis=axis("singular values"),
        yaxis=axis(),
        legend=_TIGHT,
        hovermode="x unified",
        **_SMALL,
    )


def prox_curves(named: Sequence[tuple[str, str, Penalty]]) -> Chart:
    """From (family, name, penalty). Two of one family are told apart by their dashes."""
    up_to = 3.5 * max(penalty.b_star() for *_, penalty in named)
    traces = [line([0, up_to], [0, up_to], IDENTITY, 1.5, showlegend=False)]
    for index, (family, name, penalty) in enumerate(named):
        look, twins = penalty_look(family), sum(each[0] == family for each in named[:index])
        dash = [look.dash, *(each for each in _DASHES if each != look.dash)][twins % len(_DASHES)]
        traces.append(line(*prox_curve(penalty, up_to)[:2], Look(name, look.colour, dash)))
    return Chart(
        traces,
        xaxis=axis("singular value b"),
        yaxis=axis("Prox(b)"),
        showlegend=len(named) > 1,
        **_SMALL,
    )
