"""One problem solved under many penalties, over a grid of threshold and shape."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..checks import Array
from ..losses import CompletionLoss
from ..lowrank import LowRank
from ..metrics import relative_error
from ..penalties import Formula, Penalty
from ..solvers import Stopping, gpg
from ..thresholding import shrink_spectrum, svd
from .race import Problem

SHAPES, THRESHOLDS = 7, 13
SIZE, RANK = 40, 4
# By then the error has settled to about 1%. A rough pass only has to show where the valley lies.
_FINE, _ROUGH = (
    Stopping(tolerance=3e-4, max_iterations=60),
    Stopping(tolerance=3e-3, max_iterations=12),
)


@dataclass(frozen=True, eq=False)
class Task:
    """A matrix to recover: the `truth`, what is `seen` of it, and the `unit` of its thresholds."""

    truth: Array
    seen: Array  # NaN where unknown
    unit: float  # the scale of the grid: about where the noise's singular values end

    @classmethod
    def random(cls, observed: float, noise: float, seed: int) -> "Task":
        problem = Problem(size=SIZE, rank=RANK, observed=observed, noise=noise, seed=seed)
        return cls(*problem.generate(), unit=2 * noise * np.sqrt(SIZE * observed))

    @classmethod
    def picture(cls, grey: Array, seed: int) -> "Task":
        """The paper's inpainting: 40% of the pixels are missing, and the picture is the matrix."""
        seen = np.where(np.random.default_rng(seed).random(grey.shape) < 0.4, np.nan, grey)
        return cls(grey, seen, unit=0.7 * float(grey.std()))

    @property
    def thresholds(self) -> list[float]:
        return [_tidy(each, 3) for each in self.unit * np.geomspace(0.35, 5.6, THRESHOLDS)]

    def shapes(self, penalty: Penalty) -> list[Penalty]:
        """From nearly straight to levelling off at once; just itself, if it has no shape."""
        if not (name := shape_name(penalty)):
            return [penalty]
        if name == "p":
            values = np.linspace(0.95, 0.05, SHAPES)
        elif penalty.label in ("SCAD", "MCP"):  # their γ is a multiple of the threshold
            values = np.geomspace(60, 1.1, SHAPES)
        else:
            knees = self.unit * np.geomspace(60, 0.2, SHAPES)
            values = 1 / knees if _sharpens_with_gamma(penalty) else knees
        shaped: Any = penalty
        return [replace(shaped, **{name: _tidy(value, 2)}) for value in values]


def shape_name(penalty: Penalty) -> str | None:
    if isinstance(penalty, Formula):
        return next(filter(penalty.uses, ("gamma", "p")), None)
    return next((each.name for each in penalty.parameters if each.name != "lam"), None)


def _sharpens_with_gamma(penalty: Any) -> bool:
    """Whether a larger γ makes g level off sooner, as for the logarithm, or later."""
    with np.errstate(all="ignore"):
        small, large = (
            np.divide(*replace(penalty, gamma=gamma).value([4.0, 1.0])) for gamma in (1.0, 3.0)
        )
    return bool(large < small)


def _tidy(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True, eq=False)
class Cell:
    penalty: Penalty  # with the λ that gives it the threshold
    threshold: float
    point: LowRank
    error: float


def along_thresholds(
    task: Task, shape: Penalty, thresholds: Sequence[float], *, rough: bool = False
) -> Iterator[Cell]:
    """Largest first, each starting from the last. With nothing missing, one GSVT is the answer."""
    loss, point = CompletionLoss(task.seen), LowRank.zeros(task.seen.shape)
    whole = None if np.isnan(task.seen).any() else svd(task.seen)
    for threshold in sorted(thresholds, reverse=True):
        penalty = shape.with_threshold(threshold)
        if whole:
            point = LowRank.trimmed(whole[0], shrink_spectrum(whole[1], penalty), whole[2])
        else:
            *_, state = gpg(loss, penalty, initial_point=point, stopping=_ROUGH if rough else _FINE)
            point = state.point
        yield Cell(penalty, threshold, point, relative_error(point.to_array(), task.truth))
