"""The accelerated GPG update for any loss: momentum, and a step that is found by trial."""

import math

import numpy as np

from ..losses import Loss, first_step, norm
from ..lowrank import LowRank
from ..penalties import Penalty
from .loop import Step, objective
from .subspace import StepSVD

_SHORT = 1e-4  # Along a move below this share of X, a difference of values is mostly rounding.
_SLIGHT = 1e-7  # So it is if the step can change h by less than this share.
_MOST_TRIALS = 200  # These shorten the step by a factor of 1e60.


class BacktrackingUpdate:
    """Equation (2) from an extrapolated point. F never rises while the penalty stays the same.

    The step is halved until the paper's bound (2) lies above h at the new point, as in Beck and
    Teboulle's FISTA. A longer step is tried until the bound is first tight, and whenever the
    momentum restarts.
    """

    def __init__(self, loss: Loss, start: LowRank) -> None:
        self._loss, self._svd_of_sum = loss, StepSVD()
        self.step = first_step(loss, start)
        self._previous, self._value = start, loss.value_at(start)
        self._run_length = self._longest_run = 0
        self._was_tight = False

    def __call__(self, X: LowRank, g: Penalty) -> Step:
        """X must be the start, or the point this update last returned."""
        ceiling = objective(g, X, self._value)
        Y = X.extrapolate(self._previous, self._run_length / (self._run_length + 3))
        moved, value = self._step_from(Y, X, g)
        if self._run_length and not objective(g, moved, value) <= ceiling + 1e-12 * abs(ceiling):
            self._run_length, Y = 0, X
            moved, value = self._step_from(X, X, g)
        distance = moved.distance(X)
        # Speed builds up along a run, so a short move early in one says little of what is left.
        self._longest_run = max(self._longest_run, self._run_length + 1)
        movement = distance * self._longest_run / (self._run_length + 1)
        overshot = moved.distance(Y) ** 2 + distance**2 < X.distance(Y) ** 2
        self._run_length = 0 if overshot else self._run_length + 1
        self._previous, self._value = X, value
        return Step(moved, g, value, movement, step_size=self.step)

    @np.errstate(all="ignore")  # A trial may overflow the loss, or leave its domain.
    def _step_from(self, Y: LowRank, X: LowRank, g: Penalty) -> tuple[LowRank, float]:
        """Return the next point and its loss, for the longest step tried that the bound allows."""
        loss, at_y = self._loss, self._value if Y is X else self._loss.value_at(Y)
        if not math.isfinite(at_y):  # The momentum has left the loss's domain.
            return X, math.inf
        gradient, may_grow = loss.gradient_at(Y), Y is X or not self._was_tight
        for _ in range(_MOST_TRIALS):
            moved = self._svd_of_sum.prox(Y, -self.step * gradient, g, self.step, X)
            value, stride = loss.value_at(moved), moved.distance(Y)
            size = math.hypot(*X.s) + self.step * norm(gradient)
            room = stride**2 / (2 * self.step)
            # The bend is how far h at the new point lies above its tangent at Y.
            if (stride > _SHORT * size and room > _SLIGHT * abs(at_y)) or not math.isfinite(value):
                bend = value - at_y - moved.inner(gradient) + Y.inner(gradient)
            else:
                change = loss.gradient_at(moved) - gradient
                bend = (moved.inner(change) - Y.inner(change)) / 2
            if stride <= 1e-13 * size and math.isfinite(value):
                return moved, value
            self._was_tight |= not bend < room / 4
            if not bend <= room:
                self.step, may_grow = self.step / 2, False
            elif may_grow and 0 < bend < room / 4:
                self.step *= 2
            else:
                return moved, value
        raise ValueError("no step lowers the loss: its value must be finite and smooth near X")
