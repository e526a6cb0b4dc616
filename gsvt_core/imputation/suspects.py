"""Known cells that the rest of their row contradicts."""

import numpy as np
from scipy.special import stdtrit

from ..checks import Array
from .mixtures import single_gaussians

_GLARING = 9.0  # times the column's usual misfit
_MATERIAL = 1.0  # and at least this many times its usual spread
_CHANCE = 1e-4  # of noise alone giving a table one
_ROUNDS = 4


def _is_varied(known: Array) -> bool:
    """A yes or no, or a count that is mostly 0, is often far from its prediction and no error."""
    counts = np.unique(known, return_counts=True)[1]
    return len(counts) > min(8, len(known) / 2) and counts.max() < max(0.4 * len(known), 3)


def find_suspects(standard: Array, width: int) -> Array:
    """Among the first `width` columns. At most one in a row is found in each round."""
    suspects = np.zeros(standard.shape, bool)
    varied = np.array([_is_varied(each[~np.isnan(each)]) for each in standard.T])
    varied[width:] = False
    for _ in range(_ROUNDS):
        if not (found := _contradicted(np.where(suspects, np.nan, standard)) & varied).any():
            break
        suspects |= found
    return suspects[:, :width]


def _contradicted(X: Array) -> Array:
    """By regression of each column on the others, with the row in question left out."""
    (count, width), missing = X.shape, np.isnan(X)
    freedom = np.sum(~missing, axis=0) - width - 1
    if not (usable := freedom >= 3).any():
        return np.zeros(X.shape, bool)
    X = np.ma.masked_invalid(X)
    X = ((X - X.mean(axis=0)) / np.maximum(X.std(axis=0).filled(1), 1e-12)).filled(np.nan)
    model = single_gaussians(some := X[:: count // 5000 + 1], np.array([1e-5])).refitted(some, 4)
    filled = X.copy()
    filled[missing] = model.predict(X)[0][0]
    offsets, precision = filled - model.means[0], model.precisions[0]
    pulls = offsets @ precision
    misfit = np.where(missing, 0, pulls / precision.diagonal())
    leverage = (
        1 + np.sum(pulls * offsets, axis=1, keepdims=True) - pulls**2 / precision.diagonal()
    ) / count
    spare = np.clip(1 - leverage, 1e-6, 1)
    others = np.maximum(np.sum(misfit**2, axis=0) - misfit**2 / spare, 1e-12) / np.maximum(
        freedom, 1
    )
    # Several errors would hide one another from a mean square, but not from a percentile.
    known = np.where(missing[:, usable], np.nan, np.abs(misfit[:, usable]))
    usual, spread = np.ones((2, width))
    usual[usable] = np.nanpercentile(known, 90, axis=0) / 1.645
    spread[usable] = np.diff(np.nanpercentile(X[:, usable], [16, 84], axis=0), axis=0)[0] / 2
    noise = np.minimum(np.sqrt(others), np.where(freedom > 30, usual, np.inf)) + 1e-6
    scores = np.abs(misfit) / np.sqrt(spare) / noise
    limit = np.maximum(-stdtrit(np.maximum(freedom, 1), _CHANCE / X.size), _GLARING)
    worst = scores == scores.max(axis=1, keepdims=True)
    return worst & usable & (scores > limit) & (np.abs(misfit) / spare > _MATERIAL * spread)
