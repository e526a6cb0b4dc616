"""Algorithm 1 on capped ℓ1, which breaks Assumption 1 and can lead it into the wrong dip."""

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.penalties.fixed_point import algorithm1_answers

from ...lesson.charts import Chart, Grip, Move, Spec, axis, dots, line, on_panel, panels
from ...lesson.controls import Settings, Slider
from ...lesson.figure import Figure, View
from ...lesson.penalties import OWN, build_penalty, prox_curve
from ...lesson.style import GREEN, RED, VIOLET, Look
from ...lesson.wording import first_sentence

LAM, _WIDEST = 2.0, 6.0
_INPUTS = 0.0, _WIDEST, 0.05
_FOUND, _TRUE = Look("Algorithm 1", RED, "dot"), Look("Prox", GREEN)


def penalty_of(cap: float) -> Penalty:
    return build_penalty(OWN, "lam*min(x, gamma)", lam=LAM, gamma=cap)


def candidates(cap: float, b: float) -> tuple[Array, Array]:
    """Algorithm 1's answer and Prox, and then the cost of each."""
    g = penalty_of(cap)
    x = np.array([algorithm1_answers(g, np.array([b]))[0], g.prox(b)])
    return x, g.value(x) + (x - b) ** 2 / 2


def outcome(cap: float, b: float) -> str:
    (found, true), (paid, least) = candidates(cap, b)
    if paid > least + 1e-6:
        return (
            f"**Algorithm 1 is wrong here.** It returns x = {found:.2f}, which costs {paid:.2f}, "
            f"but x = {true:.2f} costs only {least:.2f}. It compared 0 with the rightmost dip, and "
            "never saw the dip between them."
        )
    return f"**Algorithm 1 is right here.** It returns x = {found:.2f}, and no x costs less."


def draw(settings: Settings) -> View:
    cap, b = settings.cap, settings.capped_b
    g, said, (x, costs) = penalty_of(cap), outcome(cap, b), candidates(cap, b)
    across = np.union1d(np.linspace(0, 1.1 * _WIDEST, 67), [cap])
    inputs = np.linspace(0, _WIDEST, 121) + 1e-6  # just past any corner
    answers = algorithm1_answers(g, inputs)
    answers[np.flatnonzero(np.abs(np.diff(answers)) > 0.2)] = np.nan  # a gap at each jump
    right: Spec = on_panel(2)
    traces = [
        line(across, g.value(across) + (across - b) ** 2 / 2, Look("cost", VIOLET), 3.5),
        dots(x[1:], costs[1:], _TRUE, size=11, showlegend=False, cliponaxis=False),
        dots(x[:1], costs[:1], _FOUND, "x-thin", 14, showlegend=False, cliponaxis=False),
        line(*prox_curve(g, _WIDEST)[:2], _TRUE, 4, **right),
        line(inputs, answers, _FOUND, 3, **right),
        dots([b], x[:1], _FOUND, "x-thin", 14, showlegend=False, **right),
    ]
    chart = Chart(
        traces,
        f"The cost of each x, and Prox beside Algorithm 1's answer. {first_sentence(said)}",
        grid=panels(2, settings.narrow),
        xaxis=axis("candidate x", range=[0, across[-1]]),
        yaxis=axis("cost", range=[0, 10]),
        xaxis2=axis("input b", range=[0, _WIDEST]),
        yaxis2=axis("output", range=[-0.15, _WIDEST]),
        margin={"l": 48, "r": 16, "t": 30, "b": 44},
        height=460 if settings.narrow else 330,
    ).handled_by(Grip("The input b", (b, x[1]), [Move("capped_b", "x", b, _INPUTS)], "2"))
    return View({"capped": chart}, said)


FIGURE = Figure(
    "capped",
    "**Drag b. For which b does the red cross miss the lowest point?**",
    [Slider("capped_b", "Input b", 3.6, _INPUTS), Slider("cap", "Cap γ", 3.0, (0.25, 4.0, 0.25))],
    ["capped"],
    draw,
)
