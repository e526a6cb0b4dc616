"""One half of one iteration: the pictures, the spectrum and the equation."""

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.experiments.stepwise import SIZE, Iteration
from gsvt_core.metrics import relative_error
from gsvt_core.thresholding import svd

from ...lesson.charts import Chart, Player, Readout, axis, bars, line
from ...lesson.controls import Choice, Settings, Slider, Text, seed_control
from ...lesson.figure import Figure, Part, View
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.spectra import GIVEN, LOW_STRIP
from ...lesson.style import BLUE, RED, Look
from .puzzle import Puzzle, outcome, python_script, run_of

END = 1000  # the last step of any run; a longer one skips from here to its end
_SHOWN = 12


def puzzle_of(settings: Settings) -> Puzzle:
    share, convex = settings.known / 100, settings.rule == "ℓ1"
    return Puzzle(
        settings.patterns, share, settings.puzzle_seed, settings.holes, settings.shown, convex
    )


def draw(settings: Settings) -> View:
    """Step 0 is the start. Odd steps pull, and even ones threshold."""
    run = run_of(puzzle := puzzle_of(settings))
    last = min(2 * len(run), END)
    step = settings.step if settings.step < last else 2 * len(run)
    now, pulling = run[(step - 1) // 2] if step else None, step % 2 == 1
    pulled = now.pulled() if now else np.zeros((SIZE, SIZE))
    estimate = now.after.to_array() if now and not pulling else pulled
    rank = np.linalg.matrix_rank(estimate)
    pictures = [
        MatrixPicture("Truth", puzzle.truth, f"rank {puzzle.rank}: {puzzle.unknowns} unknowns"),
        MatrixPicture(
            "Known: paint here", puzzle.seen, f"{puzzle.known.sum()} known entries", "Hole painter"
        ),
        MatrixPicture("Estimate", estimate, f"rank {rank}"),
        MatrixPicture(
            "Error",
            estimate - puzzle.truth,
            f"{relative_error(estimate, puzzle.truth):.1%} of the truth's size",
        ),
    ]
    label = (
        f"Iteration {(step + 1) // 2}: {'pull' if pulling else 'threshold'}"
        if step
        else "Start: X = 0"
    )
    alt = "The truth, its known entries, the estimate and its error."
    parts: dict[str, Part] = {
        "player": Player("step", min(step, last), last, label, END, slow=8, stride=2),
        "filling": Matrices(pictures, 2.5, alt, side=200),
        "halves": _spectrum(puzzle, pulled, now, pulling),
        "equation": _equation(now, pulling),
    }
    if step < last:
        said = f"**The run is not over**: this is iteration {(step + 1) // 2} of {len(run):,}."
        return View(parts, f"{said} Press Play to see how it ends.")
    return View(parts, outcome(puzzle))


def _spectrum(puzzle: Puzzle, pulled: Array, now: Iteration | None, pulling: bool) -> Chart:
    places, ends = np.arange(1, _SHOWN + 1), [0.4, _SHOWN + 0.6]
    kept = np.pad(now.after.s if now and not pulling else [], (0, _SHOWN))[:_SHOWN]
    level = now.threshold() if now else np.nan
    return Chart(
        [
            bars(places, svd(pulled)[1][:_SHOWN], Look("pulled", GIVEN.colour)),
            bars(places, kept, Look("kept", BLUE), width=0.5),
            line(ends, [level] * 2, Look("threshold", RED, "dash"), 2),
        ],
        "The threshold keeps the large singular values, and drops the rest.",
        xaxis=axis(range=ends, dtick=1),
        yaxis=axis(range=[0, 1.1 * svd(puzzle.truth)[1][0]], nticks=4),
        barmode="overlay",
        height=140,
        **LOW_STRIP,
    )


def _equation(now: Iteration | None, pulling: bool) -> Readout:
    first, second = ("now" if now and pulling == each else "" for each in (True, False))
    if now is None:
        values = "The estimate starts at 0. Press <b>Step</b>."
    elif pulling:
        values = f"The total cost F, penalty plus misfit, is <b>{now.objective_before():.4g}</b>."
    else:
        saved = now.objective_before() - now.after.objective
        amount = f"{saved:.3g}" if saved >= 0.001 else "less than 0.001"
        values = (
            f"This iteration lowered the total cost F by {amount}, to "
            f"<b>{now.after.objective:.4g}</b>."
        )
    return Readout(
        f'<p class="half {first}"><b>1. Pull</b> the known entries towards their values.</p>'
        f'<p class="half {second}"><b>2. Threshold</b> the singular values, by GSVT.</p>'
        f"<p>{values}</p>"
    )


FIGURE = Figure(
    "filling",
    "**Press Play to watch the run from its start. Then paint holes of your own.**",
    [
        Slider("patterns", "True rank", 2, (1, 8, 1)),
        Slider("known", "Entries known", 60, (10, 100, 5), "%"),
        Choice("rule", "Penalty", "Logarithm", ["Logarithm", "ℓ1"]),
        seed_control("puzzle_seed"),
        Text("holes", "", ""),
        Text("shown", "", ""),
        Slider("step", "", END, (0, END, 1)),
    ],
    ["filling", "player", "verdict", {"halves": 3, "equation": 2}],
    draw,
    lambda settings: python_script(puzzle_of(settings)),
    respond=lambda settings, cells: {**puzzle_of(settings).painted(cells), "step": END},
)
