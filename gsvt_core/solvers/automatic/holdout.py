"""Entries that are kept from a fit, so that it can be judged on them."""

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations

GAIN = 0.998  # A held-out error counts as better only if it falls by this factor.
_SHARE = 0.1  # This share of the entries is held out.
_MOST_ENTRIES = 10_000  # More would cost time, and hardly sharpen the comparison.
OVERDISPERSED = 2  # Counts are uneven if they have this many times the variance of chance.
_DENSE = 0.1  # In sparser data, another row would lack nearly all of a row's entries.
_KEPT = 0.25  # A row copies another's gaps only if it keeps this share of its entries.


def gaps_are_scattered(observed: Observations) -> bool:
    """Say whether the counts of entries vary no more than if each entry were known by chance."""
    # Under even sampling, a column also shares as many rows with any other. In a band it does not.
    first = np.arange(observed.shape[1]) == observed.cols[0]
    shared = observed.pattern.T @ (observed.pattern @ first)
    counts = [n[n > 0] for n in (observed.row_counts, observed.column_counts)]
    counts.append(shared[~first & (observed.column_counts > 0)])
    return all(n.var() <= (OVERDISPERSED + n.mean() / 100) * n.mean() for n in counts if len(n))


class Holdout:
    """A split of the entries into `training` and `test`, with the test as hard as the real gaps.

    Where the gaps come in runs or blocks, a row gives up the entries that another row lacks.
    """

    def __init__(self, observed: Observations) -> None:
        count, rng = len(observed.values), np.random.default_rng(0)
        order, self.is_scattered = rng.random(count), gaps_are_scattered(observed)
        if observed.density > _DENSE and not self.is_scattered:
            (height, width), rows = observed.shape, observed.rows
            places = rng.permutation(height)[rows] * width + observed.cols
            lacking = ~np.isin(places, rows.astype(int) * width + observed.cols)
            is_spared = np.bincount(rows, lacking, height) <= (1 - _KEPT) * observed.row_counts
            order = np.where(lacking & is_spared[rows], rng.random(height)[rows] - 1, order)
        hidden = np.zeros(count, bool)
        hidden[np.argsort(order)[: min(int(_SHARE * count) + 1, _MOST_ENTRIES)]] = True
        self.observed = observed
        self.training, self.test = observed.select(~hidden), observed.select(hidden)

    def error(self, point: LowRank) -> float:
        return self.test.misfit(point) / len(self.test.values) ** 0.5
