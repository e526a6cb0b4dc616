"""Numbers that stand for "no value", such as −999."""

import re

import numpy as np

from .checks import Array

_NINES = re.compile(r"-0\.9{2,}|-9+(\.9+)?|9{2,}(\.9+)?|-?9{3,}[678]|-?8{3,}|-?32767|-32768|65535")
_ROUND = re.compile(r"-[1-9]0*")
_APART = 1.0  # times the range of all the column's other values


def sentinel_cells(values: Array) -> Array:
    """An extreme that looks the part, and lies far from its column or alone below 0."""
    found = np.zeros(values.shape, bool)
    ends = np.fmin.reduce(values), np.fmax.reduce(values)
    for end in ends:
        # No sentinel has many decimals, which spares most columns the search.
        for column in np.flatnonzero(
            (np.abs(end) >= 0.99)
            & (np.abs(end) < 1e10)
            & (np.round(end.clip(-1e10, 1e10), 3) == end)
        ):
            text, cells = f"{end[column]:.12g}", values[:, column]
            nines, repeats = _NINES.fullmatch(text), np.sum(cells == end[column])
            if nines or (_ROUND.fullmatch(text) and repeats >= 3):
                rest = cells[~np.isnan(cells) & (cells != end[column])]
                if len(np.unique(rest)) >= 3 and _stands_apart(
                    end[column], rest, bool(nines) and len(text) > 2, repeats
                ):
                    found[:, column] |= cells == end[column]
    return found


def _stands_apart(value: float, rest: Array, telling: bool, repeats: int) -> bool:
    distance = np.abs(rest - value).min()
    if value < 0 <= rest.min() and (
        telling or repeats > max(np.sum(rest == rest.min()), 0.02 * len(rest))
    ):
        return True
    return bool(distance > _APART * np.ptp(rest))
