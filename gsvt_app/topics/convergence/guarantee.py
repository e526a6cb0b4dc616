"""Theorem 3 put to the test: GPG on a small matrix, with any μ."""

from functools import lru_cache

import numpy as np

from gsvt_core import Logarithm
from gsvt_core.checks import Array
from gsvt_core.experiments.race import Problem
from gsvt_core.losses import CompletionLoss
from gsvt_core.solvers import Stopping, gpg

from ...lesson.charts import Chart, axis, dots, line, log_axis
from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.style import GREY, RED, SOLVERS, Look
from ...lesson.wording import plain

CAUTIONS, ITERATIONS = (0.3, 2.0, 0.02), 40
PROBLEM, PENALTY = Problem(size=16, rank=2, observed=0.6), Logarithm(3, 10)
_HIGHEST = 1000  # the top of the chart
_SAFE = 1.1


@lru_cache(maxsize=128)
def objectives(mu: float) -> Array:
    limits = Stopping(max_iterations=ITERATIONS)
    states = gpg(
        CompletionLoss(PROBLEM.generate()[1]), PENALTY, mu=mu, check_mu=False, stopping=limits
    )
    return np.array([state.objective for state in states])


def rises(mu: float) -> Array:
    """The iterations that ended higher than they began, by more than rounding."""
    values = objectives(mu)
    return 1 + np.flatnonzero(values[1:] > values[:-1] * (1 + 1e-9))


def draw(settings: Settings) -> View:
    said = outcome(risky_mu := settings.risky_mu)
    values, risen, safe = objectives(risky_mu), rises(risky_mu), objectives(_SAFE)
    # One mark waits off the chart, or Plotly would drop the trace.
    marked = np.append(risen, -ITERATIONS)
    traces = [
        line(np.arange(len(safe)), safe, Look(f"μ = {_SAFE}, to compare", GREY, "dot"), 2),
        line(np.arange(len(values)), values, Look("your μ", SOLVERS["gpg"].colour), 3.5),
        dots(marked, values[np.append(risen, 0)], Look("F rose", RED), "x-thin", 9),
    ]
    chart = Chart(
        traces,
        f"F at each iteration. {plain(said)}",
        xaxis=axis("iteration", range=[0, ITERATIONS + 0.5]),
        yaxis=log_axis("objective F", [10, _HIGHEST], range=[0.9, np.log10(_HIGHEST)]),
        height=340,
    )
    return View({"descent": chart}, said)


def outcome(mu: float) -> str:
    values, count = objectives(mu), len(rises(mu))
    if values[-1] > values[0]:
        return f"**The run diverges.** With μ = {mu:g}, the steps overshoot, and F ends up higher."
    if count:
        return (
            f"**F rose in {count} of {len(values) - 1} iterations.** Theorem 3 rules that out "
            "only for μ above 1."
        )
    ending = f"After {len(values) - 1} iterations it is {values[-1]:.1f}."
    if mu > 1:
        return f"**F never rises, as Theorem 3 promises.** {ending}"
    return f"**F never rose, although nothing promised it.** {ending}"


FIGURE = Figure(
    "guarantee",
    "**Lower μ past 1, to take bolder steps. When does F first rise?**",
    [Slider("risky_mu", "Caution μ: the pull is divided by it", 1.5, CAUTIONS)],
    ["descent"],
    draw,
)
