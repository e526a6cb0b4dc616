"""Finishing a robust split: the outliers become gaps, and the rest is completed."""

from collections.abc import Generator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ...checks import Array
from ...deferred import special
from ...losses import half_square
from ...lowrank import LowRank
from ...observations import Observations
from ..automatic.bootstrap import assess
from ..automatic.holdout import OVERDISPERSED
from ..automatic.model_selection import Candidate
from ..automatic.noise_scales import Scales
from ..automatic.rank_pursuit import pursue, refit
from ..automatic.variable_projection import affordable_rank, gauss_newton
from ..loop import Step

Result = TypeVar("Result")

_SLIGHT = 0.1  # An outlier under this share of the spread may be mere rounding.
_ROUNDED = 0.15  # A split is degenerate if this share of the entries are such outliers.
_COMMON = 0.25  # A value with this share of the entries is common enough to pass for a fit.
_MOST_FLAGGED = 0.6  # A split is degenerate if it flags this share of the uncommon values.
_FALSE_SHARE = 1e-3  # This share of the outliers named may be noise.
_ROUNDS = 8  # Outliers are named, and the rest refitted, at most this often.
_RANK_ROUNDS = 3  # The rank may change in this many of those rounds.
_STABLE = 0.002  # The split has settled once under this share of the outliers changes.
_UNEXPLAINED = 0.75  # A fit that leaves this share of the spread has taken outliers for noise.
_TRIES = 200  # A lost row is fitted through this many random subsets of its entries.
_MOST_RESCUED_RANK = 12  # Beyond this rank, none of the subsets is free of outliers.
_MOST_RESCUED_LINES = 3000  # Each takes about a millisecond.
_ROUNDING = 100  # In an exact split, errors under this many tolerances are not outliers.


def split_at(observed: Observations, before: Step, point: LowRank, outlying: Array) -> Step:
    residual = observed.residual(point)
    loss = half_square(residual[~outlying])
    return Step(point, before.penalty, loss, outliers=residual * outlying)


def holding(step: Step, work: Generator[Any, None, Result]) -> Generator[Step, None, Result]:
    """Run `work` and return its result, yielding `step` in place of whatever it yields.

    A limit on time or iterations can then still end the run in the middle of that work.
    """
    try:
        while True:
            next(work)
            yield step
    except StopIteration as end:
        return end.value


def subsample(values: Array) -> Array:
    """Return at most 50,000 of the values, evenly spaced, which is enough for a rough count."""
    return values[:: len(values) // 50_000 + 1]


def uncommon_entries(observed: Observations, least_share: float) -> Array | None:
    """If one value has this share of the entries, mark the others, unless they look like errors.

    Errors on a constant matrix are scattered evenly, while data is larger in some rows or columns.
    """
    distinct, counts = np.unique(subsample(observed.values), return_counts=True)
    if counts.max() <= least_share * counts.sum():
        return None
    sizes = np.sqrt(np.abs(observed.values - distinct[counts.argmax()]))
    sums = (np.bincount(lines, sizes - sizes.mean()) for lines in (observed.rows, observed.cols))
    is_uneven = any(each @ each > OVERDISPERSED * len(sizes) * sizes.var() for each in sums)
    return sizes > 0 if is_uneven else None


def is_degenerate(observed: Observations, step: Step) -> bool:
    """Where many entries are equal, as zeros often are, calling the others outliers looks exact."""
    assert step.outliers is not None
    flagged, sample = step.outliers != 0, subsample(observed.values)
    # In rounded data, such as a still clip, half of the entries can be met exactly by chance.
    is_slight = np.abs(step.outliers) < _SLIGHT * observed.sample(step.point).std()
    if 2 * len(np.unique(sample)) < len(sample) and np.mean(is_slight & flagged) > _ROUNDED:
        return True
    varied = uncommon_entries(observed, _COMMON)
    return bool(varied is not None and flagged[varied].mean() > _MOST_FLAGGED)


def has_clear_split(observed: Observations, step: Step, exact: bool) -> bool:
    """Say whether the entries that a rough split keeps have a clear rank."""
    assert step.outliers is not None
    flagged = step.outliers != 0
    if is_degenerate(observed, step):
        return False
    if exact:
        return True
    # One refit first, as the split has shrunk the components and cut the noise short.
    inliers, point = observed.select(~flagged), step.point
    if point.rank <= affordable_rank(inliers):
        point = next(gauss_newton(inliers, point, gain=0, floor=0), point)
    return Candidate(inliers, point, Scales.ones(point.shape)).is_clear


def refit_on_inliers(
    observed: Observations, step: Step, exact: bool, tolerance: float
) -> Generator[Step, None, tuple[Step, bool]]:
    """Return the split, and whether the entries that it keeps have a clear rank."""
    assert step.outliers is not None
    point, flagged, scales = step.point, step.outliers != 0, Scales.ones(observed.shape)
    if (rescued := _rescue_lines(observed, point, flagged)) is not point:
        point, exact = rescued, False
    settled = exact
    split = partial(split_at, observed, step)
    for round_number in range(0 if exact else _ROUNDS):
        previous, flagged = flagged, _standing_out(observed, point, flagged, scales, tolerance)
        changed = np.count_nonzero(previous != flagged)
        if settled := bool(round_number > 1 and changed <= _STABLE * np.count_nonzero(flagged)):
            break
        found = Candidate(observed.select(~flagged), point, scales, tolerance)
        if point.rank > affordable_rank(found.observed):
            break
        # The refit tries out ranks that it may reject, so the split is held until it has ended.
        work = pursue(found) if round_number < _RANK_ROUNDS else refit(found)
        found = yield from holding(split(point, flagged), work)
        point, scales, exact = found.point, found.scales, found.exact

    if exact:
        residual, bulk = observed.residual(point), observed.select(~flagged)
        flagged = flagged & (
            np.abs(residual) > _ROUNDING * bulk.negligible(tolerance) / np.sqrt(len(bulk.values))
        )
    found = Candidate(observed.select(~flagged), point, scales, exact=exact)
    assessment = replace(assess(found), settled=settled)
    is_clear = settled and (exact or (assessment.unexplained < _UNEXPLAINED and found.is_clear))
    return replace(split(point, flagged), assessment=assessment), is_clear


def _rescue_lines(observed: Observations, point: LowRank, flagged: Array) -> LowRank:
    """A short row that began badly ends with nearly all its entries flagged: fit it afresh."""
    factors, rng, share = (
        [point.u * point.s, point.vt.T.copy()],
        np.random.default_rng(0),
        flagged.mean(),
    )
    changed = False
    for side, lines, others in (
        (0, observed.rows, observed.cols),
        (1, observed.cols, observed.rows),
    ):
        counts, bad = np.bincount(lines), np.bincount(lines, flagged)
        lost = np.flatnonzero((bad > counts * max(share, 0.45) + 1) & (counts > 2 * point.rank))
        if not 0 < len(lost) <= _MOST_RESCUED_LINES or not 0 < point.rank <= _MOST_RESCUED_RANK:
            continue
        order, ends = np.argsort(lines, kind="stable"), np.cumsum(counts)
        for line in lost:
            own = order[ends[line] - counts[line] : ends[line]]
            design, old = factors[1 - side][others[own]], factors[side][line]
            new = _least_trimmed(design, observed.values[own], old, rng)
            changed, factors[side][line] = changed or not np.array_equal(new, old), new
    return LowRank.from_factors(*factors) if changed else point


def _least_trimmed(design: Array, values: Array, present: Array, rng: np.random.Generator) -> Array:
    """Return what fits two fifths of the entries best: `present`, or a fit through a few."""
    count, rank = design.shape
    subsets = rng.random((_TRIES, count)).argsort(axis=1)[:, :rank]
    tries = np.vstack([present, (np.linalg.pinv(design[subsets]) @ values[subsets, None])[..., 0]])
    misfits = np.sort(np.abs(tries @ design.T - values))[:, : max(2 * count // 5, rank + 2)].sum(
        axis=1
    )
    return tries[misfits.argmin()] if misfits.min() < misfits[0] / 2 else present


def _standing_out(
    observed: Observations, point: LowRank, flagged: Array, scales: Scales, tolerance: float
) -> Array:
    """Mark the entries too far from `point` to be noise, by Benjamini and Hochberg's rule."""
    distance = np.abs(observed.residual(point)) / scales.at(observed)
    bulk = observed.with_values(observed.values / scales.at(observed)).select(~flagged)
    used = min(bulk.degrees_of_freedom(point.rank) / len(bulk.values), 0.75)
    # A fitted entry lies nearer than the noise, and one left out further.
    noise = 1.4826 * np.median(distance[~flagged]) / np.sqrt(1 - used)
    noise = max(
        noise, _ROUNDING * bulk.negligible(tolerance) / np.sqrt(len(bulk.values)) / 4, 1e-300
    )
    scores = distance / noise * np.where(flagged, np.sqrt(1 - used), 1.0)
    suspects = np.sort(scores[scores > 3])[::-1]
    chances = special.erfc(suspects / np.sqrt(2))
    passed = chances <= _FALSE_SHARE * np.arange(1, len(suspects) + 1) / len(scores)
    return scores >= suspects[passed].min(initial=np.inf)
