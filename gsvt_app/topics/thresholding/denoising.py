"""A matrix before and after thresholding."""

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, shrink_at

from ...lesson.charts import Chart, axis, bars, line
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.penalties import build_penalty
from ...lesson.snippets import importing
from ...lesson.spectra import GIVEN, LOW_STRIP, rule_look
from ...lesson.style import RED, Look
from ...samples import denoising_example
from ...server.scenes import Scene


def both_rules(example: Denoising, penalty: Penalty, keep: int) -> tuple[Array, Array]:
    threshold = max(example.sigma[keep], 1e-10 * example.sigma[0])  # above rounding errors
    return shrink_at(example.sigma, L1(), threshold), shrink_at(example.sigma, penalty, threshold)


def scene(
    *,
    moving: bool,
    source: str,
    keep: int,
    noise: float,
    seed: int,
    family: str,
    formula: str,
    **values: float,
) -> Scene:
    example, penalty = (
        denoising_example(source, noise, seed),
        build_penalty(family, formula, **values),
    )
    convex, nonconvex = both_rules(example, penalty, keep)
    matrices = {
        "Truth": example.truth,
        f"B: error {example.error(example.sigma):.1%}": example.noisy,
    }
    if source == "Pure noise":
        matrices = {"B, all noise": example.noisy}
    for name, shrunk in (("SVT", convex), ("GSVT", nonconvex)):
        matrices[f"{name}: error {example.error(shrunk):.1%}"] = example.rebuild(shrunk)
    pictures = [
        MatrixPicture(title, matrix, grey=source == "Picture") for title, matrix in matrices.items()
    ]
    return {
        "matrices": Matrices(pictures, 2.5 * example.truth.std(), side=205),
        "spectrum": before_and_after(example, penalty, convex, nonconvex, keep),
    }


def outcome(example: Denoising, penalty: Penalty, keep: int) -> str:
    convex, nonconvex = both_rules(example, penalty, keep)
    rank = np.count_nonzero(convex)
    svt, gsvt = (shrunk.sum() / example.sigma[:rank].sum() for shrunk in (convex, nonconvex))
    ranks = f"Both results have rank {rank}" + ", which is all that B has" * int(rank < keep)
    if f"{svt:.0%}" == f"{gsvt:.0%}":
        same = ": ℓ1 is SVT's own penalty" * isinstance(penalty, L1)
        return (
            f"{ranks}, and **look alike**{same}. In each, the singular values keep {svt:.0%} of "
            "their size."
        )
    (less, paler), (more, other) = sorted([(svt, "SVT"), (gsvt, "GSVT")])
    return (
        f"{ranks}, but **{paler} has less contrast**: its singular values keep {less:.0%} of "
        f"their size, and those of {other} keep {more:.0%}."
    )


def before_and_after(
    example: Denoising, penalty: Penalty, convex: Array, nonconvex: Array, rank: int
) -> Chart:
    count = min(20 if rank <= 15 else 64, len(example.sigma))
    places = np.arange(1, count + 1)
    traces = [
        bars(places, example.sigma[:count], GIVEN, opacity=0.55),
        line(places, convex[:count], rule_look(penalty, True), mode="lines+markers"),
        line(places, nonconvex[:count], rule_look(penalty, False), mode="lines+markers"),
        line([0, count + 1], [example.sigma[rank]] * 2, Look("threshold", RED, "dash"), 1.5),
    ]
    # A photograph's first value, its mean brightness, would flatten all the others.
    dwarfed = example.sigma[0] > 3 * example.sigma[1]
    top = 1.25 * example.sigma[1] if dwarfed else 1.06 * example.sigma[0]
    across, up = axis(range=[0.4, count + 0.6]), axis(range=[0, top], nticks=4)
    return Chart(traces, xaxis=across, yaxis=up, height=175, **LOW_STRIP)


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
