"""The matrix [[1, 2], [2, x]], and what each penalty charges for every x."""

import numpy as np
from numpy.typing import ArrayLike

from gsvt_core import L1, Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.two_holes import total_penalty

from ...lesson.charts import (
    Chart,
    Grip,
    Move,
    Readout,
    axis,
    dots,
    line,
    on_panel,
    panels,
)
from ...lesson.controls import (
    Choice,
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.penalties import FAMILIES, build_penalty
from ...lesson.style import Look, penalty_look
from ...lesson.wording import plain

GUESSES = -1.0, 7.0, 0.05
CURVED = [name for name in FAMILIES if name != L1.label]
_X = np.linspace(*GUESSES[:2], 161)


def matrices(x: ArrayLike) -> Array:
    filled = np.tile([[1.0, 2.0], [2.0, 0.0]], (*np.shape(x), 1, 1))
    filled[..., 1, 1] = x
    return filled


def choice_of(penalty: Penalty) -> float:
    return round(float(_X[total_penalty(penalty, matrices(_X)).argmin()]), 2)


def curved_penalty(settings: Settings) -> Penalty:
    """With the settings of the paper's Figure 1, except for the power that is chosen."""
    return build_penalty(settings.curved, p=settings.curved_p)


def draw(settings: Settings) -> View:
    guess, family, narrow = settings.guess, settings.curved, settings.narrow
    traces, grips, layout = [], [], {}
    for number, penalty in enumerate((L1(1.0), curved_penalty(settings)), 1):
        look, panel, suffix = penalty_look(penalty.label), on_panel(number), "2" * (number - 1)
        name = family if suffix else "nuclear norm (ℓ1)"
        charges, now = (total_penalty(penalty, matrices(x)) for x in (_X, guess))
        low, span = charges.min(), np.ptp(charges)
        traces += [
            line(_X, charges, Look(name, look.colour), 3.5, **panel),
            dots([guess], [now], look, showlegend=False, **panel),
        ]
        move = Move("guess", "x", guess, GUESSES)
        grips.append(Grip(f"The entry x, under {name}", (guess, float(now)), [move], suffix))
        layout[f"xaxis{suffix}"] = axis("missing entry x", range=[-1.2, 7.2], dtick=1)
        layout[f"yaxis{suffix}"] = axis(
            "g(σ₁) + g(σ₂)", range=[low - 0.1 * span, low + 1.08 * span]
        )
    sigma = np.linalg.svd(matrices(guess), compute_uv=False)
    matrix = (
        '<p class="centred"><span class="entries"><span>1</span><span>2</span><span>2</span>'
        f"<b>{guess:.2f}</b></span></p>"
        f'<p class="centred">σ₁ = {sigma[0]:.2f}, σ₂ = {sigma[1]:.2f}<br>'
        f"<b>rank {np.linalg.matrix_rank(matrices(guess))}</b></p>"
    )
    said = outcome(curved_penalty(settings), guess)
    chart = Chart(
        traces, plain(said), grid=panels(2, narrow), height=400 if narrow else 350, **layout
    ).handled_by(*grips)
    return View({"small_matrix": Readout(matrix), "charges": chart}, said)


def outcome(curved: Penalty, guess: float) -> str:
    """It names a penalty's choice only once the guess has reached it."""
    opinions = []
    for name, penalty in (("The nuclear norm", L1(1.0)), (curved.label, curved)):
        best = choice_of(penalty)
        if abs(best - guess) < 0.025:
            opinions.append(f"**{name} is least here.**")
        else:
            opinions.append(f"{name} is least at a {'larger' if best > guess else 'smaller'} x.")
    rank = np.linalg.matrix_rank(matrices(guess))
    return f"At x = {guess:g} the matrix has **rank {rank}**. {' '.join(opinions)}"


FIGURE = Figure(
    "one_hole",
    "**Drag a ring to fill in the missing entry. Which x does each penalty like best?**",
    [
        Choice("curved", "Curved penalty", CURVED[0], CURVED),
        Slider(
            "curved_p", "Power p", 0.5, (0.05, 0.95, 0.05), shown=lambda each: each.curved == "ℓp"
        ),
        Slider("guess", "", 2.5, GUESSES),
    ],
    [{"small_matrix": 1, "charges": 4}],
    draw,
)
