"""Completion with nothing to tune. The package's docstring has this module in pseudocode."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations
from ..loop import Step
from .bootstrap import assess
from .holdout import Holdout, gaps_are_scattered
from .lambda_path import Ending, follow_path, path_penalty
from .model_selection import SMALL_RANK, TINY, Candidate, noise_edge
from .outward import work_outwards
from .posterior import Estimate, marked_rank, posterior_mean
from .rank_pursuit import Pursuit, converge, enlarged, prune, pursue, refit
from .variable_projection import affordable_rank, gauss_newton

Progress = Step | Estimate | LowRank

_FEWEST_A_LINE = 20  # First-order steps need this many entries in an average row and column.
_DWARFS = 30  # They stall if an offset, or one line's mean square, is this many times the rest.
_EVEN_NOISE = 0.15  # A fit is doubted if its noise is more uneven than this.
_LEVERAGE = 0.5  # It is also doubted if one line's leverage exceeds another's by this much.
_MARGIN = 0.05  # A fit may predict this much worse than a blend whose singular values have a gap.


def search(observed: Observations, tolerance: float, rank: int | None = None) -> Iterator[Step]:
    """Yield the steps of `method="auto"`, each with the error to expect if a limit stops there."""
    # Second-order steps and the posterior work row by row, so the rows should be the longer side.
    is_wide = observed.shape[0] < observed.shape[1]
    upright = observed.transposed() if is_wide else observed
    parameters, count = cache(observed.degrees_of_freedom), len(observed.values)
    for step in _Search(upright, tolerance, rank).run():
        if isinstance(step, Estimate):
            step = replace(_step_at(upright, step.trained), expected_error=step.error)
        elif isinstance(step, LowRank):
            step = _step_at(upright, step)
        if step.expected_error is None:  # Generalised cross-validation stands in.
            spare = 1 - parameters(step.point.rank) / count
            error = (2 * step.loss / count) ** 0.5 / spare if spare > 0 else np.inf
            step = replace(step, expected_error=error)
        if is_wide:
            assessment = step.assessment and step.assessment.transposed()
            step = replace(step, point=step.point.transposed(), assessment=assessment)
        yield step


def _step_at(observed: Observations, point: LowRank) -> Step:
    """Give a point the λ at which the path would have left the same misfit."""
    misfit = observed.misfit(point)
    slope = max(misfit * noise_edge(observed, point.rank), observed.negligible(0), 1e-100)
    return Step(point, path_penalty(slope, observed), misfit**2 / 2)


class _Search:
    """Each method yields its progress. What it finds is left in the attributes."""

    def __init__(self, observed: Observations, tolerance: float, rank: int | None) -> None:
        self._observed, self._tolerance, self._rank = observed, tolerance, rank
        self._assess, self._zero = cache(assess), LowRank.zeros(observed.shape)
        self._best: Candidate | None = None  # This is the fit with the best score so far,
        self._is_settled = False  # and this says that no doubt about it is left.
        self._blend: Estimate | None = None  # If this posterior mean is set, it is the answer.

    def run(self) -> Iterator[Progress]:
        observed = self._observed
        yield replace(_step_at(observed, self._zero), last=not observed.values.any())
        if len(observed.values) < TINY:
            yield from self._pursue(self._zero) if self._rank else self._follow_path()
        else:
            yield from self._look_for_a_clear_rank()
            if not (self._is_settled or (self._best and self._best.exact)):
                yield from self._compare_with_a_posterior_mean()
        if self._blend:
            point, assessment = self._blend.final, self._blend.assessment(observed)
        else:
            assert self._best
            point, assessment = self._best.point, self._assess(self._best)
        yield replace(_step_at(observed, point), last=True, assessment=assessment)

    def _look_for_a_clear_rank(self) -> Iterator[Progress]:
        if _suits_the_path(self._observed):
            yield from self._follow_path()
            if self._best and not (self._is_settled or self._best.exact):
                yield from self._pursue(self._zero, SMALL_RANK)
            return
        if found := (yield from work_outwards(self._observed, self._tolerance, self._rank)):
            yield from self._consider(found)
        if not self._is_settled:
            yield from self._pursue(self._zero, SMALL_RANK)

    def _compare_with_a_posterior_mean(self) -> Iterator[Progress]:
        observed, holdout = self._observed, Holdout(self._observed)
        ending, trained, final = yield from follow_path(observed, self._tolerance, holdout)
        if ending is not Ending.STALLED:
            yield from self._consider(self._at(final))
        if self._is_settled:
            return
        blend = yield from posterior_mean(holdout, Estimate.of(holdout, trained, final))
        rank = self._rank or marked_rank(blend, holdout)
        if rank is not None and (self._rank or rank <= affordable_rank(observed)):
            yield from self._pursue(blend.final.leading(rank))
        if self._is_settled or self._rank:
            return
        if not (best := self._best) or not best.is_clear or self._is_degenerate(best):
            self._blend = blend
        elif not best.exact and best.point.rank <= affordable_rank(observed):
            rival = yield from refit(replace(best, observed=holdout.training))
            if not self._predicts_as_well(holdout.error(rival.point), blend, rank is not None):
                self._blend = blend

    def _predicts_as_well(self, error: float, blend: Estimate, has_gap: bool) -> bool:
        """A fit may be a little worse than a blend with a gap, and must beat one without."""
        # Where noise is most of the error, even a much better fit lowers it only a little.
        margin = _MARGIN * (1 - blend.assessment(self._observed).unexplained ** 2)
        return error <= (1 + margin if has_gap else 1 - margin) * blend.error

    def _follow_path(self) -> Iterator[Progress]:
        ending, _, final = yield from follow_path(self._observed, self._tolerance)
        if ending is not Ending.FADING:
            yield from self._consider(self._at(final))

    def _pursue(self, start: LowRank, most_rank: int = 10**6) -> Iterator[Progress]:
        found = yield from pursue(self._at(start), self._rank, most_rank)
        yield from self._consider(found)

    def _consider(self, found: Candidate) -> Iterator[Progress]:
        """Finish a fit, and keep it if it is the best."""
        if self._rank:
            found = yield from _least_squares(found, self._rank)
            if self._best and abs(self._score(found) - self._score(self._best)) < 1e-6:
                self._is_settled = True  # Two strategies have found the same fit.
                return
        elif found.exact and not self._is_convincing(found):
            found = yield from prune(found)
        elif len(self._observed.values) >= TINY:
            found = yield from converge(found)
        self._best = min(self._best or found, found, key=self._score)
        self._is_settled = self._is_convincing(self._best)

    def _score(self, fit: Candidate) -> float:
        if not self._rank:
            return fit.score
        floor = self._observed.negligible(self._tolerance / 100)
        return float(np.log(max(self._observed.misfit(fit.point), floor)))

    def _is_convincing(self, fit: Candidate) -> bool:
        # A wrong fit leaves its misfit in a few lines, or gives a noisy line its own component.
        leverage = max(np.ptp(np.sum(each**2, axis=1)) for each in (fit.point.u, fit.point.vt.T))
        is_even = fit.scales.unevenness < _EVEN_NOISE and leverage < _LEVERAGE
        return bool((fit.exact or is_even) and fit.is_clear and self._assess(fit).determined)

    def _is_degenerate(self, fit: Candidate) -> bool:
        """A fit can pass through a few columns, and take them to be free of noise.

        Its rank then looks clear, but its gaps are expected to be further off than the mean is.
        """
        is_uneven = not fit.exact and fit.scales.unevenness > _EVEN_NOISE
        return is_uneven and self._assess(fit).error > 1

    def _at(self, point: LowRank) -> Candidate:
        return Candidate.of(self._observed, point, self._tolerance)


def _least_squares(start: Candidate, rank: int) -> Pursuit:
    """Fit exactly `rank` components by plain least squares."""
    observed, tolerance = start.observed, start.tolerance
    start = Candidate.of(observed, start.point.leading(rank), tolerance)
    if not start.exact and start.point.rank < rank:
        start = yield from refit(enlarged(start, rank - start.point.rank))
    point, floor = start.point, observed.negligible(tolerance / 100)
    steps = gauss_newton(observed, point, gain=1e-9, floor=floor, shrink=False)
    for point in islice(steps, 100):
        yield point
    return Candidate.of(observed, point, tolerance)


def _suits_the_path(observed: Observations) -> bool:
    """First-order steps are quickest on ample entries, evenly spread and of like size."""
    for lines in (observed.rows, observed.cols):
        counts = np.bincount(lines)
        sizes = np.bincount(lines, observed.values**2)[counts > 0] / counts[counts > 0]
        is_thin = len(lines) < _FEWEST_A_LINE * len(sizes)
        if is_thin or sizes.max() > _DWARFS * np.median(sizes):
            return False
    has_offset = abs(observed.values.mean()) > _DWARFS * observed.values.std()
    return not has_offset and gaps_are_scattered(observed)
