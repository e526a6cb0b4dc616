"""A matrix before and after thresholding."""

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising

from ...ui.figure import Chart, axis, bars, line, rule
from ...ui.snippets import importing
from ...ui.spectra import GIVEN, RANKS, rule_look


def before_and_after(
    example: Denoising, penalty: Penalty, convex: Array, nonconvex: Array, rank: int
) -> Chart:
    count = min(max(2 * rank, 16), len(example.sigma))
    places = np.arange(1, count + 1)
    traces = [
        bars(places, example.sigma[:count], GIVEN, opacity=0.55),
        line(places, convex[:count], rule_look(penalty, True), mode="lines+markers"),
        line(places, nonconvex[:count], rule_look(penalty, False), mode="lines+markers"),
    ]
    # A photograph's first value, its mean brightness, would flatten all the others.
    dwarfed = example.sigma[0] > 3 * example.sigma[1]
    up = (
        axis("size (first cut off)", range=[0, 1.25 * example.sigma[1]])
        if dwarfed
        else axis("size")
    )
    return Chart(traces, xaxis=RANKS, yaxis=up, shapes=[rule(example.sigma[rank], "y")], height=250)


def python_script(penalty: Penalty, source: str, noise: float, seed: int, rank: int) -> str:
    making = {
        "Low rank": f"noisy_low_rank({noise!r}, seed={seed})",
        "Pure noise": f"pure_noise(seed={seed})",
    }
    example = making.get(
        source, f'add_noise(load_sample("Camera").pixels / 255, {noise!r}, seed={seed})'
    )
    return f"""
import numpy as np
{"" if source in making else "from gsvt_app.samples import load_sample"}
from gsvt_core import L1, gsvt
from gsvt_core.experiments.denoising import {example.partition("(")[0]}
{importing(penalty)}

example = {example}
for g in (L1(), {penalty!r}):
    unit = example.sigma[{rank}] * (1 + 1e-9) / g.b_star()  # leaves {rank} singular values
    X = unit * gsvt(example.noisy / unit, g)
    print(f"{{np.linalg.norm(X - example.truth) / np.linalg.norm(example.truth):.1%}}")
"""
