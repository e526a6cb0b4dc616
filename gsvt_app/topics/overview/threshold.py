"""One spectrum under a threshold."""

import math

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.experiments.denoising import Denoising, shrink_at

from ...lesson.charts import Chart, Grip, Move, Scrubber, axis, bars, label, line
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.penalty_controls import (
    RESCALED_PENALTY,
    adjustments,
    chosen_penalty,
)
from ...lesson.pictures import denoising_example
from ...lesson.snippets import importing
from ...lesson.spectra import GIVEN, RANKS, rule_look
from ...lesson.style import RED, Look
from ...lesson.wording import first_sentence

_TRUTH = Look("true size", "#7C8592")
_LEVELS = 3, 81, 1


def example() -> Denoising:
    return denoising_example("Low rank", noise=1.0, seed=0)


def threshold_of(settings: Settings) -> int:
    """Until one is chosen, it lies just above the noise."""
    if settings.threshold:
        return max(round(settings.threshold), 1)
    return math.ceil(example().sigma[example().rank])


def draw(settings: Settings) -> View:
    penalty, level = chosen_penalty(settings), threshold_of(settings)
    said = outcome(penalty, level)
    parts: dict[str, Part] = {
        "overview": _spectrum(penalty, level, first_sentence(said), settings.narrow),
        "prices": _prices(penalty, settings.narrow),
        "level": Scrubber("threshold", "threshold", level, _LEVELS, f"threshold = {level}"),
    }
    return View(parts, said, adjustments(settings))


def _spectrum(penalty: Penalty, level: int, finding: str, narrow: bool) -> Chart:
    noisy, count = example(), 8 if narrow else 11
    places, sigma, ends = np.arange(1, count + 1), noisy.sigma, [0.4, count + 0.6]
    svt, gsvt = (shrink_at(sigma, g, level) for g in (L1(), penalty))
    errors = f"Error: SVT {noisy.error(svt):.0%}, GSVT {noisy.error(gsvt):.0%}"
    truth = noisy.true_sigma[: noisy.rank, None] * [1, 1, 1, np.nan]
    across = places[: noisy.rank, None] + [-0.42, 0, 0.42, 0]
    traces = [
        bars(places, sigma[:count], GIVEN),
        line(across, truth, _TRUTH),
        bars(places, svt[:count], rule_look(penalty, nuclear=True)),
        bars(places, gsvt[:count], rule_look(penalty, nuclear=False)),
        label(count + 0.5, 0.97 * sigma[0], errors, "middle left", 14 if narrow else 18),
        line(ends, [level] * 2, Look("threshold", RED, "dash"), 2, hoverinfo="skip"),
    ]
    move = Move("threshold", "y", level, _LEVELS)
    return Chart(
        traces,
        f"The singular values under each rule. {finding}",
        xaxis=RANKS | {"range": ends, "dtick": 1, "hoverformat": ".0f"},
        yaxis=axis("size", range=[0, 1.06 * sigma[0]], hoverformat=".1f"),
        margin={"l": 52, "r": 10, "t": 34, "b": 44},
        height=360 if narrow else 345,
        hovermode="x unified",
    ).handled_by(Grip("The threshold line", (count, level), [move], line_from=(ends[0], level)))


def _prices(penalty: Penalty, narrow: bool) -> Chart:
    """Each in the units in which it cuts at 1, as on the spectrum."""
    x, unit = 3 * np.linspace(0, 1, 61) ** 2, penalty.b_star()
    curved = (penalty.value(x * unit) - penalty.value(0.0)) / unit**2
    return Chart(
        [line(x, x, rule_look(penalty, True)), line(x, curved, rule_look(penalty, False))],
        f"At three thresholds SVT's straight penalty charges 3, and GSVT's {curved[-1]:.2g}.",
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


def python_script(settings: Settings) -> str:
    penalty, threshold = chosen_penalty(settings), threshold_of(settings)
    return f"""
from gsvt_core import L1
from gsvt_core.experiments.denoising import noisy_low_rank, shrink_at
{importing(penalty)}

example = noisy_low_rank(noise=1.0, seed=0)
threshold = {threshold!r}
for g in (L1(), {penalty!r}):
    print(f"{{example.error(shrink_at(example.sigma, g, threshold)):.0%}}")
"""


FIGURE = Figure(
    "threshold",
    "**Drag the red line. Which rule keeps the five real patterns true to size?**",
    [*RESCALED_PENALTY, Slider("threshold", "", None, (0.0, 100.0, 1.0))],
    [{"overview": 7, "prices": 3}, "level"],
    draw,
    python_script,
)
