"""GPG and IRNN on one number, each stepping down its own upper bound."""

from itertools import pairwise

import numpy as np

from gsvt_core import Logarithm
from gsvt_core.experiments.surrogates import OBSERVED, objective, surrogates

from ...lesson.charts import (
    Chart,
    Grip,
    Move,
    Player,
    axis,
    dots,
    line,
    on_panel,
    panel_title,
    panels,
)
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.style import GREY, SOLVERS, Look
from ...lesson.wording import counted, plain

PENALTY = Logarithm(1, 10).with_threshold(1.6)
_SHOWN = 6.5  # the largest x on the chart, beyond any start, where a bold step may land
STARTS, MOST_STEPS = (0.0, 4.5, 0.01), 8
_X = _SHOWN * np.linspace(0, 1, 81) ** 2
_NAMES = "gpg", "irnn"


def iterates(solver: str, mu: float, start: float, steps: int) -> list[float]:
    visited = [start]
    for _ in range(steps):
        view = surrogates(PENALTY, mu, visited[-1], _X[:1])
        visited.append((view.gpg_next if solver == "gpg" else view.irnn_next)[0])
    return visited


def draw(settings: Settings) -> View:
    now, bound_mu, descents = settings.now, settings.bound_mu, settings.descents
    said, narrow = outcome(bound_mu, now, descents), settings.narrow
    traces, grips, layout = [], [], {}
    for number, solver in enumerate(_NAMES, 1):
        look, panel, suffix = SOLVERS[solver], on_panel(number), "2" * (number - 1)
        x = np.array(iterates(solver, bound_mu, now, descents))
        heights, quiet = objective(PENALTY, x), {"showlegend": False, **panel}
        touching = x[max(descents - 1, 0)]  # the bound on show is the one that the last step used
        bound = getattr(surrogates(PENALTY, bound_mu, touching, np.append(_X, x[-1])), solver)
        objective_look = Look("objective F", GREY)
        traces += [
            line(
                _X,
                objective(PENALTY, _X),
                objective_look,
                6,
                opacity=0.55,
                showlegend=not suffix,
                **panel,
            ),
            line(_X, bound[:-1], Look(f"{look.label}'s bound", look.colour, look.dash), **panel),
            line([x[-1]] * 2, [bound[-1], heights[-1]], Look("", look.colour, "dot"), 1.5, **quiet),
            dots(x[-1:], bound[-1:], look, "circle-open", 9, **quiet),
            dots(x, heights, look, size=9, **quiet),
        ]
        move = Move("now", "x", now, STARTS)
        grips.append(Grip(f"The start of {look.label}", (now, float(heights[0])), [move], suffix))
        layout[f"xaxis{suffix}"] = axis("x", range=[-0.1, _SHOWN])
        layout[f"yaxis{suffix}"] = axis("cost", range=[0, 7])
    titles = [
        panel_title("GPG keeps g", ""),
        panel_title("IRNN takes g's tangent", "2"),
    ]
    chart = Chart(
        traces,
        f"Each solver's bound on F. {plain(said)}",
        grid=panels(2, narrow),
        annotations=titles,
        margin={"l": 44, "r": 10, "t": 56, "b": 44},
        legend={"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
        height=470 if narrow else 340,
        **layout,
    ).handled_by(*grips)
    label = f"After {counted(descents, 'step')}"
    player = Player("descents", descents, MOST_STEPS, label, MOST_STEPS, slow=MOST_STEPS)
    return View({"surrogates": chart, "stepper": player}, said)


def outcome(mu: float, start: float, steps: int) -> str:
    runs = [iterates(solver, mu, start, steps) for solver in _NAMES]
    ours, theirs = (objective(PENALTY, run) for run in runs)
    if not steps:
        return f"Both solvers start at x = {start:.2f}, where F is {ours[0]:.2f}. Press Step."
    said = (
        f"After {counted(steps, 'step')}, **F is {ours[-1]:.2f} for GPG and {theirs[-1]:.2f} for "
        f"IRNN**, from {ours[0]:.2f} at the start."
    )
    highest = max(ours.max(), theirs.max())
    if any(after > before + 1e-9 for run in (ours, theirs) for before, after in pairwise(run)):
        peak = f", as high as {highest:.2f}" * int(highest > ours[0])
        return (
            f"{said} **F has risen on the way**{peak}, because with this μ the bound dips below F."
        )
    if runs[1][-1] == 0 and PENALTY.gradient(0.0) >= OBSERVED:
        return (
            f"{said} IRNN is stuck at 0, where the tangent is so steep that no step looks "
            "worthwhile."
        )
    return said


FIGURE = Figure(
    "bounds",
    "**Press Step. Which solver reaches the bottom first? Then drag the start towards 0.**",
    [
        Slider("bound_mu", "Caution μ: how steeply the bounds curve", 1.1, (0.3, 4.0, 0.05)),
        Slider("now", "", 0.2, STARTS),
        Slider("descents", "", 1, (0, MOST_STEPS, 1)),
    ],
    ["surrogates", "stepper"],
    draw,
)
