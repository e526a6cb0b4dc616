"""Fitting a dense core first and then working outwards, which a chain of overlaps needs.

Fitted all at once, the two ends of a band or a staircase can settle on factors that do not join.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from .model_selection import SMALL_RANK, TINY, Candidate
from .rank_pursuit import pursue, refit
from .variable_projection import VariableProjection, shrinkage

_DENSER = 1.2  # A core must be this many times as dense as the whole.
_OVERLAP = 0.6  # A line joins in a round if it has this share of the best overlap.


def work_outwards(
    observed: Observations, tolerance: float, rank: int | None
) -> Generator[LowRank, None, Candidate | None]:
    """Return None if no part of the entries is much denser than the whole and has a clear rank."""
    rows = np.zeros(observed.shape[0], bool)
    rows[observed.rows[observed.cols == observed.column_counts.argmax()]] = True
    overlaps = np.bincount(observed.cols[rows[observed.rows]], minlength=observed.shape[1])
    columns = overlaps >= overlaps.max() / 2
    core = observed.select(rows[observed.rows] & columns[observed.cols])
    if len(core.values) < max(TINY, _DENSER * observed.density * rows.sum() * columns.sum()):
        return None
    start = Candidate.of(core, LowRank.zeros(core.shape), tolerance)
    found = yield from pursue(start, rank, SMALL_RANK)
    if not (point := found.point).rank or not (rank or found.is_clear):
        return None

    ridge, across = shrinkage(core, point.s, core.misfit(point)), observed.transposed()
    fit = VariableProjection.at(core, point, ridge)
    while True:
        placed = columns.copy()
        has_new_rows = _admit(observed, rows, columns)
        has_new_columns = _admit(across, columns, rows)
        if not (has_new_rows or has_new_columns):
            break
        held = observed.select(rows[observed.rows] & placed[observed.cols])
        left = replace(fit, observed=held).with_best_left().left
        held = across.select(columns[across.rows] & rows[across.cols])
        right = VariableProjection(held, fit.right, left, ridge).with_best_left().left
        fit = replace(fit, left=left, right=right)
        yield (point := LowRank.from_factors(left, right))
    return (yield from refit(Candidate.of(observed, point, tolerance)))


def _admit(observed: Observations, rows: Array, columns: Array) -> bool:
    """Add to `rows` those whose entries lie most in `columns`, and say whether there were any."""
    held = np.bincount(observed.rows[columns[observed.cols]], minlength=len(rows)) * ~rows
    share = held / observed.row_counts.clip(1)
    rows |= (new := (held > 0) & (share >= _OVERLAP * share.max()))
    return bool(new.any())
