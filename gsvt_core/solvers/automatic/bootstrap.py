"""How far the data pins a fit down, by a parametric bootstrap."""

import numpy as np

from ...checks import Array
from ...lowrank import LowRank
from ...observations import Observations
from ..state import Assessment
from .gauss_newton import shrinkage
from .model_selection import Scales
from .variable_projection import VariableProjection, balanced

# A line is in doubt if its gaps may be off by this share of its size. These three are flat on the
# suite, and were set on the 400 tuning fits of `benchmarks/trust.py`. There, 0.1 gives one more
# false alarm, and leaving out the allowance for noise gives three more.
_EXACT_DOUBT = 0.3
_NOISY_DOUBT = 0.9  # the same share where there is noise, before shrinkage
_BEYOND_NOISE = 3.0  # the allowance for noise, in standard deviations
_FEW = 0.2  # of the rows: so few loose ones are blamed, and not the columns they cross; flat
_MINUTE = 0.01  # of the matrix's size: with noise, noting smaller errors gives two false alarms
_DRAWS = 3  # samples of the error; flat
_SURE = 0.4  # a draw under this share of every limit makes the others needless; flat
_SETTLED = 0.003  # of the noise, at which a draw is finished; flat
_MOST_STEPS = 1500
DOUBTFUL_OVERALL = 0.3  # an expected error of this share of the data's spread earns a note
_MOST_NUMBERS = 60_000_000  # in the Gram matrices of all rows and columns


def assess(observed: Observations, point: LowRank, scales: Scales, exact: bool) -> Assessment:
    """Move the factors at random, and let the observed entries, with fresh noise, pull them back.

    What is left in the gaps is a draw of the error: large wherever the data has no grip.
    """
    values, nowhere = observed.values, np.zeros(0, int)
    residual = values - observed.sample(point)
    spread = float(np.linalg.norm(values - values.mean()) or np.linalg.norm(values) or 1)
    used = observed.degrees_of_freedom(point.rank) / len(values)
    unexplained = min(float(np.linalg.norm(residual)) / spread / np.sqrt(max(1 - used, 0.25)), 1.0)
    if (
        not point.rank
        or observed.density == 1
        or sum(observed.shape) * point.rank**2 > _MOST_NUMBERS
    ):
        return Assessment(nowhere, nowhere, 0.0, unexplained, exact)

    bootstrap = _ParametricBootstrap(observed, point, scales, 0.0 if exact else max(1 - used, 0.02))
    draws = []
    for seed in range(_DRAWS):
        draws.append(bootstrap.draw(np.random.default_rng(seed)))
        if bootstrap.worst(bootstrap.in_gaps(*draws[-1])) < _SURE:
            break

    def in_doubt(but_for: Array = nowhere) -> tuple[Array, Array, Array]:
        squares = np.mean([bootstrap.in_gaps(*change, but_for) for change in draws], axis=0)
        excess, height = bootstrap.excess(squares), observed.shape[0]
        flagged = np.argsort(-excess)[: np.count_nonzero(excess > 1)]
        return flagged[flagged < height], flagged[flagged >= height] - height, squares

    rows, columns, squares = in_doubt()
    # A few loose rows put every column in doubt, which is no fault of the columns; and vice versa.
    if 0 < len(rows) < min(len(columns), _FEW * observed.shape[0]):
        columns = in_doubt(but_for=rows)[1]
    elif 0 < len(columns) < min(len(rows), _FEW * observed.shape[1]):
        rows = in_doubt(but_for=columns + observed.shape[0])[0]
    return Assessment(rows, columns, bootstrap.overall(squares), unexplained, exact)


class _ParametricBootstrap:
    """Its arrays hold a value for each row, and then one for each column."""

    def __init__(
        self, observed: Observations, point: LowRank, scales: Scales, spare: float
    ) -> None:
        """`spare` is the share of the entries that the fit has not used up; 0 if it is exact."""
        self._observed, self._scales = observed, scales
        whitened, white = scales.divide(observed), scales.inverse().multiply(point)
        misfit = float(np.linalg.norm(whitened.values - whitened.sample(white))) if spare else 0.0
        self._noise = misfit / np.sqrt(spare * len(observed.values)) if spare else 0.0
        # Shrinkage seems to hold a whole block of the factors from turning, which it does not. So
        # the move is widened, and the ridge loosened, until such a turn is as free as one row.
        looseness = len(observed.line_counts) / point.rank
        ridge = shrinkage(whitened, white.s, misfit) / looseness
        self._tangent = VariableProjection(whitened, *balanced(white), ridge)
        # An offset is one huge component, but says nothing of how large an error could be.
        spread = observed.negligible(1, scales.at(observed)) / np.sqrt(observed.density)
        self._sizes = np.minimum(white.s, spread) * np.sqrt(looseness / white.s)

        counts = np.concatenate([observed.row_counts, observed.column_counts])
        self._present = counts > 0
        lines = [np.count_nonzero(each) for each in (observed.column_counts, observed.row_counts)]
        gaps = np.repeat(lines, observed.shape) - counts
        self._open = (gaps > 0) & (counts > 0)
        self._gaps = np.maximum(gaps, 1)
        about = (0.0, float(observed.values.mean()))
        size = np.minimum(*(self._by_line((observed.values - each) ** 2) for each in about))
        self._size = size / np.maximum(counts, 1)
        noise = self._noise**2 * self._by_line(scales.at(observed) ** 2) / np.maximum(counts, 1)
        share = _NOISY_DOUBT if spare else _EXACT_DOUBT
        # A constant matrix has no spread to compare with, so its rounding is allowed for too.
        least = 1e-12 * self._size.mean() + 1e-14 * float(np.mean(observed.values**2)) + 1e-300
        least += _MINUTE**2 * self._size.mean() * bool(spare)
        self._allowed = (share * np.sqrt(self._size) + _BEYOND_NOISE * np.sqrt(noise)) ** 2 + least

    def excess(self, squares: Array) -> Array:
        return np.sqrt(squares / self._gaps / self._allowed) * self._open

    def overall(self, squares: Array) -> float:
        sizes = self._size * self._gaps * self._open
        capped = np.minimum(squares, sizes + 2 * sizes.mean())  # shrinkage keeps a line in bounds
        return float(np.sqrt(capped @ self._open / sizes.sum())) if sizes.any() else 0.0

    def worst(self, squares: Array) -> float:
        return max(float(self.excess(squares).max()), self.overall(squares) / DOUBTFUL_OVERALL / 2)

    def draw(self, rng: np.random.Generator) -> tuple[Array, Array]:
        """The factors of what is left of one perturbation, once the entries have pulled it back."""
        fit = self._tangent
        left, right = (
            rng.standard_normal(factor.shape) * self._sizes / np.sqrt(2 * len(factor))
            for factor in (fit.left, fit.right)
        )
        wanted = -fit.sample(np.hstack([left, fit.left]), np.hstack([fit.right, right]))
        if self._noise:
            wanted += self._noise * rng.standard_normal(len(wanted))
        pull = fit.pull_on_right(wanted - fit.sample(fit.best_left(wanted), fit.right))
        # What is left must be lost in the noise, or in the smallest line.
        level = (self._noise or 1e-4 * np.median(np.abs(wanted))) / (wanted.std() or 1)
        change = fit.solve(pull, max(_SETTLED * level, 1e-11), _MOST_STEPS)
        back = fit.best_left(wanted - fit.sample(fit.left, change))
        return np.hstack([left + back, fit.left]), np.hstack([fit.right, right + change])

    def in_gaps(self, left: Array, right: Array, but_for: Array | None = None) -> Array:
        """The squares of left·rightᵀ in each line's gaps, summed."""
        weights = np.concatenate([self._scales.rows, self._scales.columns]) * self._present
        weights[[] if but_for is None else but_for] = 0
        left, right = left * weights[: len(left), None], right * weights[len(left) :, None]
        # Through orthonormal factors, as the two halves of a change may all but cancel.
        whole = [
            np.sum((a @ np.transpose(np.linalg.qr(b, "r"))) ** 2, axis=1)
            for a, b in ((left, right), (right, left))
        ]
        return np.maximum(
            np.concatenate(whole) - self._by_line(self._tangent.sample(left, right) ** 2), 0
        )

    def _by_line(self, entries: Array) -> Array:
        (height, width), observed = self._observed.shape, self._observed
        return np.concatenate(
            [
                np.bincount(observed.rows, entries, height),
                np.bincount(observed.cols, entries, width),
            ]
        )
