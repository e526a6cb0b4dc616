"""The upper bounds that GPG and IRNN minimise, for a 1×1 matrix."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array
from ..penalties import Penalty

OBSERVED = 3.0


@dataclass(frozen=True, eq=False)
class Surrogates:
    objective: Array
    gpg: Array
    irnn: Array
    gpg_next: tuple[float, float]  # (x, F(x)) after one step
    irnn_next: tuple[float, float]


def objective(g: Penalty, x: ArrayLike) -> Array:
    """F(x) = g(x) + (x − OBSERVED)²/2."""
    return g.value(x) + (np.asarray(x) - OBSERVED) ** 2 / 2


def surrogates(g: Penalty, mu: float, start: float, x: Array) -> Surrogates:
    """Each solver's bound on F at the points `x`, and its next step, from the iterate `start`."""
    slope, weight = start - OBSERVED, float(g.gradient(start))
    bound_on_loss = slope**2 / 2 + slope * (x - start) + mu / 2 * (x - start) ** 2
    tangent = g.value(start) + weight * (x - start)
    by_gpg = float(g.prox(max(start - slope / mu, 0.0), 1 / mu))
    by_irnn = max(start - (slope + weight) / mu, 0.0)
    return Surrogates(
        objective(g, x),
        g.value(x) + bound_on_loss,
        tangent + bound_on_loss,
        (by_gpg, float(objective(g, by_gpg))),
        (by_irnn, float(objective(g, by_irnn))),
    )
