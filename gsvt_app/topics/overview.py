"""One spectrum under a threshold."""

from functools import lru_cache

import numpy as np

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, shrink_at

from ..ui.figure import Chart, Slider, Spec, axis, line
from ..ui.snippets import importing
from ..ui.spectra import GIVEN, RANKS, rule_look
from ..ui.style import RED, Look

_TRUTH = Look("true size", "#7C8592")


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
            _stems(places, svt[:count], rule_look(penalty, True), width),
            _stems(places + 0.26, gsvt[:count], rule_look(penalty, False), width),
            line([0.4, count + 0.6], [level] * 2, Look("threshold", RED, "dash"), 1.5),
            corner | {"text": [errors.format(example.error(svt), example.error(gsvt))]},
        ]
        for level, svt, gsvt in zip(levels, convex, nonconvex, strict=True)
    ]
    truth = example.true_sigma[: example.rank, None] * [1, 1, np.nan]
    across = places[: example.rank, None] + [-0.42, 0.42, 0]
    noisy = _stems(places - 0.26, sigma[:count], GIVEN, width)
    return Chart(
        [noisy, line(across, truth, _TRUTH, zorder=1)],
        Slider("threshold", levels.tolist(), frames, start, digits=0),
        xaxis=RANKS | {"range": [0.4, count + 0.6], "dtick": 1},
        yaxis=axis("size", range=[0, 1.06 * sigma[0]]),
        height=380 if narrow else 370,
        hovermode=False,
    )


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
