"""Finding the rank one component at a time, with Gauss–Newton steps between."""

from collections.abc import Generator
from dataclasses import replace
from itertools import islice

from ...lowrank import LowRank
from ..subspace import leading
from .model_selection import PATIENCE, Candidate
from .variable_projection import affordable_rank, gauss_newton

Pursuit = Generator[LowRank, None, Candidate]  # It yields the points that it passes through.

_ROUGH_GAIN = 0.01  # A step that gains under this share of the cost ends a refit.
_FINE_GAIN = 1e-4  # The last refit goes on to this share.
_STEPS = 30  # A refit takes no more steps than this.


def refit(fit: Candidate, fine: bool = False) -> Pursuit:
    gain = _FINE_GAIN if fine else _ROUGH_GAIN
    floor = fit.observed.negligible(fit.tolerance / 100, fit.scales.at(fit.observed))
    for point in islice(gauss_newton(*fit.whitened, gain=gain, floor=floor), _STEPS):
        yield (fit := replace(fit, point=fit.scales.multiply(point))).point
    return fit.measured()


def enlarged(fit: Candidate, count: int = 1) -> Candidate:
    """Add the leading directions of the residual, scaled to fit it."""
    observed = fit.observed
    residual = observed.residual(fit.point) / fit.scales.at(observed)
    new = leading(observed.spread_for_products(residual), count)
    sampled = observed.sample(new)
    new = replace(new, s=new.s * abs(sampled @ residual) / (sampled @ sampled or 1))
    return replace(fit, point=fit.point.plus(fit.scales.multiply(new)))


def _reduced(fit: Candidate) -> Candidate:
    return replace(fit, point=fit.scales.multiply(fit.whitened[1].leading(fit.point.rank - 1)))


def pursue(fit: Candidate, rank: int | None = None, most_rank: int = 10**6) -> Pursuit:
    """Add components until there are `rank` of them, or else move to the best rank within reach."""
    observed, setbacks = fit.observed, 0
    best = fit = fit if rank or fit.exact else (yield from refit(fit))
    most_rank = rank or min(most_rank, affordable_rank(observed))
    while not fit.exact and (now := fit.point.rank) < most_rank and setbacks < PATIENCE:
        if not rank and observed.degrees_of_freedom(now + 1) >= len(observed.values):
            break
        fit = yield from refit(enlarged(fit))
        best, setbacks = (fit, 0) if rank or fit.score < best.score else (best, setbacks + 1)
        if fit.point.rank <= now:
            break
    return best if rank else (yield from prune(best))


def prune(fit: Candidate) -> Pursuit:
    """Drop the weakest component for as long as that improves the score."""
    while fit.point.rank and (smaller := (yield from refit(_reduced(fit)))).score < fit.score:
        fit = smaller
    return fit


def converge(start: Candidate) -> Pursuit:
    """Converge on a clear rank, dropping a last component or two if they alone obscure it."""
    if start.exact or start.point.rank > affordable_rank(start.observed):
        return start
    # What the path has shrunk off its components stays in the residual, and is not noise.
    fit = start if start.is_clear else (yield from refit(start))
    for _ in range(PATIENCE + 1):
        if fit.is_clear and (fit := (yield from refit(fit, fine=True))).is_clear:
            return fit
        if fit.point.rank < 2:
            break
        fit = yield from refit(_reduced(fit))
    return start
