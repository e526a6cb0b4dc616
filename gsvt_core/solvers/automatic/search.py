"""Completion with nothing to tune: several ways to a fit, of which the best explained is kept."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import islice
from typing import TypeVar

import numpy as np

from ...checks import Array
from ...losses import half_square
from ...lowrank import LowRank
from ...observations import Observations
from ..loop import Step
from ..state import Assessment
from ..subspace import spectral_norm
from .bootstrap import assess
from .gauss_newton import gauss_newton
from .lambda_path import LARGE, TINY, Ending, Stage, follow_path, path_penalty, to_hide
from .model_selection import noise_edge
from .outward import work_outwards
from .posterior import Posterior, em_is_affordable, posterior_mean
from .rank_pursuit import Candidate, RankPursuit

Result = TypeVar("Result")
Strategy = Callable[[], Generator[Step, None, Candidate | None]]

_EVEN_NOISE = 0.15  # a wrong fit leaves its misfit in a few lines
_LEFT_TO_FIND = 0.3  # of the spread: a larger misfit may be a high rank that was not found
_GROWN_RANK = 36  # as growth is slow, and where the path suits, a high rank is left to it
_FIRST_PURSUIT = 8  # the rank up to which pursuit is cheaper than a posterior, and so goes first
_CLEARLY = 0.95  # the rival has seen the held-out entries before, so it must win by this
_TIE = 1e-6  # between scores, which are logarithms
_CROWDED = 0.8  # parameters for each entry; beyond it, slow progress can pass for noise


def as_steps(
    observed: Observations, points: Generator[LowRank, None, Result]
) -> Generator[Step, None, Result]:
    while True:
        try:
            point = next(points)
        except StopIteration as end:
            return end.value
        yield step_at(observed, point)


def step_at(observed: Observations, point: LowRank) -> Step:
    """With the λ at which the path would have left this much."""
    loss = half_square(observed.sample(point) - observed.values)
    slope = np.sqrt(2 * loss) * noise_edge(observed, point.rank)
    return Step(point, path_penalty(max(slope, observed.negligible(0), 1e-100), observed), loss)


def search(observed: Observations, tolerance: float, rank: int | None = None) -> Iterator[Step]:
    """The steps of `method="auto"`, each with the error to expect of it if a limit ends the run."""
    # Second-order steps and the posterior work row by row, so the rows should be the longer side.
    is_wide = observed.shape[0] < observed.shape[1]
    parameters, count = cache(observed.degrees_of_freedom), len(observed.values)
    for step in Search(observed.transposed() if is_wide else observed, tolerance, rank).steps():
        if step.expected_error is None:  # generalised cross-validation
            spare = 1 - parameters(step.point.rank) / count
            error = np.sqrt(2 * step.loss / count) / spare if spare > 0 else np.inf
            step = replace(step, expected_error=float(error))
        if is_wide:
            assessment = step.assessment and step.assessment.transposed()
            step = replace(step, point=step.point.transposed(), assessment=assessment)
        yield step


class Search:
    def __init__(self, observed: Observations, tolerance: float, rank: int | None) -> None:
        self._observed, self._tolerance, self._rank = observed, tolerance, rank
        self._pursuit, self._zero = RankPursuit(observed, tolerance), LowRank.zeros(observed.shape)
        self._top = spectral_norm(observed.spread_for_products(observed.values))
        self._can_use_em = em_is_affordable(observed)
        self._best: _Assessed | None = None
        self._validated: Stage | None = None
        self._posterior: Posterior | None = None

    def steps(self) -> Iterator[Step]:
        observed, penalty = self._observed, path_penalty(self._top or 1.0, self._observed)
        yield Step(self._zero, penalty, half_square(observed.values), last=not self._top)
        for strategy in self._strategies():
            found = yield from strategy()
            if self._posterior and self._posterior.is_final:
                break
            if not found:
                continue
            if self._rank:
                found = yield from as_steps(observed, self._at_rank(found.point))
            lead = self._best.found.score - found.score if self._best else np.inf
            if lead > _TIE:
                self._best = _Assessed(observed, found, self._pursuit.is_clear(found))
            assert self._best
            if abs(lead) <= _TIE or self._best.is_convincing:  # or found twice over
                break
        point, assessment = yield from self._conclude()
        yield replace(step_at(observed, point), last=True, assessment=assessment)

    def _strategies(self) -> Iterator[Strategy]:
        """Each is tried only if those before it leave doubt."""
        observed, rank = self._observed, self._rank
        if len(observed.values) < TINY and not rank:
            yield self._by_path
            return
        suits, by_em = _suits_the_path(observed), not rank and self._can_use_em
        if suits:
            yield partial(self._by_path, stop_if_fading=by_em)
        else:
            yield self._outwards
            yield partial(self._by_rank_pursuit, _GROWN_RANK if rank else _FIRST_PURSUIT)
        best = self._best
        is_settled = best and (best.found.exact or (best.clear and suits))
        if (by_em or not (suits or rank)) and not is_settled:
            yield self._by_posterior
        if not best:  # the path stopped early, but the posterior has found a gap
            yield self._by_path
        if suits or (not rank and best and best.found.point.rank > _FIRST_PURSUIT - 2):
            yield partial(self._by_rank_pursuit, _GROWN_RANK // 3 if suits else _GROWN_RANK)
        assert self._best
        # Rank pursuit cannot see a high rank until it is all but found.
        if not suits and self._best.left_over > _LEFT_TO_FIND and not _has_offset(observed):
            yield self._by_path

    def _conclude(self) -> Generator[Step, None, tuple[LowRank, Assessment]]:
        """With no clear rank, held-out entries choose between the best fit and a shrunken one."""
        observed, best = self._observed, self._best
        # Variational Bayes switches weak components off, so a gap in its spectrum shows nothing.
        may_fade = self._posterior and (self._posterior.is_fading or not self._can_use_em)
        is_clear = best and (best.found.exact or (best.clear and not may_fade))
        if best and (is_clear or self._rank or len(observed.values) < TINY):
            return best.found.point, best.assessment
        hidden = to_hide(observed)
        if self._validated and not self._posterior:
            error = self._validated.score / np.sqrt(hidden.sum())
            self._posterior = Posterior(self._validated.point, error, error)
        elif not self._posterior:
            yield from self._by_posterior()
        shrunken = self._posterior
        assert shrunken
        if best and not shrunken.is_final and best.found.point.rank <= self._pursuit.most_rank:
            training = RankPursuit(observed.select(~hidden), self._tolerance)
            refitted = yield from as_steps(observed, training.refit(best.found))
            margin = 1 / _CLEARLY if best.clear else _CLEARLY if best.found.point.rank else 1.0
            errors = (observed.sample(refitted.point) - observed.values)[hidden]
            if np.sqrt(np.mean(errors**2)) < margin * shrunken.held_out_error:
                found = yield from as_steps(observed, self._pursuit.converge(best.found))
                return found.point, _Assessed(observed, found, best.clear).assessment
        return shrunken.point, shrunken.assessment(observed)

    def _by_posterior(self) -> Generator[Step, None, None]:
        observed = self._observed
        estimates = posterior_mean(observed, to_hide(observed))
        try:
            while now := next(estimates):
                yield replace(step_at(observed, now.point), expected_error=now.held_out_error)
        except StopIteration as end:
            self._posterior = end.value

    def _by_path(self, stop_if_fading: bool = False) -> Generator[Step, None, Candidate | None]:
        observed, pursuit = self._observed, self._pursuit
        hidden = to_hide(observed) if len(observed.values) >= LARGE else None
        ending, stage = yield from follow_path(
            observed, self._top, self._tolerance, hidden, stop_if_fading
        )
        if ending is Ending.FADING:
            return None
        self._validated = stage if ending is Ending.VALIDATED else None
        found = pursuit.scored(stage.point)
        if found.exact or self._rank or len(observed.values) < TINY:
            return found
        used = observed.degrees_of_freedom(stage.point.rank) / len(observed.values)
        plain = ending is Ending.NOISE and found.scales.unevenness < _EVEN_NOISE and used < _CROWDED
        if stage.point.rank > pursuit.most_rank:
            return found
        if not plain and pursuit.is_clear(found):
            found = yield from as_steps(observed, pursuit.converge(found))
        # With little to spare the path can let in a component too many, which has now withered.
        clear = yield from as_steps(observed, pursuit.drop_unclear(found))
        return found if clear is found else (yield from as_steps(observed, pursuit.converge(clear)))

    def _outwards(self) -> Generator[Step, None, Candidate | None]:
        found = yield from as_steps(
            self._observed, work_outwards(self._observed, self._tolerance, self._rank)
        )
        if not found or self._rank or not self._pursuit.is_clear(found):
            return found
        return (yield from as_steps(self._observed, self._pursuit.converge(found)))

    def _by_rank_pursuit(self, most_rank: int) -> Generator[Step, None, Candidate]:
        observed, pursuit = self._observed, RankPursuit(self._observed, self._tolerance, most_rank)
        found = yield from as_steps(observed, pursuit.grow(pursuit.scored(self._zero), self._rank))
        if self._rank:
            return found
        found = yield from as_steps(observed, pursuit.prune(found))
        if not pursuit.is_clear(found):
            return found
        return (yield from as_steps(observed, pursuit.converge(found)))

    def _at_rank(self, point: LowRank) -> Generator[LowRank, None, Candidate]:
        """Plain least squares: a rank that is asked for is neither weighted nor shrunk."""
        assert self._rank
        observed, pursuit = self._observed, self._pursuit
        start = pursuit.scored(point.leading(self._rank))
        if not start.exact and (lacking := self._rank - start.point.rank):
            start = pursuit.enlarged(start, lacking)
        point, misfit = start.point, 0.0
        floor = observed.negligible(self._tolerance / 100)
        for point, _ in islice(gauss_newton(observed, start.point, gain=0.01, floor=floor), 20):
            yield point
        steps = gauss_newton(observed, point, gain=1e-9, floor=floor, shrink=False)
        for reached in islice(steps, 100):
            point, misfit = reached
            yield point
        return replace(pursuit.scored(point), score=float(np.log(max(misfit, floor))))


@dataclass(frozen=True)
class _Assessed:
    observed: Observations
    found: Candidate
    clear: bool  # its rank

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self.observed, self.found.point, self.found.scales, self.found.exact)

    @property
    def left_over(self) -> float:
        misfit = np.linalg.norm(self.observed.values - self.observed.sample(self.found.point))
        return float(misfit / self.observed.negligible(1))

    @property
    def is_convincing(self) -> bool:
        even = self.found.exact or self.found.scales.unevenness < _EVEN_NOISE
        return self.clear and even and self.assessment.determined


def _has_offset(observed: Observations) -> bool:
    return bool(abs(observed.values.mean()) > 30 * observed.values.std())


def _suits_the_path(observed: Observations) -> bool:
    """First-order steps are quickest on ample entries, evenly spread and of like size."""
    for counts, lines in (
        (observed.row_counts, observed.rows),
        (observed.column_counts, observed.cols),
    ):
        sizes = np.bincount(lines, observed.values**2)
        sizes, counts = sizes[counts[: len(sizes)] > 0], counts[counts > 0]
        if (
            counts.mean() < 20
            or _is_uneven(counts)
            or (sizes / counts).max() > 30 * np.median(sizes / counts)
        ):
            return False
    # Under even sampling, a column shares as many rows with any other. In a band it does not.
    first = np.arange(observed.shape[1]) == observed.cols[0]
    shared = (observed.pattern.T @ (observed.pattern @ first))[
        ~first & (observed.column_counts > 0)
    ]
    return len(shared) > 0 and not _is_uneven(shared) and not _has_offset(observed)


def _is_uneven(counts: Array) -> bool:
    return bool(counts.var() > 2 * counts.mean() + (0.1 * counts.mean()) ** 2)
