"""Singular values before and after thresholding."""

from functools import lru_cache

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, shrink_at

from .chart import Chart, Slider, Spec, axis, bars, dots, line, log_axis, rule
from .style import GREEN, GREY, RED, SOLVERS, VIOLET, Look, penalty_look

_GIVEN, _TRUTH = Look("noisy", "#A9B0BA"), Look("true size", "#7C8592")
_RANKS = axis("singular value, largest first")


def _named(penalty: Penalty, nuclear: bool) -> Look:
    look = penalty_look(L1.label if nuclear else penalty.label)
    return Look(
        "nuclear norm (SVT)" if nuclear else f"{penalty.label} (GSVT)", look.colour, look.dash
    )


def _stems(places: Array, heights: Array, look: Look, width: float) -> Spec:
    """Bars drawn as lines, which Plotly can animate without redrawing."""
    tops = np.stack([0 * heights, heights, heights * np.nan], axis=1)
    return line(places.repeat(3), tops, Look(look.label, look.colour), width)


@lru_cache(maxsize=16)
def threshold_sweep(example: Denoising, penalty: Penalty, start: float, narrow: bool) -> Chart:
    """The overview's figure: one spectrum under a threshold that the visitor drags."""
    count, width, text_size = (9, 6, 14) if narrow else (14, 14, 19)
    places, sigma = np.arange(1, count + 1), example.sigma
    levels = np.union1d(np.arange(3, 0.8 * sigma[0], 2), [start])
    convex, nonconvex = (shrink_at(sigma, g, levels[:, None]) for g in (L1(), penalty))
    corner = {
        "type": "scatter",
        "mode": "text",
        "x": [count + 0.5],
        "y": [0.95 * sigma[0]],
        "textposition": "middle left",
        "textfont": {"size": text_size},
        "showlegend": False,
    }
    errors = "Error: SVT <b>{:.0%}</b>, GSVT <b>{:.0%}</b>"
    frames = [
        [
            _stems(places, svt[:count], _named(penalty, True), width),
            _stems(places + 0.26, gsvt[:count], _named(penalty, False), width),
            line([0.4, count + 0.6], [level] * 2, Look("threshold", RED, "dash"), 1.5),
            corner | {"text": [errors.format(example.error(svt), example.error(gsvt))]},
        ]
        for level, svt, gsvt in zip(levels, convex, nonconvex, strict=True)
    ]
    truth = example.true_sigma[: example.rank, None] * [1, 1, np.nan]
    across = places[: example.rank, None] + [-0.42, 0.42, 0]
    noisy = _stems(places - 0.26, sigma[:count], _GIVEN, width)
    return Chart(
        [noisy, line(across, truth, _TRUTH, zorder=1)],
        Slider("threshold", levels.tolist(), frames, start, digits=0),
        xaxis=_RANKS | {"range": [0.4, count + 0.6], "dtick": 1},
        yaxis=axis("size", range=[0, 1.06 * sigma[0]]),
        height=380 if narrow else 370,
        hovermode=False,
    )


def before_and_after(
    example: Denoising, penalty: Penalty, convex: Array, nonconvex: Array, rank: int
) -> Chart:
    count = min(max(2 * rank, 16), len(example.sigma))
    places = np.arange(1, count + 1)
    traces = [
        bars(places, example.sigma[:count], _GIVEN, opacity=0.55),
        line(places, convex[:count], _named(penalty, True), mode="lines+markers"),
        line(places, nonconvex[:count], _named(penalty, False), mode="lines+markers"),
    ]
    # A photograph's first value, its mean brightness, would flatten all the others.
    dwarfed = example.sigma[0] > 3 * example.sigma[1]
    up = (
        axis("size (first cut off)", range=[0, 1.25 * example.sigma[1]])
        if dwarfed
        else axis("size")
    )
    return Chart(
        traces, xaxis=_RANKS, yaxis=up, shapes=[rule(example.sigma[rank], "y")], height=250
    )


def picture_against_group(whole: Array, group: Array) -> Chart:
    traces = [
        line(
            np.arange(1, len(values) + 1),
            np.maximum(255 * values, 0.01),
            look,
            mode="lines+markers",
        )
        for values, look in (
            (whole[:60], Look("whole picture", SOLVERS["gpg"].colour, "dash")),
            (group[:-1], Look("patch group", SOLVERS["patch"].colour)),
        )
    ]
    return Chart(traces, xaxis=_RANKS, yaxis=log_axis("size a pixel, in grey levels"))


def weighted_plane(target: Array, points: dict[str, Array]) -> Chart:
    """Pairs of singular values: `target` is σ − w, and only the shaded ones are in order."""
    side = max(0.35, 1.15 * float(np.max([*points.values(), target])))
    looks = [(RED, "x-thin"), (VIOLET, "diamond"), (GREEN, "circle")]
    traces = [
        line(
            [0, side, side, 0],
            [0, side, 0, 0],
            Look("in order", GREY),
            0.5,
            fill="toself",
            fillcolor=Look("", GREY).tint(0.15),
        ),
        *(
            dots([x], [y], Look(name, colour), symbol, 12)
            for (name, (x, y)), (colour, symbol) in zip(points.items(), looks, strict=True)
        ),
    ]
    span = {"range": [-0.02, side], "constrain": "domain"}
    return Chart(
        traces,
        xaxis=axis("first singular value", **span),
        yaxis=axis("second singular value", scaleanchor="x", **span),
        height=340,
    )
