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
    at_start: float
    gpg_next: tuple[float, float]  # (x, F(x)) after one step
    irnn_next: tuple[float, float]


def surrogates(g: Penalty, mu: float, start: float, x: Array) -> Surrogates:
    """For F(x) = g(x) + (x − OBSERVED)²/2, at the iterate `start`."""

    def objective(at: ArrayLike) -> Array:
        return g.value(at) + (np.asarray(at) - OBSERVED) ** 2 / 2

    slope, weight = start - OBSERVED, float(g.gradient(start))
    bound_on_loss = slope**2 / 2 + slope * (x - start) + mu / 2 * (x - start) ** 2
    tangent = g.value(start) + weight * (x - start)
    by_gpg = float(g.prox(start - slope / mu, 1 / mu))
    by_irnn = max(start - (slope + weight) / mu, 0.0)
    return Surrogates(
        objective(x),
        g.value(x) + bound_on_loss,
        tangent + bound_on_loss,
        float(objective(start)),
        (by_gpg, float(objective(by_gpg))),
        (by_irnn, float(objective(by_irnn))),
    )
