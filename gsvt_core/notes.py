"""What should not be trusted in a fit, in words."""

from collections.abc import Iterable, Iterator

import numpy as np

from .checks import Array
from .lowrank import LowRank
from .observations import Observations
from .solvers import State, StopReason
from .solvers.automatic.bootstrap import DOUBTFUL_OVERALL
from .solvers.automatic.gauss_newton import gauss_newton
from .solvers.automatic.model_selection import has_clear_rank
from .solvers.robust import rough_split, typical_spread
from .solvers.state import Assessment

_NAMED = 5
_MOSTLY_NOISE = 0.75
# In medians of the misfit. The fit that holds an error spreads it, so there it stands out less.
_GLARING, _GROSS = 12.0, 15.0
_CHECKED_ENTRIES = 500_000


def _listed(items: Iterable[object], count: int) -> str:
    named = [str(item) for item, _ in zip(items, range(_NAMED), strict=False)]
    return ", ".join(named) + (", …" if count > _NAMED else "")


def notes_on(state: State, observed: Observations) -> Iterator[str]:
    for name, counts in (("row", observed.row_counts), ("column", observed.column_counts)):
        if len(empty := np.flatnonzero(counts == 0)):
            yield (
                f"No observed entry in {len(empty)} {name}(s): {_listed(empty, len(empty))}. They "
                f"are not recovered, only set to 0; see fit.empty_{name}s."
            )
    if (islands := observed.count_islands()) > 1:
        yield (
            f"The observed entries form {islands} groups that share no row or column, so the "
            "entries between the groups are not determined."
        )
    thin = [
        np.flatnonzero((n > 0) & (n < state.rank))
        for n in (observed.row_counts, observed.column_counts)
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
    elif found.error >= DOUBTFUL_OVERALL and not sum(map(len, named)):
        yield (
            f"The entries are too few or too noisy: expect an error of {found.error:.0%} or more "
            "in the gaps."
        )
    if not found.exact and found.unexplained > _MOSTLY_NOISE:
        yield (
            f"Rank {rank} leaves a misfit of {found.unexplained:.0%} of the data's spread. That is "
            "noise, or a rank too high to find from these entries; if so, the gaps are guesses."
        )


def hints_on(state: State, observed: Observations) -> Iterator[str]:
    """That the data calls for another function than `complete`."""
    found = state.assessment
    if not found or len(observed.values) < 30 or (found.exact and found.determined):
        return
    # An error shows in the misfit, or else has been given a component of its own.
    glaring = not found.exact and _far_out(observed, state.point, _GLARING).any()
    most_rank = min(observed.shape) if glaring else state.rank - 1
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


def _gross_errors(observed: Observations, most_rank: int) -> Array:
    """Their places among the entries, by robust PCA; in a very large matrix, by its first rows."""
    part = observed.select(np.arange(len(observed.values)) < _CHECKED_ENTRIES)
    split, exact = rough_split(part)
    assert split.outliers is not None
    flagged = split.outliers != 0
    # Where no clear rank is left even without them, they are just the tail of real data.
    if (
        flagged.all()
        or split.point.rank > most_rank
        or not (exact or _is_clear(part.select(~flagged), split.point))
    ):
        return np.zeros(0, int)
    distance = np.abs(split.outliers)
    gross = np.flatnonzero(
        _far_out(part, split.point, _GROSS) & (distance > 1e-3 * typical_spread(part.values))
    )
    return gross[np.argsort(-distance[gross])]


def _is_clear(inliers: Observations, point: LowRank) -> bool:
    """After one refit, as the split has shrunk the components and cut the noise short."""
    point, _ = next(gauss_newton(inliers, point, gain=0, floor=0), (point, 0))
    return has_clear_rank(inliers, point)


def _far_out(observed: Observations, point: LowRank, times: float) -> Array:
    """Entries off by more than `times` the median, in both their row and their column."""
    distance = np.abs(observed.values - observed.sample(point))
    usual = (_medians(lines, distance)[lines] for lines in (observed.rows, observed.cols))
    return distance > times * np.maximum(*usual)


def _medians(groups: Array, values: Array) -> Array:
    counts = np.bincount(groups)
    ordered = values[np.lexsort((values, groups))]
    return ordered.take(np.cumsum(counts) - (counts + 1) // 2, mode="clip")


def _is_table(observed: Observations) -> bool:
    height, width = observed.shape
    if width > 30 or height < 3 * width:
        return False
    counts = np.maximum(observed.column_counts, 1)
    means = np.bincount(observed.cols, observed.values, width) / counts
    away = (observed.values - means[observed.cols]) / np.abs(observed.values).max()
    spreads = np.sqrt(np.bincount(observed.cols, away**2, width) / counts)
    return bool(spreads.max() > 30 * spreads[spreads > 0].min(initial=np.inf))
