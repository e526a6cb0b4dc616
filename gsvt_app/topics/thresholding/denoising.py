"""A matrix before and after thresholding."""

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, shrink_at

from ...lesson.charts import Chart, axis, bars, line
from ...lesson.controls import (
    Choice,
    Settings,
    Slider,
    seed_control,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.penalty_controls import (
    RESCALED_PENALTY,
    adjustments,
    chosen_penalty,
)
from ...lesson.pictures import denoising_example
from ...lesson.snippets import importing
from ...lesson.spectra import GIVEN, low_strip, rule_look
from ...lesson.style import RED, Look
from ...lesson.wording import plain
from ...samples import SAMPLES


def both_rules(example: Denoising, penalty: Penalty, keep: int) -> tuple[Array, Array]:
    threshold = max(example.sigma[keep], 1e-10 * example.sigma[0])  # above rounding errors
    return shrink_at(example.sigma, L1(), threshold), shrink_at(example.sigma, penalty, threshold)


def example_of(settings: Settings) -> Denoising:
    return denoising_example(settings.matrix, settings.added_noise, settings.matrix_seed)


def draw(settings: Settings) -> View:
    example, penalty = example_of(settings), chosen_penalty(settings)
    source, keep = settings.matrix, settings.keep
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
    said, alt = outcome(example, penalty, keep), "The matrix before and after each rule."
    parts: dict[str, Part] = {
        "matrices": Matrices(pictures, 2.5 * example.truth.std(), alt, side=205),
        "spectrum": before_and_after(example, penalty, keep, plain(said), settings.narrow),
    }
    credit = f"Picture: {SAMPLES['Camera'].credit}." if source == "Picture" else ""
    caption = (
        f"An error is the distance from {'B' if source == 'Pure noise' else 'the truth'}, as a "
        f"share of its size. {credit} {adjustments(settings)}"
    )
    return View(parts, said, caption)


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
    nearer = "SVT" if example.error(convex) < example.error(nonconvex) else "GSVT"
    (less, paler), (more, other) = sorted([(svt, "SVT"), (gsvt, "GSVT")])
    return (
        f"{ranks}, but **{paler} has less contrast**: its singular values keep {less:.0%} of "
        f"their size, and those of {other} keep {more:.0%}. **{nearer} has the smaller error.**"
    )


def before_and_after(
    example: Denoising, penalty: Penalty, rank: int, finding: str, narrow: bool
) -> Chart:
    convex, nonconvex = both_rules(example, penalty, rank)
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
    alt = f"The singular values before and after. {finding}"
    return Chart(traces, alt, xaxis=across, yaxis=up, height=175, **low_strip(narrow))


def python_script(settings: Settings) -> str:
    penalty, source, rank = chosen_penalty(settings), settings.matrix, settings.keep
    noise, seed = settings.added_noise, settings.matrix_seed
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


FIGURE = Figure(
    "denoising",
    "**Change the rank to keep. Which result looks washed out?**",
    [
        Slider("keep", "Rank to keep", 5, (1, 60, 1)),
        *RESCALED_PENALTY,
        Choice(
            "matrix", "Matrix B", "Low rank", ["Low rank", "Picture", "Pure noise"], folded="Matrix"
        ),
        Slider(
            "added_noise",
            "Noise, in units of the matrix's own spread",
            0.8,
            (0.0, 2.0, 0.05),
            shown=lambda settings: settings.matrix != "Pure noise",
            folded="Matrix",
        ),
        seed_control("matrix_seed", "Matrix"),
    ],
    ["matrices", "spectrum"],
    draw,
    python_script,
)
