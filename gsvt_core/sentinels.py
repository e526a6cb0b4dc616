"""Numbers that stand for "no value", such as −999, a survey's 98 and 99, or netCDF's 9.96921e36."""

import re

import numpy as np

from .checks import Array

# These are marks wherever they stand apart. The others could as well be data, and must recur.
_TELLING = re.compile(
    r"-0\.9{2,}|-9+(\.9+)?|9{2,}(\.9+)?|-?9{2,}[5678]|-?[78]{3,}|-?32767|-32768|65535|-?214748364[78]"
)
_POSSIBLE = re.compile(r"-[1-9]0*|-?9[5678]|-?(66|77|88)|[789]")
_RECURRING = 3  # once or twice could be a slip of the hand
_HEAP = 2  # −1 is a mark below a count if it is this many times as common as 0
_MOST_MARKS = 4  # at one end of one column, as in 96, 97, 98 and 99
_HUGE, _DWARFING = 1e15, 1e6  # a fill value of a scientific format, and its ratio to the data
_LONGEST_SCALE = 11  # of whole numbers, as in 0 to 10


def sentinel_cells(values: Array) -> Array:
    """True at the extremes of each column that look like marks, and lie apart from its data."""
    found = np.zeros(values.shape, bool)
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)])
    # No mark has many decimals, which spares most columns the search.
    likely = (np.abs(ends) >= 0.99) & (
        np.round(ends.clip(-_HUGE, _HUGE), 3) == ends.clip(-_HUGE, _HUGE)
    )
    columns = {
        at: np.unique(values[~np.isnan(values[:, at]), at], return_counts=True)
        for at in np.flatnonzero(likely.any(axis=0))
    }
    # A value that is a mark in one column needs less evidence in the others.
    elsewhere = {mark for column in columns.values() for mark in _marks(*column, set())}
    for at, column in columns.items() if elsewhere else ():
        found[:, at] = np.isin(values[:, at], _marks(*column, elsewhere))
    return found


def _marks(distinct: Array, counts: Array, elsewhere: set[float]) -> list[float]:
    """Of all the ways to take marks off the two ends, the one that takes the most."""
    looks = [
        _looks_like_a_mark(distinct[at], counts[at], elsewhere)
        for at in range(min(_MOST_MARKS, len(distinct)))
    ]
    from_top = [
        _looks_like_a_mark(distinct[-1 - at], counts[-1 - at], elsewhere)
        for at in range(len(looks))
    ]
    most_low, most_high = ([*each, False].index(False) for each in (looks, from_top))
    ways = sorted(np.ndindex(most_low + 1, most_high + 1), key=sum, reverse=True)
    for low, high in ways:
        kept = slice(low, len(distinct) - high)
        data, seen = distinct[kept], counts[kept]
        marks = [*range(low), *range(len(distinct) - high, len(distinct))]
        if {7, 8} & set(distinct[marks]) and 9 not in distinct[marks]:
            continue  # an engine has 3, 4, 5, 6 or 8 cylinders
        if (len(data) >= 3 or data.tolist() in ([0, 1], [1, 2])) and all(
            _stands_apart(distinct[at], counts[at], data, seen, distinct[at] in elsewhere)
            for at in marks
        ):
            return distinct[marks].tolist()
    return []


def _looks_like_a_mark(value: float, count: int, elsewhere: set[float]) -> bool:
    text = f"{value:.12g}"
    if abs(value) >= _HUGE or value in elsewhere or _TELLING.fullmatch(text):
        return True
    return count >= _RECURRING and bool(_POSSIBLE.fullmatch(text))


def _stands_apart(value: float, count: int, data: Array, counts: Array, is_known: bool) -> bool:
    """`data` are the column's other distinct values, in order, with their `counts`."""
    if abs(value) >= _HUGE:
        return bool(abs(value) / _DWARFING > np.abs(data).max())
    if value == -1 and data[:2].tolist() == [0, 1]:  # it may be the next step of a scale with signs
        return len(data) > 3 and count > _HEAP * counts[0]
    if value < 0 <= data[0]:
        is_long = len(f"{value:.12g}") > 2 and bool(_TELLING.fullmatch(f"{value:.12g}"))
        if (
            is_long
            or (is_known and value < data[0] - _MOST_MARKS)
            or count > max(counts[0], 0.02 * counts.sum())
        ):
            return True
    distance = np.abs(data - value).min()
    # A scale is an unbroken run from 0 or 1, whose top is in use. A count's tail thins out.
    is_scale = len(data) <= _LONGEST_SCALE and data[0] in (0, 1) and np.all(np.diff(data) == 1)
    if is_scale and distance >= 2 and (is_known or counts[-1] >= _RECURRING):
        return True
    return bool((is_scale or not 0 < value < 10) and distance > data[-1] - data[0])


def as_option(value: float) -> str:
    """The command-line option that declares this value a gap, with every digit that it needs."""
    text = repr(float(value)).removesuffix(".0")
    return f"--missing={text}" if value < 0 and "e" in text else f"--missing {text}"
