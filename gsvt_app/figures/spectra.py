"""Singular values before and after thresholding."""

from functools import lru_cache

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, noisy_low_rank, shrink_at

from .style import (
    GREEN,
    GREY,
    RED,
    SOLVERS,
    VIOLET,
    Chart,
    Look,
    Spec,
    axis,
    bars,
    dots,
    line,
    log_axis,
    penalty_look,
    rule,
    scrubber,
)

_GIVEN, _TRUTH = Look("noisy", "#A9B0BA"), Look("true size", "#6B7480")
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


@lru_cache(maxsize=32)
def threshold_sweep(penalty: Penalty, narrow: bool) -> Chart:
    """The overview's figure: one spectrum under a threshold that the visitor drags."""
    example, count, width = (
        noisy_low_rank(noise=1.0, seed=0),
        9 if narrow else 14,
        6 if narrow else 14,
    )
    places, sigma = np.arange(1, count + 1), example.sigma
    start = sigma[example.rank]
    levels = np.union1d(np.linspace(0.02, 0.8, 50) * sigma[0], [start])
    convex, nonconvex = (shrink_at(sigma, g, levels[:, None]) for g in (L1(), penalty))
    frames = []
    for level, *shrunk in zip(levels, convex, nonconvex, strict=True):
        errors = [example.error(values) for values in shrunk]
        caption = f"Error: SVT <b>{errors[0]:.0%}</b>, GSVT <b>{errors[1]:.0%}</b>"
        frames.append(
            [
                _stems(places, shrunk[0][:count], _named(penalty, True), width),
                _stems(places + 0.26, shrunk[1][:count], _named(penalty, False), width),
                line([0.4, count + 0.6], [level] * 2, Look("threshold", RED, "dash"), 1.5),
                {
                    "type": "scatter",
                    "mode": "text",
                    "x": [count + 0.5],
                    "y": [0.95 * sigma[0]],
                    "text": [caption],
                    "textposition": "middle left",
                    "textfont": {"size": 14 if narrow else 19},
                    "showlegend": False,
                },
            ]
        )
    truth = np.stack(
        [example.true_sigma[: example.rank]] * 2 + [np.full(example.rank, np.nan)], axis=1
    )
    across = places[: example.rank, None] + [-0.42, 0.42, 0]
    fixed = [
        _stems(places - 0.26, sigma[:count], _GIVEN, width),
        line(across, truth, _TRUTH, zorder=1),
    ]
    active = int(np.searchsorted(levels, start))
    return Chart(
        fixed + frames[active],
        frames,
        xaxis=_RANKS | {"range": [0.4, count + 0.6], "dtick": 1},
        yaxis=axis("size", range=[0, 1.06 * sigma[0]]),
        height=460 if narrow else 420,
        hovermode=False,
        **scrubber([f"{level:.0f}" for level in levels], active, "threshold = "),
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
    return Chart(
        traces,
        xaxis=_RANKS,
        yaxis=axis("size"),
        shapes=[rule(example.sigma[rank], "y")],
        height=270,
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
