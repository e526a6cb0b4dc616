"""How far to trust each known cell, given the rest of its row.

A fill is linear in the known cells, so one wild value could take it anywhere. Here a cell loses its
say gradually, as it strays from what the others predict (a redescending weight, in the terms of
robust statistics). So no value moves a fill far, whether or not it is wild enough to be named.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from ..checks import Array
from ..sentinels import sentinel_cells
from .columns import Scale
from .members import WIDEST
from .mixtures import Mixtures, single_gaussians

# A misfit is measured in standard deviations of the cell's prediction. A cell has its full say up
# to its column's limit, and none from twice that. The limit is this, or what the column's tail
# needs.
_LEAST_LIMIT, _TAIL, _TAIL_ALLOWANCE = 3.5, 0.01, 1.25
_GLARING = 9.0  # from this misfit, a cell is named as a possible typing error
_CHANCE = 1e-4  # of noise alone giving a small table such a cell
_BEYOND_CODES = 1.5  # in a column of few values, it must also lie this many ranges outside them
_NEARLY_ALWAYS, _BEYOND_RARE = 0.7, 20  # and more if one value is so common that others are rare
_MOST_IN_A_ROW = 3  # doubted cells; a row with more is unusual as a whole
_REFITS = 2  # so that one wild cell cannot hide another
_FEWEST_KNOWN = 8  # in a column, for any of them to count as isolated
_FITTED_ROWS = 5000  # more add little, and time must stay linear
_FARTHEST = 1e6  # standard deviations; the squares of larger values could overflow
_NEGLIGIBLE = 0.02  # standard deviations: a cell of an exact table may be off by its rounding


@dataclass(frozen=True, eq=False)
class Screened:
    trust: Array  # from 0 to 1 at each cell; 1 at the gaps
    glaring: Array  # True where a cell looks mistyped

    def typing_errors(self, values: Array) -> Array:
        """True at the cells of the screened `values` that are wild enough to be named."""
        glaring = self.glaring.copy()
        for column in np.flatnonzero(glaring.any(axis=0)):
            cells = values[:, column]
            sound = cells[(self.trust[:, column] > 0) & ~np.isnan(cells)]
            if len(sound) and not _is_varied(sound):
                is_rare = np.mean(sound == np.median(sound)) > _NEARLY_ALWAYS
                reach = (_BEYOND_RARE if is_rare else _BEYOND_CODES) * max(np.ptp(sound), 1)
                glaring[:, column] &= (cells < sound.min() - reach) | (cells > sound.max() + reach)
        return glaring


@dataclass(frozen=True, eq=False)
class Screen:
    """A Gaussian of the sound cells. Only the first `len(marks)` columns are ever doubted."""

    marks: list[Array]  # for each column, its values that stand for "no answer"
    scale: Scale
    ends: Array  # the lowest and highest of each column's bulk, in standard units
    gaussian: Mixtures | None = None  # a table that is too wide or too short has none
    limits: Array | None = None
    glare: Array | None = None  # the misfit from which each column's cells are named

    @classmethod
    def fit(cls, values: Array, width: int) -> "Screen":
        is_mark = sentinel_cells(values[:, :width])
        marks = [np.unique(cells[found]) for cells, found in zip(values.T, is_mark.T, strict=False)]
        given = _without(values, marks)[:: len(values) // _FITTED_ROWS + 1]
        scale = Scale.of(np.where(_out_of_scale(given), np.nan, given), logarithms=True)
        standard = scale.forward(given).clip(-_FARTHEST, _FARTHEST)
        screen = cls(marks, scale, _bulk_ends(standard))
        if not 1 < values.shape[1] <= WIDEST or len(given) < _FEWEST_KNOWN:
            return screen
        sound = np.where(_isolated(standard, screen.ends), np.nan, standard)
        for _ in range(_REFITS):
            screen, trust = screen._fitted(sound)
            doubted = (trust < 1) | np.isnan(sound) & (screen._judge(standard).trust < 1)
            earlier, sound = sound, np.where(doubted, np.nan, standard)
            if np.array_equal(earlier, sound, equal_nan=True):
                return screen
        return screen._fitted(sound)[0]

    def __call__(self, values: Array) -> Screened:
        unmarked = _without(values, self.marks)
        screened = self._judge(self.scale.forward(unmarked).clip(-_FARTHEST, _FARTHEST))
        screened.trust[np.isnan(unmarked) & ~np.isnan(values)] = 0
        return screened

    def _fitted(self, sound: Array) -> tuple["Screen", Array]:
        """(the screen that these cells give, its trust in each when that one's row is left out)."""
        known, (count, width) = ~np.isnan(sound), sound.shape
        freedom = known.sum(axis=0) - width - 1
        ridge = 1e-5 if np.median(freedom) > 2 * width else 0.02
        gaussian = single_gaussians(sound, np.array([ridge])).refitted(sound, 4)
        misfits, _, distances = gaussian.misfits(sound)
        # A row draws the fit towards itself, by its leverage. Undo that, as for a new row.
        leverage = (1 + distances[:, None] - misfits**2) / count
        spare = np.clip(1 - leverage, 0.05, 1)
        own_share = np.minimum(misfits**2 / spare / np.maximum(known.sum(axis=0), 1), 0.99)
        misfits = misfits / np.sqrt(spare * (1 - own_share))
        ordered, counts = np.sort(misfits, axis=0), known.sum(axis=0)
        tail = ordered[
            -np.clip(1 + np.ceil(_TAIL * counts).astype(int), 3, count), np.arange(width)
        ]
        by_chance = -stdtrit(np.maximum(freedom, 2), _CHANCE / sound.size)
        limits = np.maximum(_TAIL_ALLOWANCE * tail, _LEAST_LIMIT)
        limits = limits * np.sqrt(np.clip(counts / np.maximum(freedom, 1), 1, 9))
        worst = misfits == misfits.max(axis=1, keepdims=True)
        trust = np.where(worst & (misfits > 2 * limits), 0.0, 1.0)
        trust[:, len(self.marks) :] = 1
        return replace(
            self, gaussian=gaussian, limits=limits, glare=np.maximum(by_chance, _GLARING)
        ), trust

    def _judge(self, standard: Array) -> Screened:
        """In each row, the cell that fits worst is set aside, and the rest are judged again."""
        trust, glaring = np.ones(standard.shape), np.zeros(standard.shape, bool)
        may_doubt = np.arange(standard.shape[1]) < len(self.marks)
        isolated = _isolated(standard, self.ends) & may_doubt
        if self.gaussian is None or self.limits is None or self.glare is None:
            alone = isolated & (isolated.sum(axis=1, keepdims=True) <= _MOST_IN_A_ROW)
            alone &= (2 * isolated.sum(axis=1) < np.sum(~np.isnan(standard), axis=1))[:, None]
            return Screened(1.0 * ~alone, alone)
        rest, rows = standard.copy(), np.arange(len(standard))
        for turn in range(standard.shape[1]):
            misfits, residuals, _ = self.gaussian.misfits(rest[rows])
            is_open = may_doubt & (residuals > _NEGLIGIBLE) & (misfits > self.limits)
            is_open &= isolated[rows] if turn >= _MOST_IN_A_ROW else True
            found = is_open.any(axis=1)
            # Of cells that contradict one another, one outside its column's range is the likelier.
            suspicion = is_open * misfits * (1 + isolated[rows])
            rows, columns = rows[found], suspicion[found].argmax(axis=1)
            if not len(rows):
                break
            misfit, residual = (each[found, columns] for each in (misfits, residuals))
            trust[rows, columns] = np.maximum(2 - misfit / self.limits[columns], 0)
            glaring[rows, columns] = (
                (misfit > self.glare[columns]) & (residual > 1) & (trust[rows, columns] == 0)
            )
            rest[rows, columns] = np.nan
        return Screened(trust, glaring)


def _without(values: Array, marks: list[Array]) -> Array:
    unmarked = values.copy()
    for column, codes in zip(unmarked.T, marks, strict=False):
        if len(codes):
            column[np.isin(column, codes)] = np.nan
    return unmarked


def _out_of_scale(values: Array) -> Array:
    """The cells that should play no part in choosing between a plain and a logarithmic scale."""
    ends = _bulk_ends(values)
    # Among positive values, the top of a long tail is isolated only until logarithms are taken.
    is_positive = (values > 0) & (ends[0] > 0)
    logs, log_ends = (np.log(np.where(each > 0, each, 1)) for each in (values, ends))
    return np.where(is_positive, _isolated(logs, log_ends), _isolated(values, ends))


def _is_varied(column: Array) -> bool:
    """A yes or no, or a count that is mostly 0, is often far from its prediction and no error."""
    counts = np.unique(column[~np.isnan(column)], return_counts=True)[1]
    return len(counts) > min(8, counts.sum() / 2) and counts.max() < max(0.4 * counts.sum(), 3)


def _bulk_ends(values: Array) -> Array:
    """Each column's range without its few most extreme values; infinite if that says nothing."""
    counts, ordered = np.sum(~np.isnan(values), axis=0), np.sort(values, axis=0)
    few = np.clip(counts // 10, 1, 2 + counts // 50)
    low, high = (
        ordered[at.clip(0, len(values) - 1), np.arange(len(counts))]
        for at in (few, counts - 1 - few)
    )
    is_telling = (counts >= _FEWEST_KNOWN) & (high > low)
    return np.where(is_telling, [low, high], [[-np.inf], [np.inf]])


def _isolated(values: Array, ends: Array) -> Array:
    """Whether each cell lies further outside its column's bulk than that bulk is wide."""
    with np.errstate(over="ignore", invalid="ignore"):
        width = ends[1] - ends[0]
        return (values < ends[0] - width) | (values > ends[1] + width)
