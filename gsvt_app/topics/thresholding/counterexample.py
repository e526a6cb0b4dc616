"""The paper's 2×2 counterexample, with weights to adjust."""

import numpy as np
import streamlit as st

from gsvt_core.checks import Array
from gsvt_core.thresholding import svd, weighted_objective, weighted_svt

from ...server.scenes import Scene
from ...ui.controls import bench, derived, slider
from ...ui.figure import Chart, axis, dots, line
from ...ui.lesson import question_spot
from ...ui.parts import live_scene
from ...ui.style import GREEN, GREY, RED, VIOLET, Look

_B = np.array([[0.0941, 0.4201], [0.5096, 0.0089]])
_PAPERS_POINT = np.array([[0.0130, 0.1938], [0.1861, -0.0218]])


def weighted_counterexample() -> None:
    sigma = svd(_B)[1]
    st.header("Why the order matters", anchor=False)
    question_spot("counterexample")
    st.markdown(
        "One value at a time works only because Prox keeps them in order (Theorem 2). Here is a "
        f"rule that does not. This 2×2 matrix $B$ has singular values {sigma[0]:.2f} and "
        rf"{sigma[1]:.2f}. Minimise $w_1\sigma_1(X) + w_2\sigma_2(X) + \frac12\|X-B\|^2$, with a "
        "weight $w$ for each. The *naive formula* subtracts each weight from its singular value. "
        "To show that it can fail, the paper gives one matrix that costs less at the weights 0.5 "
        "and 0.25: *the paper's point*. It does not claim that point is the best."
    )
    dials, figure = bench("_weights")
    with dials:
        w1 = slider("Weight w₁, on the larger", "w1", 0.5, (0.0, 0.6, 0.01))
        w2 = slider("Weight w₂, on the smaller", "w2", 0.25, (0.0, 0.6, 0.01))
    weights = np.array([w1, w2])
    candidates = _candidates(weights)
    costs = {name: weighted_objective(X, _B, weights) for name, X in candidates.items()}
    rows = (
        f"| {name} | {_as_latex(X)} | **{costs[name]:.4f}** |" for name, X in candidates.items()
    )
    verdict = (
        "The shrunk values are out of order, so each ends up paying the other's weight. The "
        "optimum is the nearest pair that is in order."
        if costs["Naive formula"] > costs["True optimum"] + 1e-12
        else "The shrunk values are still in order, so the naive formula is optimal."
    )
    table, plane = figure.columns(2)
    with table:
        derived("\n".join(["| | X | Cost |", "|---|---|---|", *rows, "", verdict]), "_costs")
    with plane:
        live_scene(scene, w1=w1, w2=w2).show("weighted", "The three candidates' singular values")


def _candidates(weights: Array) -> dict[str, Array]:
    return {
        "Naive formula": weighted_svt(_B, weights, naive=True),
        "The paper's point": _PAPERS_POINT,
        "True optimum": weighted_svt(_B, weights),
    }


def scene(*, moving: bool, w1: float, w2: float) -> Scene:
    (u, sigma, vt), weights = svd(_B), np.array([w1, w2])
    along_b = {name: np.diag(u.T @ X @ vt.T) for name, X in _candidates(weights).items()}
    return {"weighted": weighted_plane(sigma - weights, along_b)}


def _as_latex(X: np.ndarray) -> str:
    return (
        r"$\left[\begin{smallmatrix}"
        + r"\\".join(f"{a:.3f} & {b:.3f}" for a, b in X)
        + r"\end{smallmatrix}\right]$"
    )


def weighted_plane(target: Array, points: dict[str, Array]) -> Chart:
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
        height=300,
    )
