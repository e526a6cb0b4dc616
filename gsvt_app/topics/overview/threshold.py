"""One spectrum under a threshold."""

import math

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.experiments.denoising import Denoising, shrink_at

from ...lesson.charts import Chart, Handle, Slider, axis, bars, label, line, numbers
from ...lesson.penalties import build_penalty
from ...lesson.snippets import importing
from ...lesson.spectra import GIVEN, RANKS, rule_look
from ...lesson.style import RED, Look
from ...samples import denoising_example
from ...server.scenes import Scene

_TRUTH = Look("true size", "#7C8592")


def example() -> Denoising:
    return denoising_example("Low rank", noise=1.0, seed=0)


def threshold_at(position: float | None) -> int:
    return max(round(position), 1) if position else math.ceil(example().sigma[example().rank])


def scene(
    *, moving: bool, level: int, narrow: bool, family: str, formula: str, **values: float
) -> Scene:
    penalty = build_penalty(family, formula, **values)
    return {
        "overview": _spectrum(penalty, level, narrow, moving),
        "prices": _prices(penalty, narrow),
    }


def _spectrum(penalty: Penalty, start: int, narrow: bool, moving: bool) -> Chart:
    noisy, count = example(), 8 if narrow else 11
    places, sigma = numbers(np.arange(1, count + 1)), noisy.sigma
    levels = np.union1d([] if moving else np.arange(3, 82), [start])
    convex, nonconvex = (shrink_at(sigma, g, levels[:, None]) for g in (L1(), penalty))
    errors, ends = "Error: SVT {:.0%}, GSVT {:.0%}", [0.4, count + 0.6]
    corner = count + 0.5, 0.97 * sigma[0]
    frames = [
        [
            bars(places, svt[:count], rule_look(penalty, nuclear=True)),
            bars(places, gsvt[:count], rule_look(penalty, nuclear=False)),
            label(
                *corner,
                errors.format(noisy.error(svt), noisy.error(gsvt)),
                "middle left",
                14 if narrow else 18,
            ),
            line(ends, [level] * 2, Look("threshold", RED, "dash"), 2, hoverinfo="skip"),
        ]
        for level, svt, gsvt in zip(levels, convex, nonconvex, strict=True)
    ]
    truth = noisy.true_sigma[: noisy.rank, None] * [1, 1, 1, np.nan]
    across = places[: noisy.rank, None] + [-0.42, 0, 0.42, 0]
    handle = Handle("The threshold line", -1, "y", along=0.95)
    return Chart(
        [bars(places, sigma[:count], GIVEN), line(across, truth, _TRUTH)],
        Slider("threshold", levels.tolist(), frames, start, digits=0, handles=[handle]),
        xaxis=RANKS | {"range": ends, "dtick": 1, "hoverformat": ".0f"},
        yaxis=axis("size", range=[0, 1.06 * sigma[0]], hoverformat=".1f"),
        margin={"l": 52, "r": 10, "t": 34, "b": 44},
        height=360 if narrow else 345,
        hovermode="x unified",
    )


def _prices(penalty: Penalty, narrow: bool) -> Chart:
    """Each in the units in which it cuts at 1, as on the spectrum."""
    x, unit = 3 * np.linspace(0, 1, 61) ** 2, penalty.b_star()
    curved = (penalty.value(x * unit) - penalty.value(0.0)) / unit**2
    return Chart(
        [line(x, x, rule_look(penalty, True)), line(x, curved, rule_look(penalty, False))],
        xaxis=axis("size x, in thresholds", range=[0, 3], dtick=1),
        yaxis=axis("penalty g(x)", range=[0, 3], dtick=1),
        margin={"l": 44, "r": 10, "t": 34, "b": 44},
        height=200 if narrow else 345,
        showlegend=False,
    )


def outcome(penalty: Penalty, threshold: int) -> str:
    noisy = example()
    kept, rank = int(np.sum(noisy.sigma > threshold)), noisy.rank
    svt, gsvt = (noisy.error(shrink_at(noisy.sigma, g, threshold)) for g in (L1(), penalty))
    if kept == rank:
        cut = f"This threshold keeps just the {rank} real patterns."
    elif kept > rank:
        cut = (
            f"This threshold keeps {kept - rank} of the noise's patterns beside the {rank} real "
            "ones."
        )
    else:
        cut = f"This threshold cuts off {rank - kept} of the {rank} real patterns."
    if f"{svt:.0%}" == f"{gsvt:.0%}":
        better = f"**Both rules leave an error of {svt:.0%}**"
    else:
        better = (
            f"**{'GSVT' if gsvt < svt else 'SVT'} does better**, with an error of "
            f"{min(svt, gsvt):.0%} against {max(svt, gsvt):.0%}"
        )
    return (
        f"{better}. That is the distance from the noise-free matrix, as a share of its size. {cut}"
    )


def least_error() -> float:
    return example().error(example().best_sizes)


def python_script(penalty: Penalty, threshold: float) -> str:
    return f"""
from gsvt_core import L1
from gsvt_core.experiments.denoising import noisy_low_rank, shrink_at
{importing(penalty)}

example = noisy_low_rank(noise=1.0, seed=0)
threshold = {threshold!r}
for g in (L1(), {penalty!r}):
    print(f"{{example.error(shrink_at(example.sigma, g, threshold)):.0%}}")
"""
