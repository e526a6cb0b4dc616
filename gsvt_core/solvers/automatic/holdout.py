"""Entries that are kept from a fit, so that it can be judged on them."""

from functools import cached_property

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations

_SHARE = 0.1  # of the entries; half and double are within 1.5% on real data
_MOST = 10_000  # entries, which measure an error to 1%; flat
GAIN = 0.998  # a held-out error must fall by this factor to count as better; flat
_OVERDISPERSED = 2  # times the variance of chance; flat
_DENSE = 0.1  # in sparser data, another row lacks nearly all of a row's entries; flat
_KEPT = 0.25  # of its entries, at least, stay with a row; flat


def gaps_are_scattered(observed: Observations) -> bool:
    """Whether the counts of entries vary no more than if each entry were known by chance."""
    # Under even sampling, a column also shares as many rows with any other. In a band it does not.
    first = np.arange(observed.shape[1]) == observed.cols[0]
    shared = observed.pattern.T @ (observed.pattern @ first)
    counts = [n[n > 0] for n in (observed.row_counts, observed.column_counts)]
    counts.append(shared[~first & (observed.column_counts > 0)])
    return all(
        n.var() <= _OVERDISPERSED * n.mean() + (0.1 * n.mean()) ** 2 for n in counts if len(n)
    )


class Holdout:
    """Where the gaps are not scattered, a row gives up the entries that another row lacks.

    Scattered entries would be easier to predict than such gaps. On real data with tiles or late
    starts missing, tuning on them gave errors that were 5% larger, and at worst twice as large.
    """

    def __init__(self, observed: Observations) -> None:
        count, rng, self.observed = len(observed.values), np.random.default_rng(0), observed
        order = rng.random(count)
        if observed.density > _DENSE and not gaps_are_scattered(observed):
            (height, width), rows = observed.shape, observed.rows
            places = rng.permutation(height)[rows] * width + observed.cols
            lacking = ~np.isin(places, rows.astype(int) * width + observed.cols)
            is_spared = np.bincount(rows, lacking, height) <= (1 - _KEPT) * observed.row_counts
            order = np.where(lacking & is_spared[rows], rng.random(height)[rows] - 1, order)
        self._hidden = np.zeros(count, bool)
        self._hidden[np.argsort(order)[: min(int(_SHARE * count) + 1, _MOST)]] = True

    @cached_property
    def training(self) -> Observations:
        return self.observed.select(~self._hidden)

    @cached_property
    def test(self) -> Observations:
        return self.observed.select(self._hidden)

    def residual(self, point: LowRank) -> Array:
        return self.test.sample(point) - self.test.values

    def error(self, point: LowRank) -> float:
        return float(np.sqrt(np.mean(self.residual(point) ** 2)))
