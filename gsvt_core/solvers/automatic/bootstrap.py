"""How far the data pins a fit down, by a parametric bootstrap."""

import numpy as np

from ...checks import Array
from ..state import Assessment
from .model_selection import Candidate
from .variable_projection import VariableProjection, shrinkage

Factors = tuple[Array, Array]
_NOWHERE = np.zeros(0, int)

DOUBTFUL_OVERALL = 0.3  # An expected error of this share of the data's spread earns a note.
_EXACT_DOUBT = 0.3  # A line is in doubt if its gaps may be off by this share of its size.
_NOISY_DOUBT = 0.9  # With noise the share is larger, as the draws are hardly shrunk.
_BEYOND_NOISE = 3.0  # On top of that, this many standard deviations of noise are allowed.
_NEGLIGIBLE = 0.01  # With noise, an error under this share of the whole matrix's size never counts.
_FEW = 0.2  # If under this share of the rows is loose, the columns are not blamed for them.
_DRAWS = 3  # The error is estimated from this many draws.
_SURE = 0.4  # A draw under this share of every limit makes the others needless.
_SETTLED = 0.003  # A draw is solved to this share of the noise.
_MOST_STEPS = 1500  # Conjugate gradients need this many steps on a long band.
_MOST_NUMBERS = 60_000_000  # The Gram matrices of all rows and columns may hold this many.


def assess(fit: Candidate) -> Assessment:
    """Move the factors at random, and let the observed entries, with fresh noise, pull them back.

    What is left in the gaps is a draw of the error. It is large wherever the data has no grip.
    """
    observed, rank = fit.observed, fit.point.rank
    values, (height, width) = observed.values, observed.shape
    spread = float(np.linalg.norm(values - values.mean()) or np.linalg.norm(values) or 1)
    spare = 1 - observed.degrees_of_freedom(rank) / len(values)
    unexplained = min(observed.misfit(fit.point) / spread / max(spare, 0.25) ** 0.5, 1.0)
    if not rank or observed.density == 1 or (height + width) * rank**2 > _MOST_NUMBERS:
        return Assessment(0.0, unexplained, fit.exact)

    misfit = 0.0 if fit.exact else fit.misfit
    bootstrap, draws = _Bootstrap(fit, misfit, misfit / (max(spare, 0.02) * len(values)) ** 0.5), []
    for seed in range(_DRAWS):
        draws.append(bootstrap.draw(np.random.default_rng(seed)))
        excess, overall = bootstrap.errors(draws)
        if max(excess.max(), overall / DOUBTFUL_OVERALL / 2) < _SURE:
            break

    def in_doubt(excess: Array) -> tuple[Array, Array]:
        lines = np.argsort(-excess)[: np.count_nonzero(excess > 1)]
        return lines[lines < height], lines[lines >= height] - height

    rows, columns = in_doubt(excess)
    # A few loose rows put every column in doubt, which is no fault of the columns; and vice versa.
    if 0 < len(rows) < min(len(columns), _FEW * height):
        columns = in_doubt(bootstrap.errors(draws, excluding=rows)[0])[1]
    elif 0 < len(columns) < min(len(rows), _FEW * width):
        rows = in_doubt(bootstrap.errors(draws, excluding=columns + height)[0])[0]
    return Assessment(overall, unexplained, fit.exact, rows=rows, columns=columns)


class _Bootstrap:
    """Draws of a fit's error. Its arrays hold a value for each row, and then for each column."""

    def __init__(self, fit: Candidate, misfit: float, noise: float) -> None:
        observed, (entries, point), scales = fit.observed, fit.whitened, fit.scales.at(fit.observed)
        self._observed, self._noise = observed, noise
        # The ridge would hide that weakly linked blocks can rotate against each other. So the move
        # is enlarged, and the ridge weakened, until such a rotation is as free as one row.
        looseness = len(observed.line_counts) / point.rank
        ridge = shrinkage(entries, point.s, misfit) / looseness
        self._tangent = VariableProjection.at(entries, point, ridge)
        # An offset is one huge component, but says nothing of how large an error could be.
        spread = observed.negligible(1, scales) / np.sqrt(observed.density)
        self._moves = np.minimum(point.s, spread) * np.sqrt(looseness / point.s)

        counts = np.concatenate([observed.row_counts, observed.column_counts])
        self._weights = np.concatenate([fit.scales.rows, fit.scales.columns]) * (counts > 0)
        lengths = [np.count_nonzero(each) for each in (observed.column_counts, observed.row_counts)]
        self._gaps = (np.repeat(lengths, observed.shape) - counts) * (counts > 0)
        mean = observed.values.mean()
        about = (self._by_line((observed.values - each) ** 2) for each in (0, mean))
        self._size = np.minimum(*about) / counts.clip(1)
        # The gaps can hold larger values than the entries, as when only near distances are known.
        left = np.column_stack([fit.point.u * fit.point.s, np.ones(observed.shape[0])])
        right = np.column_stack([fit.point.vt.T, np.full(observed.shape[1], -mean)])
        in_gaps = self._in_gaps(left, right, counts > 0).sum()
        self._total = max(self._size @ self._gaps, in_gaps) or 1
        line_noise = noise * np.sqrt(self._by_line(scales**2) / counts.clip(1))
        share, negligible = (_EXACT_DOUBT, 1e-6) if fit.exact else (_NOISY_DOUBT, _NEGLIGIBLE)
        # A constant matrix has no spread to compare with, so its rounding is allowed for too.
        least = negligible**2 * self._size.mean() + 1e-14 * np.mean(observed.values**2) + 1e-300
        self._allowed = (share * np.sqrt(self._size) + _BEYOND_NOISE * line_noise) ** 2 + least

    def draw(self, rng: np.random.Generator) -> Factors:
        """Return the factors of what is left of one move, once the entries have pulled it back."""
        fit = self._tangent
        left, right = (
            rng.standard_normal(factor.shape) * self._moves / np.sqrt(2 * len(factor))
            for factor in (fit.left, fit.right)
        )
        wanted = -fit.sample(np.hstack([left, fit.left]), np.hstack([fit.right, right]))
        wanted += self._noise * rng.standard_normal(len(wanted))
        pull = fit.pull_on_right(wanted - fit.sample(fit.best_left(wanted), fit.right))
        # What is left unsolved must be lost in the noise, or in the smallest line.
        level = (self._noise or 1e-4 * np.median(np.abs(wanted))) / (wanted.std() or 1)
        change = fit.solve(pull, max(_SETTLED * level, 1e-11), 0, _MOST_STEPS)
        back = fit.best_left(wanted - fit.sample(fit.left, change))
        return np.hstack([left + back, fit.left]), np.hstack([fit.right, right + change])

    def errors(self, draws: list[Factors], excluding: Array = _NOWHERE) -> tuple[Array, float]:
        """Return each line's error as a share of what is allowed, and the relative error of all."""
        weights = self._weights.copy()
        weights[excluding] = 0
        squares = np.mean([self._in_gaps(*each, weights) for each in draws], axis=0)
        sizes = self._size * self._gaps
        capped = np.minimum(squares, sizes + 2 * sizes.mean())  # Shrinkage keeps a line in bounds.
        overall = float(np.sqrt(capped.sum() / self._total))
        return np.sqrt(squares / self._gaps.clip(1) / self._allowed), overall

    def _in_gaps(self, left: Array, right: Array, weights: Array) -> Array:
        """Sum the squares of left·rightᵀ over each line's gaps."""
        left, right = left * weights[: len(left), None], right * weights[len(left) :, None]
        # The sums go through orthonormal factors, as the two halves of a move may all but cancel.
        pairs = (left, right), (right, left)
        whole = [np.sum((a @ np.transpose(np.linalg.qr(b, "r"))) ** 2, axis=1) for a, b in pairs]
        on_entries = self._by_line(self._tangent.sample(left, right) ** 2)
        return (np.concatenate(whole) - on_entries).clip(0) * (self._gaps > 0)

    def _by_line(self, entries: Array) -> Array:
        lines = zip((self._observed.rows, self._observed.cols), self._observed.shape, strict=True)
        return np.concatenate([np.bincount(each, entries, length) for each, length in lines])
