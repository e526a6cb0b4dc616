"""What each column's known values say of its gaps: their scale, sign and precision."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Array

_MOST_DECIMALS = 6  # a column with more was computed, and shows no precision of its own
_USUAL = 0.96  # of a column: a few ages in months do not give all the others decimals
_SPARE_DIGITS = 3  # beyond the doubt, in a column that shows no precision of its own
_SKEWED, _WIDE = 1.0, 4.0  # skewness, and the ratio of the 95th percentile to the 5th
_SIGNED_WIDE = 200.0  # with zeros or both signs, it takes this ratio between the magnitudes
_MOST_CODES, _CELLS_A_CODE, _UNSEEN = 12, 4, 0.05  # twelve covers months, and scales of 0 to 10
_CROWDED = 0.15  # of a column, between 95 and 100: three times what an even spread would put there
_EXACT_DIGITS = 6  # of the column's spread; EM and the solver are good for about this many


@dataclass(frozen=True, eq=False)
class Scale:
    """To standard units and back, through a logarithm in the `logged` columns."""

    logged: Array
    unit: Array  # what is divided out first; in a logged column, where the logarithm sets in
    centre: Array
    spread: Array

    @classmethod
    def of(cls, values: Array, logarithms: bool) -> "Scale":
        knees = np.array([_knee(each[~np.isnan(each)]) if logarithms else 0.0 for each in values.T])
        with warnings.catch_warnings(action="ignore"):  # an empty column is NaN
            size = np.nan_to_num(np.nanmax(np.abs(values), axis=0))
            bare = cls(
                knees > 0, np.where(knees > 0, knees, size + (size == 0)), 0 * knees, 1 + 0 * knees
            )
            centre, spread = (
                np.nan_to_num(each(bare.forward(values), axis=0))
                for each in (np.nanmean, np.nanstd)
            )
        # A constant column has no spread but rounding, which must not be blown up.
        return cls(bare.logged, bare.unit, centre, np.maximum(spread, 1e-12))

    def forward(self, values: Array, columns: Array | slice = slice(None)) -> Array:
        with np.errstate(over="ignore"):  # a wild cell may be of any size
            scaled = values / self.unit[columns]
            bent = np.where(self.logged[columns], np.arcsinh(scaled), scaled)
            return (bent - self.centre[columns]) / self.spread[columns]

    def back(self, standard: Array, columns: Array) -> Array:
        scaled = standard * self.spread[columns] + self.centre[columns]
        return (
            np.where(self.logged[columns], np.sinh(scaled.clip(-600, 600)), scaled)
            * self.unit[columns]
        )

    def slope(self, values: Array, columns: Array) -> Array:
        """Of `forward`."""
        bend = np.where(self.logged[columns], np.hypot(1, values / self.unit[columns]), 1)
        return 1 / (self.unit[columns] * self.spread[columns] * bend)


def _knee(known: Array) -> float:
    """Where a logarithm should set in; 0 for a column that is better without."""
    sizes = np.abs(known[known != 0])
    if len(np.unique(sizes)) < 5:
        return 0.0
    low, high = np.percentile(sizes, [5, 95])
    scaled = known / sizes.max()
    skewness = (
        np.mean(
            np.abs(scaled - scaled.mean()) ** 3
            if known.min() < 0
            else (scaled - scaled.mean()) ** 3
        )
        / scaled.std() ** 3
    )
    if known.min() >= 0 and len(sizes) > 0.95 * len(known):
        wide = high > 100 * low or (high > _WIDE * low and skewness > _SKEWED)
        return wide * float(sizes.min() * 1e-6 if known.min() else low / 8)
    return float(low) if high > _SIGNED_WIDE * low and skewness > 3 * _SKEWED else 0.0


@dataclass(frozen=True, eq=False)
class Rules:
    """What every known value of a column obeys, and so its fills."""

    lowest: Array
    highest: Array
    decimals: Array  # infinite where there is no telling
    exact_decimals: Array
    codes: tuple[tuple[int, Array], ...] = ()  # (a column, the only values that it takes)

    @classmethod
    def of(cls, values: Array, percentages: Sequence[int] = ()) -> "Rules":
        """`percentages` are the columns that are known to hold them."""
        known = [each[~np.isnan(each)] for each in values.T]
        lowest, highest, *precision = np.array([_rules(each) for each in known]).T
        codes = tuple((at, np.unique(each)) for at, each in enumerate(known) if _are_codes(each))
        for at, each in enumerate(known):
            if _stops_at_100(each, at in percentages):
                highest[at] = 100
        return cls(lowest, highest, precision[0], precision[1], codes)

    def apply(
        self, fills: Array, columns: Array, exact: Array | bool = False, doubt: Array | float = 0.0
    ) -> Array:
        """`doubt` is how far each fill may be off."""
        meaningful = _SPARE_DIGITS - np.floor(np.log10(np.maximum(doubt, 1e-300)))
        decimals = np.where(np.isinf(self.decimals[columns]), meaningful, self.decimals[columns])
        # An exact fit may need more digits than its column shows, or another sign. Not a count's.
        exact = exact & (self.decimals[columns] > 0)
        decimals = np.where(exact, self.exact_decimals[columns], decimals)
        usable = np.abs(decimals) < 23  # powers of ten that a float holds exactly
        up, down = (10.0 ** np.where(usable, np.maximum(side * decimals, 0), 0) for side in (1, -1))
        rounded = np.where(usable, np.rint(fills * up / down) * down / up, fills)
        bounded = np.clip(rounded, self.lowest[columns], self.highest[columns])
        for column, allowed in self.codes:
            own = columns == column
            bounded[own] = allowed[np.searchsorted(allowed[1:] / 2 + allowed[:-1] / 2, fills[own])]
        return np.where(exact, rounded, bounded) + 0.0


def _are_codes(known: Array) -> bool:
    """Whether a column is a yes or no, a scale or a few codes, and has shown all its values."""
    distinct, counts = np.unique(known, return_counts=True)
    # The share of values seen only once is the chance that the next is new (Good and Turing).
    is_covered = len(known) >= _CELLS_A_CODE * len(distinct) and np.sum(
        counts == 1
    ) <= _UNSEEN * len(known)
    return distinct.tolist() == [0, 1] or (0 < len(distinct) <= _MOST_CODES and bool(is_covered))


def _stops_at_100(known: Array, is_percentage: bool) -> bool:
    """With no name or sign to say so, the values must crowd against 100."""
    if not len(known) or known.min() < 0 or known.max() > 100:
        return False
    return is_percentage or bool(known.max() >= 99 and np.mean(known > 95) > _CROWDED)


def _rules(known: Array) -> tuple[float, float, float, float]:
    if not len(known):
        return -np.inf, np.inf, np.inf, np.inf
    low, high, distinct = known.min(), known.max(), np.unique(known)
    # Single precision holds 0.1 only to eight digits.
    single = np.all(np.abs(distinct) < 1e30) and np.array_equal(
        distinct.astype(np.float32), distinct
    )
    some = known[:: len(known) // 2000 + 1].clip(-1e15, 1e15)
    slack = np.abs(some) * (1e-7 if single else 1e-14)
    fitting = (
        n
        for n in range(_MOST_DECIMALS + 1)
        if np.mean(np.abs(np.round(some, n) - some) <= slack) >= _USUAL
    )
    decimals = next(fitting, np.inf)
    exact = (
        _EXACT_DIGITS
        - np.floor(np.log10(min(high - low, np.median(np.abs(known)) or np.inf) or abs(high) or 1))
        - 1
    )
    exact = max(exact, decimals) if decimals < np.inf else np.inf
    step = min(low, 10.0**-decimals) if decimals < np.inf else low * 1e-9
    return (
        step if low > 0 else 0 if low == 0 else -np.inf,
        0 if high <= 0 else np.inf,
        decimals,
        exact,
    )
