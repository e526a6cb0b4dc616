"""Choosing known cells to hide, so that they are as hard to fill as the real gaps."""

from collections.abc import Iterator

import numpy as np

from ..checks import Array

_WANTED = 300  # cells; a small table reaches it in several rounds
_MOST_ROUNDS = 8  # each fits all the rivals again
_MOST_SHARE = 0.15  # of a column's known cells in one round, or the fit would be too much worse
_CANDIDATES = 20  # random rows, of which the most similar is taken; a full search is quadratic
_FEWEST_IN_COLUMN = 6  # hidden cells, so that every column with gaps can be graded


def hidden_cells(standard: Array, rng: np.random.Generator) -> Iterator[Array]:
    """A mask for each round. No cell is in two."""
    known = ~np.isnan(standard)
    fresh = known & (known.sum(axis=0) > 2) & (known.sum(axis=1, keepdims=True) > 1)
    gappy, counts = ~known.all(axis=0), np.zeros(standard.shape[1], int)
    for _ in range(_MOST_ROUNDS):
        room = np.maximum((_MOST_SHARE * known.sum(axis=0)).astype(int), 1)
        hidden = _within(_like_the_gaps(standard, fresh, rng), room, rng)
        # Other columns are tried too, one cell in a row, as new rows may have gaps anywhere.
        keys = rng.random(known.shape) * (
            fresh & (counts + hidden.sum(axis=0) < np.where(gappy, 3, 5) * _FEWEST_IN_COLUMN)
        )
        singles = (
            (keys == keys.max(axis=1, keepdims=True))
            & (keys > 0)
            & ~hidden.any(axis=1, keepdims=True)
        )
        hidden |= _within(
            singles, np.minimum(room - hidden.sum(axis=0), np.where(gappy, 2, 30)), rng
        )
        if not hidden.any():
            return
        yield hidden
        fresh, counts = fresh & ~hidden, counts + hidden.sum(axis=0)
        lacking = gappy & fresh.any(axis=0) & (counts < _FEWEST_IN_COLUMN)
        if counts.sum() >= _WANTED and lacking.mean() < 0.1:
            return


def _like_the_gaps(standard: Array, fresh: Array, rng: np.random.Generator) -> Array:
    """For each row with gaps, find a similar row that has those cells, and hide them there."""
    gaps, hidden = np.isnan(standard), np.zeros(standard.shape, bool)
    models = rng.permutation(np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)))
    if not len(models):
        return hidden
    models = np.resize(models, max(len(models), min(len(standard) // 4, 60)))
    copies, costs = models.copy(), np.full(len(models), np.inf)
    for _ in range(_CANDIDATES):
        others = rng.integers(len(standard), size=len(models))
        apart = np.nan_to_num(standard[others] - standard[models]) ** 2
        offered = np.sum(fresh[others] & gaps[models], axis=1)
        cost = np.sum(gaps[others] != gaps[models], axis=1) - 2 * offered + apart.mean(axis=1)
        cost[offered == 0] = np.inf
        copies, costs = np.where(cost < costs, others, copies), np.minimum(cost, costs)
    models, copies = models[costs < np.inf], copies[costs < np.inf]
    # With its own gaps, the row should end up about as bare as the model, and never empty.
    own = gaps[copies].sum(axis=1)
    count = np.clip(gaps[models].sum(axis=1) - own, 1, standard.shape[1] - own - 1)
    hidden[copies] = _within((fresh[copies] & gaps[models]).T, count, rng).T
    return hidden


def _within(cells: Array, most: Array, rng: np.random.Generator) -> Array:
    """At most `most` in each column. Rows go in one random order, which keeps patterns whole."""
    order, kept = rng.permutation(len(cells)), np.zeros_like(cells)
    kept[order] = cells[order] & (np.cumsum(cells[order], axis=0) <= most)
    return kept
