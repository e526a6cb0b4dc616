"""Fitting a dense core first and then working outwards, which a chain of overlaps needs.

Fitted all at once, the two ends of a band or a staircase can settle on factors that do not join.
"""

from collections.abc import Generator

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from .gauss_newton import shrinkage
from .model_selection import TINY
from .rank_pursuit import Candidate, RankPursuit
from .variable_projection import VariableProjection, balanced

_DENSER = 1.2  # than the whole, for a core to be worth it; flat
_CORE_RANK = 12  # the most that is tried; flat
_HELD = 0.6  # of the best overlap, for a line to join in the same round; flat
_MOST_ROUNDS = 60


def work_outwards(
    observed: Observations, tolerance: float, rank: int | None = None
) -> Generator[LowRank, None, Candidate | None]:
    """None if the entries have no core much denser than the whole."""
    rows = np.zeros(observed.shape[0], bool)
    rows[observed.rows[observed.cols == observed.column_counts.argmax()]] = True
    overlaps = np.bincount(observed.cols[rows[observed.rows]], minlength=observed.shape[1])
    columns = overlaps >= overlaps.max() / 2
    core = observed.select(rows[observed.rows] & columns[observed.cols])
    density = len(core.values) / (rows.sum() * columns.sum())
    if len(core.values) < TINY or density < _DENSER * observed.density:
        return None
    pursuit = RankPursuit(core, tolerance, _CORE_RANK)
    found = yield from pursuit.grow(pursuit.scored(LowRank.zeros(core.shape)), rank)
    if not rank:
        found = yield from pursuit.prune(found)
    point, misfit = found.point, float(np.linalg.norm(core.values - core.sample(found.point)))
    if not (point.rank and (rank or pursuit.is_clear(found))):
        return None

    ridge, (left, right) = shrinkage(core, point.s, misfit), balanced(point)
    across, whole = observed.transposed(), RankPursuit(observed, tolerance)
    placed = columns.copy()
    for round_number in range(_MOST_ROUNDS):
        new_rows = _admit(observed, rows, columns, round_number)
        if not (_admit(across, columns, rows, round_number) or new_rows):
            break
        held = observed.select(rows[observed.rows] & placed[observed.cols])
        left = VariableProjection.with_best_left(held, left, right, ridge).left
        held, placed = across.select(columns[across.rows] & rows[across.cols]), columns.copy()
        right = VariableProjection.with_best_left(held, right, left, ridge).left
        yield (point := LowRank.from_factors(left, right))
    return (yield from whole.refit(whole.scored(point)))


def _admit(observed: Observations, lines: Array, others: Array, round_number: int) -> bool:
    """Add to `lines` those that the `others` hold best, and in the last rounds all."""
    held = np.bincount(observed.rows[others[observed.cols]], minlength=len(lines)) * ~lines
    share = held / np.maximum(observed.row_counts, 1)
    new = (held > 0) & (share >= (_HELD * share.max() if round_number < _MOST_ROUNDS - 5 else 0))
    lines |= new
    return bool(new.any())
