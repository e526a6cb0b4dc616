"""The accelerated GPG update: momentum, an adaptive step and a partial SVD."""

import math

from ..losses import CompletionLoss, half_square
from ..lowrank import LowRank
from ..penalties import Penalty
from ..thresholding import shrink_spectrum
from .loop import Step, objective
from .subspace import StepSVD


class MomentumUpdate:
    """Equation (2) from an extrapolated point. F never rises while the penalty stays the same.

    L(h) is the curvature along a single entry. Along low-rank directions it is nearer the share
    of entries observed, so the step follows the curvature that is actually met.
    """

    def __init__(self, loss: CompletionLoss, start: LowRank, max_rank: int | None = None) -> None:
        self._loss, self._svd_of_sum = loss, StepSVD()
        self._safe_step = 1 / max(loss.lipschitz or 0, loss._curvature)
        self._step = self._safe_step * max(1.0, 0.5 / loss.observed.density)
        self._max_rank = min(loss.shape) if max_rank is None else max_rank
        self.headroom = 0.0  # the slope ∇g(0) below which one more component would enter
        self._previous, self._run_length = start, 0
        self._reached: tuple[Penalty | None, float] = None, math.inf  # F, and under which penalty
        self._residual = self._previous_residual = loss.residual(start)

    @property
    def pace(self) -> float:
        """1 at a full step; less while one is held back, when a small move proves little."""
        return min(2 * self._step * self._loss.observed.density, 1.0)

    def __call__(self, X: LowRank, g: Penalty) -> Step:
        """X must be the start, or the point this update last returned."""
        known = self._reached[0] is g
        ceiling = self._reached[1] if known else objective(g, X, half_square(self._residual))
        while True:
            momentum, step = self._run_length / (self._run_length + 3), self._step
            Y = X.extrapolate(self._previous, momentum)
            # The residual is affine in X, so it extrapolates too.
            at_y = (1 + momentum) * self._residual - momentum * self._previous_residual
            correction = self._loss.pull_back(-step * at_y)
            u, sigma, vt = self._svd_of_sum.partial(Y, correction, X.rank)
            shrunk = shrink_spectrum(sigma, g, step)
            shrunk[self._max_rank :] = 0
            moved = LowRank.trimmed(u, shrunk, vt)
            residual, stride = self._loss.residual(moved), moved.distance(Y)

            bend = 2 * half_square(residual - at_y)
            allowed = stride**2 / bend if bend else math.inf
            growth = 1.1 if self.pace > 0.5 else 1.3
            self._step = max(self._safe_step, min(growth * step, 0.9 * allowed, 1e12))
            self._reached = g, objective(g, moved, half_square(residual))
            rose = self._reached[1] > ceiling * (1 + 1e-12)
            if not rose or (step == self._safe_step and not momentum):
                break
            if not momentum:
                self._step = max(self._safe_step, min(self._step, step / 2))
            self._run_length = 0
            self._svd_of_sum.realign()

        self.headroom = float(sigma[moved.rank]) / step if moved.rank < len(sigma) else 0.0
        self._previous, self._previous_residual = X, self._residual
        self._residual = residual
        self._run_length += 1
        # With every direction of the subspace in use, more may be waiting outside it.
        crowded = moved.rank == len(sigma) < min(X.shape)
        movement = math.inf if crowded else moved.distance(X) if momentum else stride
        return Step(moved, g, half_square(residual), movement, step_size=step)
