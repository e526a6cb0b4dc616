"""How the hidden cells came back, column by column."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..checks import Array
from .model import Model

Grade = Literal["exact", "good", "rough", "guess", "unjudged"]
_FEWEST = 3  # hidden cells that say anything of a column
_GOOD, _ROUGH = 0.6, 0.9  # the error, against that of the column's mean
_LOOSEST = 0.25  # a relative error above this is not good, however much better than the mean


@dataclass(frozen=True, eq=False)
class Check:
    """Known cells, hidden and then predicted, in standard deviations from their column's mean."""

    columns: Array
    actual: Array
    predicted: Array

    def errors(self, column: int | None = None) -> tuple[float, float]:
        """Root mean square error of (the fill, the column means)."""
        chosen = slice(None) if column is None else self.columns == column
        actual, predicted = self.actual[chosen], self.predicted[chosen]
        if not len(actual):
            return np.nan, np.nan
        fill, means = np.sqrt(np.mean(np.square([predicted - actual, actual]), axis=1))
        return float(fill), float(means)


@dataclass(frozen=True)
class ColumnVerdict:
    column: int
    gaps: int
    hidden: int  # cells tried
    grade: Grade
    error: float  # their mean absolute error, in the column's units
    baseline: float  # the same for the column's mean
    relative: bool  # both are shares of the value instead, as its size varies widely


def check_of(model: Model, places: Array) -> Check:
    trial = model.trial
    actual, predicted, guessed = (
        model.scale.forward(each, trial.columns)
        for each in (trial.actual, trial.predicted, trial.guessed)
    )
    return Check(places[trial.columns], actual - guessed, predicted - guessed)


def judge_columns(model: Model, places: Array, gaps: Array) -> tuple[ColumnVerdict, ...]:
    trial, scale, width = model.trial, model.scale, len(places)
    check, counts = check_of(model, np.arange(width)), np.bincount(trial.columns, minlength=width)
    errors, baselines = (
        np.bincount(trial.columns, np.abs(each), width) / np.maximum(counts, 1)
        for each in (check.predicted - check.actual, check.actual)
    )
    verdicts = []
    for at, (place, error, baseline) in enumerate(zip(places, errors, baselines, strict=True)):
        both = np.array([error, baseline]) * scale.spread[at]
        shown = np.expm1(both.clip(0, 50)) if scale.logged[at] else both * scale.unit[at]
        grade: Grade = (
            "good"
            if error < _GOOD * baseline
            else "rough"
            if error < _ROUGH * baseline
            else "guess"
        )
        if counts[at] < _FEWEST:
            grade, shown = "unjudged", np.full(2, np.nan)
        elif error < 1e-5:
            grade = "exact"
        elif grade == "good" and scale.logged[at] and shown[0] > _LOOSEST:
            grade = "rough"
        verdicts.append(
            ColumnVerdict(
                int(place),
                int(gaps[at]),
                int(counts[at]),
                grade,
                float(shown[0]),
                float(shown[1]),
                bool(scale.logged[at]),
            )
        )
    return tuple(verdicts)
