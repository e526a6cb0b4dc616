"""How the hidden cells came back, column by column."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..checks import Array
from .model import Model

Grade = Literal["exact", "good", "rough", "guess", "unjudged"]
_FEWEST = 3  # hidden cells that say anything of a column
_GOOD, _ROUGH = 0.6, 0.9  # the error, against that of the column's mean
_ROUNDING, _SURE = 1e-5, 0.01  # in standard deviations: an error, and the doubt of an exact fit
_MANY = 300  # cells that all came back; even so, one fill in a hundred may be wrong
_LOOSEST = 0.25  # a relative error above this is not good, however much better than the mean


@dataclass(frozen=True, eq=False)
class Check:
    """Known cells that were hidden and then filled.

    Attributes
    ----------
    columns : ndarray of int
        The column of each cell.
    actual, predicted : ndarray
        Its value and its fill, in standard deviations from the column's mean.
    """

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
    """How well one column's hidden cells were filled.

    Attributes
    ----------
    column : int
        Its position among the numeric columns.
    gaps, hidden : int
        The number of its gaps, and of the known cells that were tried.
    grade : {"exact", "good", "rough", "guess", "unjudged"}
        "good" is under 0.6 of the error of the column's mean, and "rough" under 0.9. The grade
        allows for how few cells it rests on.
    error, baseline : float
        The mean absolute error of the fills, and of the column's mean.
    relative : bool
        If True, those two are shares of the value, because its size varies widely. Otherwise they
        are in the column's units.
    far : int
        The gaps that lie in a long run or at one end of the range. Their intervals are wider.
    """

    column: int
    gaps: int
    hidden: int
    grade: Grade
    error: float
    baseline: float
    relative: bool
    far: int = 0


def check_of(model: Model, places: Array) -> Check:
    """Return the model's hidden cells. `places` are its columns' positions in the whole table."""
    trial = model.trial
    actual, predicted, guessed = (
        model.scale.forward(each, trial.columns)
        for each in (trial.actual, trial.predicted, trial.guessed)
    )
    return Check(places[trial.columns], actual - guessed, predicted - guessed)


def judge_columns(
    model: Model, places: Array, gaps: Array, far: Array
) -> tuple[ColumnVerdict, ...]:
    """`gaps` counts each column's gaps, and `far` those of them that lie in stretches."""
    check, scale, verdicts = check_of(model, np.arange(len(places))), model.scale, []
    order = np.argsort(check.columns, kind="stable")
    by_column = np.split(order, np.searchsorted(check.columns[order], np.arange(1, len(places))))
    for at, (place, own) in enumerate(zip(places.tolist(), by_column, strict=True)):
        grade, *sizes = _graded(
            np.abs(check.predicted[own] - check.actual[own]),
            np.abs(check.actual[own]),
            model.trial.doubt[own],
        )
        both, is_relative = np.array(sizes) * scale.spread[at], bool(scale.logged[at])
        error, baseline = np.expm1(both.clip(0, 50)) if is_relative else both * scale.unit[at]
        if grade == "good" and is_relative and error > _LOOSEST:
            grade = "rough"
        verdicts.append(
            ColumnVerdict(
                place,
                int(gaps[at]),
                len(own),
                grade,
                float(error),
                float(baseline),
                is_relative,
                int(far[at]),
            )
        )
    return tuple(verdicts)


def _graded(errors: Array, baselines: Array, doubts: Array) -> tuple[Grade, float, float]:
    """(the grade, the mean error, the same for the column's mean), all in standard units."""
    if (count := len(errors)) < _FEWEST:
        return "unjudged", np.nan, np.nan
    error, baseline = float(errors.mean()), float(baselines.mean())
    if error < _ROUNDING:
        # Rounded to a code, a few fills can all be right by luck. So the model must be sure too.
        if np.median(doubts) < _SURE or count >= _MANY:
            return "exact", error, baseline
        error = baseline / (count + 1)
    # The grade is for an error one standard error worse than was seen.
    spread = np.std(errors - error / (baseline or 1) * baselines, ddof=1)
    cautious = error + max(spread, error / 2) / np.sqrt(count)
    grade: Grade = (
        "good"
        if cautious < _GOOD * baseline
        else "rough"
        if cautious < _ROUGH * baseline
        else "guess"
    )
    return grade, error, baseline
