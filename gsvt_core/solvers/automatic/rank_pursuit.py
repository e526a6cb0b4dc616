"""Finding the rank one component at a time, with second-order steps between."""

from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...lowrank import LowRank
from ...observations import Observations
from ..subspace import leading
from .gauss_newton import gauss_newton, shrinkage
from .model_selection import Scales, has_clear_rank, unexplained
from .variable_projection import VariableProjection, balanced

_ROUGH_GAIN = 0.01  # a step that gains less ends a refit; half or double fails one family
_FINE_GAIN = 1e-4  # the same, for the last refit; flat
_STEPS = 30  # in a refit, at most; flat
_SLIGHT = 0.05  # an unevenness of the noise that is not worth measuring closely; flat
_PATIENCE = 2  # ranks tried past the best, as two components may pay only together; flat
_MOST_NUMBERS = 30_000_000  # in the Gram matrices of all rows and columns
_MOST_WORK = 200_000_000  # products, in forming them


@dataclass(frozen=True, eq=False)
class Candidate:
    point: LowRank
    scales: Scales  # of the noise
    score: float  # `unexplained`, in the data's own units
    exact: bool


class RankPursuit:
    """Each method yields the points it passes through, and returns where it ends."""

    def __init__(self, observed: Observations, tolerance: float, most_rank: int = 10**6) -> None:
        self._observed, self._tolerance = observed, tolerance
        affordable = min(_MOST_NUMBERS / sum(observed.shape), _MOST_WORK / len(observed.values))
        self.most_rank = min(most_rank, *observed.shape, int(np.sqrt(affordable)))

    def scored(self, point: LowRank, scales: Scales | None = None) -> Candidate:
        """The noise is measured anew, from what this point leaves."""
        observed, spare = self._observed, None
        residual = observed.values - observed.sample(point)
        scales = scales or Scales.ones(observed.shape)
        floor = observed.negligible(self._tolerance, scales.at(observed))
        # The plain misfit counts too, or one column of seemingly no noise would make a fit exact.
        exact = bool(
            np.linalg.norm(residual / scales.at(observed)) <= floor
            and np.linalg.norm(residual) <= observed.negligible(np.sqrt(self._tolerance))
        )
        if not exact:
            plain = Scales.of_noise(observed, residual)
            if (
                0 < point.rank <= self.most_rank
                and max(plain.unevenness, scales.unevenness) > _SLIGHT
            ):
                whitened, white = scales.divide(observed), scales.inverse().multiply(point)
                ridge = shrinkage(
                    whitened, white.s, float(np.linalg.norm(residual / scales.at(observed)))
                )
                spare = VariableProjection(whitened, *balanced(white), ridge).spare_entries()
            scales = Scales.of_noise(observed, residual, spare) if spare else plain
        misfit = 1e-100 if exact else float(np.linalg.norm(residual / scales.at(observed)))
        score = unexplained(observed, misfit, point.rank)
        score += 0 if exact else 2 * np.log(scales.at(observed)).mean()
        return Candidate(point, scales, float(score), exact)

    def refit(self, start: Candidate, fine: bool = False) -> Generator[LowRank, None, Candidate]:
        whitened, point = start.scales.divide(self._observed), start.point
        gain = _FINE_GAIN if fine else _ROUGH_GAIN
        floor = self._observed.negligible(self._tolerance / 100, start.scales.at(self._observed))
        steps = gauss_newton(
            whitened, start.scales.inverse().multiply(point), gain=gain, floor=floor
        )
        for white, _ in islice(steps, _STEPS):
            yield (point := start.scales.multiply(white))
        return self.scored(point, start.scales)

    def enlarged(self, now: Candidate, count: int) -> Candidate:
        """With the leading directions of the residual, scaled to fit it."""
        observed, scales = self._observed, now.scales
        residual = (observed.values - observed.sample(now.point)) / scales.at(observed)
        new = leading(observed.spread_for_products(residual), count)
        sampled = observed.sample(new)
        new = scales.multiply(
            LowRank(new.u, new.s * abs(sampled @ residual) / (sampled @ sampled or 1), new.vt)
        )
        return Candidate(now.point.plus(new), scales, np.inf, False)

    def reduced(self, now: Candidate) -> Candidate:
        white = now.scales.inverse().multiply(now.point)
        return Candidate(
            now.scales.multiply(white.leading(white.rank - 1)), now.scales, np.inf, False
        )

    def grow(
        self, start: Candidate, up_to: int | None = None
    ) -> Generator[LowRank, None, Candidate]:
        """Add components while they pay, or until there are `up_to`."""
        best = now = start
        setbacks, most = 0, up_to or self.most_rank
        while not now.exact and now.point.rank < most and (up_to or setbacks < _PATIENCE):
            rank = now.point.rank
            if not up_to and unexplained(self._observed, 1, rank + 1) == np.inf:
                break
            now = yield from self.refit(self.enlarged(now, 1))
            best, setbacks = (now, 0) if now.score < best.score else (best, setbacks + 1)
            if now.point.rank <= rank:
                break
        return now if up_to else best

    def prune(self, best: Candidate) -> Generator[LowRank, None, Candidate]:
        """Drop the weakest component while that is no worse."""
        while best.point.rank:
            trial = yield from self.refit(self.reduced(best))
            if not trial.score < best.score:
                break
            best = trial
        return best

    def is_clear(self, found: Candidate) -> bool:
        white = found.scales.inverse().multiply(found.point)
        return found.exact or has_clear_rank(found.scales.divide(self._observed), white)

    def improve(self, start: Candidate) -> Generator[LowRank, None, Candidate]:
        """The best rank within reach of `start`."""
        best = (yield from self.refit(start)) if start.point.rank and not start.exact else start
        return (yield from self.prune((yield from self.grow(best))))

    def finish(self, found: Candidate) -> Generator[LowRank, None, Candidate]:
        """Converge on a clear rank, dropping a last component or two if they alone obscure it."""
        if found.exact or found.point.rank > self.most_rank:
            return found
        # What the path has shrunk off its components stays in the residual, and is not noise.
        best = found if self.is_clear(found) else (yield from self.refit(found))
        for _ in range(_PATIENCE + 1):
            if self.is_clear(best):
                # A large row that is given little weight stays ill fitted, and so looks noisy.
                if best.scales.unevenness > _SLIGHT:
                    even = yield from self.refit(
                        replace(best, scales=Scales.ones(best.point.shape))
                    )
                    best = min(best, even, key=lambda each: each.score)
                best = yield from self.refit(best, fine=True)
                if self.is_clear(best):  # a false component may have withered meanwhile
                    return best
            if best.point.rank < 2:
                break
            best = yield from self.refit(self.reduced(best))
        return found
