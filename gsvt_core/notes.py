"""What should not be trusted in a fit, in words."""

from collections.abc import Iterable, Iterator

import numpy as np

from .checks import Array
from .lowrank import LowRank
from .observations import Observations
from .solvers import State, StopReason
from .solvers.automatic.bootstrap import DOUBTFUL_OVERALL
from .solvers.automatic.model_selection import TINY
from .solvers.robust.alm import rough_split, typical_spread
from .solvers.robust.inliers import has_clear_split
from .solvers.state import Assessment

_NAMED = 5  # rows or entries in a note; the rest are counted
_MOSTLY_NOISE = 0.75  # of the data's spread; a fit that leaves more is little better than the mean
# In medians of the misfit. The fit that holds an error spreads it, so there it stands out less.
_GLARING, _GROSS = 12.0, 15.0
_UNLIKE = 30  # Columns whose spreads differ by this factor are taken to be in different units.
_SOMEWHAT_UNLIKE = 2  # This factor is enough if the outliers crowd into one column.
_LOPSIDED_SHARE = 0.3  # A crowded column has over this share of its entries named as outliers.
_LOPSIDED_RATIO = 3  # A crowded column also has this many times the share of a typical one.
_CHECKED_ENTRIES = 500_000  # a robust split of more would cost more than the fit itself


def _listed(items: Iterable[object], count: int) -> str:
    named = [str(item) for item, _ in zip(items, range(_NAMED), strict=False)]
    return ", ".join(named) + (", …" if count > _NAMED else "")


def notes_on(
    state: State, observed: Observations, given: Observations | None = None
) -> Iterator[str]:
    """`observed` are the entries that were fitted, and `given` those with any outliers as well."""
    given = given or observed
    for name, counts in (("row", given.row_counts), ("column", given.column_counts)):
        if len(empty := np.flatnonzero(counts == 0)):
            yield (
                f"No observed entry in {len(empty)} {name}(s): {_listed(empty, len(empty))}. They "
                f"are not recovered, only set to 0; see fit.empty_{name}s."
            )
    lost_rows = np.flatnonzero((observed.row_counts == 0) & (given.row_counts > 0))
    lost_columns = np.flatnonzero((observed.column_counts == 0) & (given.column_counts > 0))
    if len(lost_rows) + len(lost_columns):
        yield (
            f"Every entry of {_lines(lost_rows, lost_columns)} looks like an outlier, so the "
            "low-rank part there is a guess."
        )
    if (islands := observed.count_islands()) > 1:
        yield (
            f"The observed entries form {islands} groups that share no row or column, so the "
            "entries between the groups are not determined."
        )
    # A posterior mean shrinks what a row's entries do not determine, whatever its rank.
    is_shrunken = state.assessment and not state.assessment.has_clear_rank
    rank = state.rank if state.stop_reason is StopReason.CONVERGED and not is_shrunken else 0
    thin = [
        np.flatnonzero((n > 0) & (n < rank)) for n in (observed.row_counts, observed.column_counts)
    ]
    if count := sum(map(len, thin)):
        yield (
            f"{count} row(s) or column(s) have fewer observed entries than the rank, {state.rank}, "
            f"so the data does not determine them: {_lines(*thin)}."
        )
    if state.stop_reason is not StopReason.CONVERGED:
        yield (
            f"Stopped before converging, after {state.iteration} iterations and "
            f"{state.seconds:.3g} s. Raise {state.stop_reason} or loosen tolerance."
        )
    elif state.assessment and islands == 1:
        yield from _doubts(state.assessment, thin, state.rank)


def _lines(rows: Array, columns: Array) -> str:
    parts = (
        f"{name}{'s' * (len(lines) > 1)} {_listed(lines, len(lines))}"
        for name, lines in (("row", rows), ("column", columns))
        if len(lines)
    )
    return " and ".join(parts)


def _doubts(found: Assessment, named: list[Array], rank: int) -> Iterator[str]:
    rows, columns = (
        lines[~np.isin(lines, thin)]
        for lines, thin in zip((found.rows, found.columns), named, strict=True)
    )
    if len(rows) + len(columns):
        yield (
            f"The data does not determine the gaps in {len(rows)} row(s) and {len(columns)} "
            f"column(s): other matrices of rank {rank} fit it as well. Worst first: "
            f"{_lines(rows, columns)}."
        )
    if np.isnan(found.error):
        yield (
            "The data has no clear rank, and is too large or too sparse for a test of the fills. "
            "So the error in the gaps is not known."
        )
    elif not found.exact and found.unexplained > _MOSTLY_NOISE:
        yield (
            f"The fit leaves {found.unexplained:.0%} of the data's spread unexplained. That is "
            "noise, or a rank too high to find from these entries; if so, what it fills is a guess."
        )
    elif found.error >= DOUBTFUL_OVERALL and not len(rows) + len(columns) + sum(map(len, named)):
        cause = (
            "The entries are too few or too noisy"
            if found.has_clear_rank
            else "The data has no clear rank"
        )
        yield f"{cause}: expect an error in the gaps of {found.error:.0%} of its spread, or more."


def hints_on(state: State, observed: Observations) -> Iterator[str]:
    """That the data calls for another function than `complete`."""
    found = state.assessment
    if not found or len(observed.values) < TINY or (found.exact and found.determined):
        return
    # An error shows in the misfit, or else has been given a component of its own.
    # A posterior mean has a component for everything, so it can always hide one.
    glaring = not found.has_clear_rank or (
        not found.exact and _excess(observed, state.point).max() > _GLARING
    )
    most_rank = min(observed.shape) if glaring else state.rank - found.exact
    if (glaring or not found.determined) and len(gross := _gross_errors(observed, most_rank)):
        places = (f"({observed.rows[at]}, {observed.cols[at]})" for at in gross)
        yield (
            f"{len(gross):,} observed {'entry looks' if len(gross) == 1 else 'entries look'} like "
            "gross error, and can spoil the "
            f"whole fit. At (row, column), worst first: {_listed(places, len(gross))}. Use "
            "robust_pca, or mark them as missing."
        )
    if not found.exact and _is_table(observed):
        yield (
            "The columns are few and in very different units, which a low-rank fit serves badly. "
            "For a table, use gsvt_core.imputation.impute."
        )


def hints_on_split(state: State, inliers: Observations, given: Observations) -> Iterator[str]:
    """That robust PCA may have taken the largest columns of a table for errors."""
    if state.assessment and state.assessment.exact:
        return
    counts = given.column_counts
    named = 1 - inliers.column_counts[counts > 0] / counts[counts > 0]
    is_lopsided = named.max() > max(_LOPSIDED_SHARE, _LOPSIDED_RATIO * np.median(named))
    if named.any() and _is_table(inliers, _SOMEWHAT_UNLIKE if is_lopsided else _UNLIKE):
        yield (
            "The columns differ in size, so sound entries of the largest may have been named as "
            "outliers. Divide each column by its spread first, or use gsvt_core.imputation.impute."
        )


def _gross_errors(observed: Observations, most_rank: int) -> Array:
    """Their places among the entries, by robust PCA; in a very large matrix, by its first rows."""
    part = observed.select(np.arange(len(observed.values)) < _CHECKED_ENTRIES)
    split, exact = rough_split(part)
    assert split.outliers is not None
    # Where no clear rank is left even without them, they are just the tail of real data.
    if split.point.rank > most_rank or not has_clear_split(part, split, exact):
        return np.zeros(0, int)
    distance, excess = np.abs(split.outliers), _excess(part, split.point)
    excess[distance <= 1e-3 * typical_spread(part.values)] = 0
    gross = np.flatnonzero(excess > _GROSS)
    # So too if they thin out with distance. Errors stand apart from the rest.
    if np.count_nonzero(excess > _GROSS / 2) > 2 * len(gross):
        return np.zeros(0, int)
    return gross[np.argsort(-distance[gross])]


def _excess(observed: Observations, point: LowRank) -> Array:
    """Each entry's misfit, as a multiple of the larger of its row's and its column's median."""
    distance = np.abs(observed.residual(point))
    usual = (_medians(lines, distance)[lines] for lines in (observed.rows, observed.cols))
    return distance / np.maximum(np.maximum(*usual), 1e-100)


def _medians(groups: Array, values: Array) -> Array:
    counts = np.bincount(groups)
    ordered = values[np.lexsort((values, groups))]
    return ordered.take(np.cumsum(counts) - (counts + 1) // 2, mode="clip")


def _is_table(observed: Observations, ratio: float = _UNLIKE) -> bool:
    """Whether the columns are few, and one's spread is over `ratio` times another's."""
    height, width = observed.shape
    if width > 30 or height < 3 * width:
        return False
    counts = np.maximum(observed.column_counts, 1)
    means = np.bincount(observed.cols, observed.values, width) / counts
    away = (observed.values - means[observed.cols]) / np.abs(observed.values).max()
    spreads = np.sqrt(np.bincount(observed.cols, away**2, width) / counts)
    return bool(spreads.max() > ratio * spreads[spreads > 0].min(initial=np.inf))
