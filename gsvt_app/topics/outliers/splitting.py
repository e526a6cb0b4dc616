"""A small matrix with gross errors, and three attempts to get it back."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.experiments.convex_limits import MOST_ITERATIONS, convex_split
from gsvt_core.experiments.denoising import Denoising, corrupted_waves, shrink_at
from gsvt_core.metrics import relative_error
from gsvt_core.observations import Observations
from gsvt_core.robust import robust_states
from gsvt_core.solvers import State, Stopping

from ...lesson.charts import (
    Chart,
    Player,
    axis,
    dots,
    line,
    log_axis,
)
from ...lesson.controls import (
    Choice,
    Settings,
    Slider,
    Text,
    seed_control,
)
from ...lesson.figure import Figure, Part, View
from ...lesson.marks import as_cells, as_text, stroke_of
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.penalties import FAMILIES, build_penalty
from ...lesson.snippets import importing
from ...lesson.style import BLUE, GREY, ORANGE, Look
from ...lesson.wording import plain

SHAPE, END = (40, 40), 1000  # END is a step past the last of any run
_LIMITS = Stopping(tolerance=1e-5, max_iterations=250)
_EXACT = 1e-3
_LOOKS = {"Convex": Look("convex", ORANGE, "dash"), "Nonconvex": Look("nonconvex", BLUE)}


@dataclass(frozen=True)
class Case:
    rank: int
    share: float
    seed: int
    clicked: str
    family: str

    @cached_property
    def example(self) -> Denoising:
        flipped = np.flatnonzero(as_cells(self.clicked, SHAPE)).tolist()
        return corrupted_waves(SHAPE[0], self.rank, self.share, self.seed, flipped)

    @property
    def spoilt(self) -> Array:
        return self.example.noisy != self.example.truth

    @property
    def penalty(self) -> Penalty:
        return build_penalty(self.family, gamma=3.0)

    def painted(self, numbers: list[int]) -> dict[str, str]:
        """A stroke begun on a sound entry spoils what it covers, and any other mends it."""
        stroke, first = stroke_of(numbers, SHAPE)
        changing = stroke & (self.spoilt == self.spoilt[first])
        return {"clicked": as_text(as_cells(self.clicked, SHAPE) ^ changing)}


@dataclass(frozen=True, eq=False)
class Runs:
    nonconvex: list[State]
    convex: list[Array]  # its low-rank part at each iteration on show, and then at its last
    errors: dict[str, list[float]]


@lru_cache(maxsize=16)
def runs_of(case: Case) -> Runs:
    M, truth = case.example.noisy, case.example.truth
    ours = list(robust_states(Observations.read(M), case.penalty, stopping=_LIMITS))
    theirs = list(convex_split(M))
    errors = {
        "Convex": [relative_error(X, truth) for X in theirs],
        "Nonconvex": [relative_error(state.to_array(), truth) for state in ours],
    }
    return Runs(ours, [*theirs[: len(ours) - 1], theirs[-1]], errors)


def plain_gsvt(case: Case) -> Array:
    sigma = case.example.sigma
    return case.example.rebuild(
        shrink_at(sigma, case.penalty, max(sigma[case.rank], 1e-9 * sigma[0]))
    )


def case_of(settings: Settings) -> Case:
    share, seed = settings.corrupted / 100, settings.outlier_seed
    return Case(settings.layers, share, seed, settings.clicked, settings.split_by)


def draw(settings: Settings) -> View:
    case, turn = case_of(settings), settings.turn
    example, runs = case.example, runs_of(case)
    last = len(runs.nonconvex) - 1
    step, reach = min(turn, last), 2.5 * example.truth.std()
    ours, theirs = runs.nonconvex[step], runs.convex[min(step, len(runs.convex) - 1)]
    assert ours.outliers is not None
    split = [
        MatrixPicture(
            "M: click to spoil",
            example.noisy,
            f"{case.spoilt.sum()} wrong entries",
            "Error painter",
        ),
        MatrixPicture("= low rank", ours.to_array(), f"rank {ours.rank}"),
        MatrixPicture(
            "+ sparse", ours.outliers.reshape(SHAPE), f"{np.count_nonzero(ours.outliers)} set aside"
        ),
        MatrixPicture("Truth", example.truth, f"rank {case.rank}"),
    ]
    results = {"Plain GSVT": plain_gsvt(case), "Convex": theirs, "Nonconvex": ours.to_array()}
    rivals = [
        MatrixPicture(name, X, f"error {relative_error(X, example.truth):.1%}")
        for name, X in results.items()
    ]
    said = outcome(case)
    parts: dict[str, Part] = {
        "split": Matrices(split, reach, "M, its two parts and the truth.", side=200),
        "turns": Player("turn", step, last, f"Iteration {step}", END, stride=2),
        "rivals": Matrices(rivals, reach, "The low-rank part by three methods.", side=130),
        "descent": _descent(runs, step, plain(said)),
    }
    return View(parts, said if step == last else f"At the end of the run: {said}")


def _descent(runs: Runs, step: int, finding: str) -> Chart:
    errors = {name: np.clip(each, 1e-6, 10) for name, each in runs.errors.items()}
    traces = [line(np.arange(len(each)), each, _LOOKS[name]) for name, each in errors.items()]
    places, heights = [step], [errors["Nonconvex"][step]]
    return Chart(
        [*traces, dots(places, heights, Look("now", GREY), showlegend=False)],
        f"The error at each iteration. {finding}",
        xaxis=axis("iteration", range=[0, 1.03 * _LIMITS.max_iterations]),
        yaxis=log_axis("error", [1e-6, 1], range=[-6.3, 0.6]),
        margin={"l": 60, "r": 10, "t": 26, "b": 42},
        height=170,
    )


def outcome(case: Case) -> str:
    runs = runs_of(case)
    convex, ours = (errors[-1] for errors in runs.errors.values())
    # A run that hit its limit is not held against its method.
    theirs_end, our_end = (
        f"{'had to be stopped' if was_stopped else 'ends'} {error:.1%} off"
        for error, was_stopped in (
            (convex, len(runs.errors["Convex"]) > MOST_ITERATIONS),
            (ours, runs.nonconvex[-1].stop_reason != "converged"),
        )
    )
    if max(convex, ours) < _EXACT:
        said = "**Both splits are exact.**"
    elif ours < _EXACT:
        said = f"**The nonconvex split is exact**, and the convex one {theirs_end}."
    elif convex < _EXACT:
        said = f"**The convex split is exact**, and the nonconvex one {our_end}."
    else:
        said = (
            f"**Neither is exact**: the convex split {theirs_end}, and the nonconvex one {our_end}."
        )
    return (
        f"{said} Plain GSVT, which is told the rank but takes every entry at its word, is "
        f"{relative_error(plain_gsvt(case), case.example.truth):.0%} off."
    )


def python_script(case: Case) -> str:
    flipped = np.flatnonzero(as_cells(case.clicked, SHAPE)).tolist()
    return f"""
from gsvt_core import robust_pca
from gsvt_core.experiments.denoising import corrupted_waves
from gsvt_core.metrics import relative_error
{importing(case.penalty)}

clicked = {flipped}
example = corrupted_waves({SHAPE[0]}, {case.rank}, {case.share}, seed={case.seed}, flipped=clicked)
limits = dict(tolerance={_LIMITS.tolerance}, max_iterations={_LIMITS.max_iterations})
fit = robust_pca(example.noisy, penalty={case.penalty!r}, **limits)
low_rank, sparse = fit.to_array(), fit.outliers
print(f"{{relative_error(low_rank, example.truth):.1%}}")
"""


def only_nonconvex_is_exact(settings: Settings) -> tuple[bool, str]:
    """The check of an exercise."""
    convex, ours = (errors[-1] for errors in runs_of(case_of(settings)).errors.values())
    said = f"The convex split is {convex:.1%} off, and the nonconvex one {ours:.1%}."
    return ours < _EXACT and convex > 0.01, said


FIGURE = Figure(
    "split",
    "**Raise the share of corrupted entries, or click to spoil some. When does each method fail?**",
    [
        Slider("layers", "True rank", 4, (1, 12, 1)),
        Slider("corrupted", "Corrupted", 25, (0, 60, 5), "%"),
        Choice("split_by", "Nonconvex penalty", "MCP", list(FAMILIES)[1:], dropdown=True),
        seed_control("outlier_seed"),
        Text("clicked", "", ""),
        Slider("turn", "", END, (0, END, 1)),
    ],
    ["split", "turns", {"rivals": 1, "descent": 1}],
    draw,
    lambda settings: python_script(case_of(settings)),
    respond=lambda settings, cells: {**case_of(settings).painted(cells), "turn": END},
)
