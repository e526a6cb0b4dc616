"""Completion with nothing to tune. The package's docstring has this module in pseudocode."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from ...losses import half_square
from ...lowrank import LowRank
from ...observations import Observations
from ..loop import Step
from ..state import Assessment
from .bootstrap import assess
from .gauss_newton import gauss_newton
from .holdout import Holdout, gaps_are_scattered
from .lambda_path import Ending, follow_path, path_penalty
from .model_selection import TINY, noise_edge
from .outward import work_outwards
from .posterior import Estimate, is_fading, needed_rank, posterior_mean
from .rank_pursuit import Candidate, RankPursuit

Progress = Step | Estimate | LowRank
Strategy = Generator[Progress, None, Candidate | None]

# Entries, from which a path with no held-out entries to stop it could be slow; flat.
_LARGE = 50_000
_FEWEST_A_LINE = 20  # entries, on average, for first-order steps; flat
_UNLIKE_SIZE = 30  # between the largest line and a usual one, or an offset and the spread; flat
_FIRST_PURSUIT = 8  # the rank pursued before the posterior; at half, the families are 13% worse
_EVEN_NOISE = 0.15  # the spread of the logarithm of the noise's scales; flat
_LEVERAGE = 0.5  # by how much one line's leverage may exceed another's; flat
_MARGIN = 0.05  # of the held-out error, in favour of what the spectrum suggests; flat


def search(observed: Observations, tolerance: float, rank: int | None = None) -> Iterator[Step]:
    """The steps of `method="auto"`, each with the error to expect of it if a limit ends the run."""
    # Second-order steps and the posterior work row by row, so the rows should be the longer side.
    is_wide = observed.shape[0] < observed.shape[1]
    upright = observed.transposed() if is_wide else observed
    parameters, count = cache(observed.degrees_of_freedom), len(observed.values)
    for step in _Search(upright, tolerance, rank).run():
        if isinstance(step, Estimate):
            step = replace(_step_at(upright, step.trained), expected_error=step.error)
        elif isinstance(step, LowRank):
            step = _step_at(upright, step)
        if step.expected_error is None:  # generalised cross-validation
            spare = 1 - parameters(step.point.rank) / count
            error = np.sqrt(2 * step.loss / count) / spare if spare > 0 else np.inf
            step = replace(step, expected_error=float(error))
        if is_wide:
            assessment = step.assessment and step.assessment.transposed()
            step = replace(step, point=step.point.transposed(), assessment=assessment)
        yield step


def _step_at(observed: Observations, point: LowRank) -> Step:
    """With the λ at which the path would have left this much."""
    loss = half_square(observed.sample(point) - observed.values)
    slope = np.sqrt(2 * loss) * noise_edge(observed, point.rank)
    return Step(point, path_penalty(max(slope, observed.negligible(0), 1e-100), observed), loss)


class _Search:
    def __init__(self, observed: Observations, tolerance: float, rank: int | None) -> None:
        self._observed, self._tolerance, self._rank = observed, tolerance, rank
        self._pursuit, self._holdout = RankPursuit(observed, tolerance), Holdout(observed)
        self._assess = cache(lambda fit: assess(observed, fit.point, fit.scales, fit.exact))
        self._zero = LowRank.zeros(observed.shape)
        self._best: Candidate | None = None
        self._posterior: Estimate | None = None  # the path's, until the blend takes its place

    def run(self) -> Iterator[Progress]:
        yield replace(_step_at(self._observed, self._zero), last=not self._observed.values.any())
        point, assessment = yield from self._choose()
        yield replace(_step_at(self._observed, point), last=True, assessment=assessment)

    def _choose(self) -> Generator[Progress, None, tuple[LowRank, Assessment]]:
        for strategy in self._strategies():
            if not (found := (yield from strategy)):
                continue
            if self._rank:
                found = yield from self._least_squares(found.point, self._rank)
            elif found.exact and not self._is_convincing(found):
                found = yield from self._pursuit.prune(found)
            elif len(self._observed.values) >= TINY:
                found = yield from self._pursuit.finish(found)
            if self._rank and self._best and np.isclose(found.score, self._best.score, 0, 1e-6):
                break  # two strategies have found the same fit
            if not self._best or found.score < self._best.score:
                self._best = found
            if self._is_convincing(self._best):
                break
        else:
            if self._posterior and not self._rank and (yield from self._wins(self._posterior)):
                return self._posterior.final, self._posterior.assessment(self._observed)
        assert self._best
        return self._best.point, self._assess(self._best)

    def _strategies(self) -> Iterator[Strategy]:
        """Each is tried only if those before it leave doubt."""
        observed, rank = self._observed, self._rank
        if len(observed.values) < TINY:
            yield self._by_rank_pursuit(self._zero) if rank else self._by_path(None)
            return
        if not (suits := _suits_the_path(observed)):
            yield work_outwards(observed, self._tolerance, rank)
            yield self._by_rank_pursuit(self._zero, _FIRST_PURSUIT)
        if len(observed.values) < _LARGE and not (
            self._best and self._pursuit.is_clear(self._best)
        ):
            yield self._by_path(None)
        if self._best and self._best.exact:
            return
        yield self._by_path(self._holdout)
        if suits and self._best:
            yield self._by_rank_pursuit(self._zero, _FIRST_PURSUIT)
        yield self._by_posterior()

    def _is_convincing(self, found: Candidate) -> bool:
        # A wrong fit leaves its misfit in a few lines, or gives a noisy line its own component.
        leverage = max(
            np.ptp(np.sum(each**2, axis=1)) for each in (found.point.u, found.point.vt.T)
        )
        is_even = found.scales.unevenness < _EVEN_NOISE and leverage < _LEVERAGE
        # A narrow matrix hides a fading spectrum.
        is_sound = is_even and (self._rank or self._observed.shape[1] >= _FEWEST_A_LINE)
        is_clear = found.exact or (is_sound and self._pursuit.is_clear(found))
        return bool(is_clear and self._assess(found).determined)

    def _wins(self, posterior: Estimate) -> Generator[Progress, None, bool]:
        """It does, unless the best fit has a clear rank and predicts about as well."""
        best, holdout = self._best, self._holdout
        if not best or not self._pursuit.is_clear(best):
            return True
        if best.exact or best.point.rank > self._pursuit.most_rank:
            return False
        margin = -_MARGIN if is_fading(posterior, holdout) else _MARGIN
        rival = yield from RankPursuit(holdout.training, self._tolerance).refit(best)
        return holdout.error(rival.point) > (1 + margin) * posterior.error

    def _by_path(self, holdout: Holdout | None) -> Strategy:
        ending, trained, final = yield from follow_path(self._observed, self._tolerance, holdout)
        if holdout:
            self._posterior = Estimate(trained, holdout.error(trained), final)
        has_no_rank = ending is Ending.FADING or (holdout and ending is Ending.STALLED)
        return None if has_no_rank else self._pursuit.scored(final)

    def _by_posterior(self) -> Strategy:
        """Blend the path's estimate with the others, and pursue the rank if a gap marks one."""
        assert self._posterior
        self._posterior = blend = yield from posterior_mean(self._holdout, self._posterior)
        rank = self._rank or needed_rank(blend, self._holdout)
        if not self._rank and (is_fading(blend, self._holdout) or rank > self._pursuit.most_rank):
            return None
        return (yield from self._by_rank_pursuit(blend.final.leading(rank)))

    def _by_rank_pursuit(self, start: LowRank, most_rank: int = 10**6) -> Strategy:
        pursuit = RankPursuit(self._observed, self._tolerance, most_rank)
        found = pursuit.scored(start)
        return (
            yield from pursuit.grow(found, self._rank) if self._rank else pursuit.improve(found)
        )

    def _least_squares(self, point: LowRank, rank: int) -> Generator[LowRank, None, Candidate]:
        """A rank that is asked for is neither weighted nor shrunk."""
        observed, pursuit = self._observed, self._pursuit
        start = pursuit.scored(point.leading(rank))
        if not start.exact and (lacking := rank - start.point.rank):
            start = yield from pursuit.refit(pursuit.enlarged(start, lacking))
        point, misfit, floor = start.point, 0.0, observed.negligible(self._tolerance / 100)
        steps = gauss_newton(observed, point, gain=1e-9, floor=floor, shrink=False)
        for point, misfit in islice(steps, 100):  # noqa: B007
            yield point
        return replace(pursuit.scored(point), score=float(np.log(max(misfit, floor))))


def _suits_the_path(observed: Observations) -> bool:
    """First-order steps are quickest on ample entries, evenly spread and of like size."""
    for lines in (observed.rows, observed.cols):
        counts = np.bincount(lines)
        sizes = np.bincount(lines, observed.values**2)[counts > 0] / counts[counts > 0]
        if len(lines) < _FEWEST_A_LINE * len(sizes) or sizes.max() > _UNLIKE_SIZE * np.median(
            sizes
        ):
            return False
    has_offset = abs(observed.values.mean()) > _UNLIKE_SIZE * observed.values.std()
    return not has_offset and gaps_are_scattered(observed)
