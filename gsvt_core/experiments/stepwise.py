"""GPG on a matrix small enough to watch, with each iteration taken apart into its two halves."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..checks import Array
from ..losses import CompletionLoss
from ..penalties import L1, Logarithm, Penalty
from ..solvers import Continuation, State, Stopping, gpg
from ..solvers.loop import objective
from ..thresholding import svd

SIZE, MU = 20, 1.1
# λ falls at every iteration, so that each one shows a change. These recover a rank-2 matrix from
# 60% of its entries in about a hundred.
_RATE, _LAST_SHARE = 0.93, 0.002
# At the last λ the steps are short, so a looser tolerance ends runs that are still on their way.
# The limit keeps the hardest problems to about half a second.
_LIMITS = Stopping(tolerance=1e-6, max_iterations=1500)


def small_problem(rank: int, share: float, seed: int) -> tuple[Array, Array]:
    """(a matrix with entries of about 1, those known). A larger share only adds to them."""
    rng = np.random.default_rng(seed)
    known = rng.permutation(SIZE**2).reshape(SIZE, SIZE) < round(share * SIZE**2)
    # No entry of a factor is near 0, so that every row and column shows the pattern.
    factors = rng.choice([-1, 1], (2, SIZE, SIZE)) * rng.uniform(0.5, 1.5, (2, SIZE, SIZE))
    u, v = (np.linalg.qr(factor[:, :rank])[0] for factor in factors)
    truth = (u * np.linspace(1, 0.6, rank)) @ v.T
    return truth / truth.std(), known


@dataclass(frozen=True, eq=False)
class Iteration:
    """Equation (2), from `before` to `after`."""

    before: State
    after: State
    penalty: Penalty
    loss: CompletionLoss

    def pulled(self) -> Array:
        """The first half: a gradient step, which moves only the known entries."""
        X = self.before.to_array()
        return X - self.loss.gradient(X) / MU

    def threshold(self) -> float:
        return self.penalty.b_star(1 / MU)

    def objective_before(self) -> float:
        """At this iteration's λ, so that it can be compared with `after.objective`."""
        return objective(self.penalty, self.before.point, self.before.loss)


def iterations(seen: Array, convex: bool = False) -> list[Iteration]:
    """Solve a small completion problem, and keep each iteration. `convex` chooses ℓ1."""
    loss, top = CompletionLoss(seen), float(svd(np.nan_to_num(seen))[1][0])
    first = (L1() if convex else Logarithm(1, 3 / top)).with_threshold(0.7 * top)
    plan = Continuation(start=first.weight, rate=_RATE, stage_iterations=1)
    states = gpg(loss, first.scaled(_LAST_SHARE), mu=MU, continuation=plan, stopping=_LIMITS)
    return [
        Iteration(before, after, first.scaled(after.lam / first.weight), loss)
        for before, after in pairwise(states)
    ]
