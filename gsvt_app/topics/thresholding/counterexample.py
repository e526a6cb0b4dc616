"""The paper's 2×2 counterexample, with weights to adjust."""

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.thresholding import svd, weighted_objective, weighted_svt

from ...lesson.charts import Chart, Readout, axis, dots, line
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.style import GREEN, GREY, RED, VIOLET, Look
from ...lesson.wording import first_sentence

_B = np.array([[0.0941, 0.4201], [0.5096, 0.0089]])
_PAPERS_POINT = np.array([[0.0130, 0.1938], [0.1861, -0.0218]])


def _costs_table(weights: Array) -> Readout:
    rows = "".join(
        f'<tr><th scope="row">{name}</th><td><span class="entries small">'
        f"{''.join(f'<span>{entry:.3f}</span>' for entry in X.flat)}</span></td>"
        f"<td><b>{weighted_objective(X, _B, weights):.4f}</b></td></tr>"
        for name, X in _candidates(weights).items()
    )
    return Readout(f"<table><tr><th>Candidate</th><th>X</th><th>Cost</th></tr>{rows}</table>")


def excess_of_naive(w1: float, w2: float) -> float:
    weights = np.array([w1, w2])
    naive, _, best = (weighted_objective(X, _B, weights) for X in _candidates(weights).values())
    return naive - best


def outcome(w1: float, w2: float) -> str:
    if excess_of_naive(w1, w2) > 1e-12:
        return (
            "**The shrunk values are out of order, and the naive formula fails.** The optimum is "
            "the shaded point nearest to the grey ring, which marks σ − w before any value is "
            "stopped at 0."
        )
    return "**The shrunk values are still in order, so the naive formula is optimal.**"


def _candidates(weights: Array) -> dict[str, Array]:
    return {
        "Naive formula": weighted_svt(_B, weights, naive=True),
        "The paper's example": _PAPERS_POINT,
        "True optimum": weighted_svt(_B, weights),
    }


def draw(settings: Settings) -> View:
    (u, sigma, vt), weights = svd(_B), np.array([settings.w1, settings.w2])
    along_b = {name: np.diag(u.T @ X @ vt.T) for name, X in _candidates(weights).items()}
    said = outcome(*weights)
    plane = _plane(sigma - weights, along_b, first_sentence(said))
    return View({"weighted": plane, "costs": _costs_table(weights)}, said)


def _plane(target: Array, points: dict[str, Array], finding: str) -> Chart:
    """Pairs of singular values: `target` is σ − w, and only the shaded ones are in order."""
    side = 0.35 if np.max([*points.values(), target]) < 0.32 else 0.6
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
        dots(target[:1], target[1:], Look("σ − w", GREY), "circle-open", 20),
        *(
            dots([x], [y], Look(name, colour), symbol, 12)
            for (name, (x, y)), (colour, symbol) in zip(points.items(), looks, strict=True)
        ),
    ]
    span = {"range": [-0.24 if target.min() < 0 else -0.03, side], "constrain": "domain"}
    return Chart(
        traces,
        finding,
        xaxis=axis("first singular value", **span),
        yaxis=axis("second singular value", scaleanchor="x", **span),
        height=340,
    )


FIGURE = Figure(
    "weights",
    "**Change the weights. When does the red cross leave the shaded region?**",
    [
        Slider("w1", "Weight w₁, on the larger", 0.5, (0.0, 0.6, 0.01)),
        Slider("w2", "Weight w₂, on the smaller", 0.25, (0.0, 0.6, 0.01)),
    ],
    [{"weighted": 1, "costs": 1}],
    draw,
)
