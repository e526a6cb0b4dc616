"""The paper's Table 2: raw ratings as a matrix, with no biases, under APGL, IRNN and GPG."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..files.ratings import Ratings
from ..losses import CompletionLoss
from ..observations import Observations
from ..penalties import L1, Logarithm
from ..ratings import Scores
from ..ratings.selection import FEWEST_RATINGS
from ..solvers import Continuation, Stopping, apgl, gpg, irnn
from ..solvers.subspace import spectral_norm
from ..threads import one_blas_thread

# The paper gives no λ. Lowering it only ever improves NMAE, so all stop at the same rank.
STOP_RANK = 150


@dataclass(frozen=True)
class Row:
    method: str
    rank: int
    nmae: float  # the paper's measure: mean absolute error on the ratings that were fitted
    held_out_mae: float
    held_out_rmse: float
    best_held_out_rmse: float  # anywhere along the path, chosen with hindsight


def table2(training: Ratings, test: Ratings) -> Iterator[Row]:
    """`training` and `test` are the two parts of one `Ratings.split`."""
    if len(training) < FEWEST_RATINGS:
        raise ValueError(f"table2 needs {FEWEST_RATINGS} training ratings, got {len(training)}")
    shape = len(training.user_ids), len(training.item_ids)
    loss = CompletionLoss(
        Observations(training.users, training.items, training.values, shape, True)
    )
    top = spectral_norm(loss.pull_back(training.values)) or 1.0
    limits = training.values.min(), training.values.max()
    solvers: dict[str, Any] = {"apgl": apgl, "irnn": irnn, "gpg": gpg}
    for method, solver in solvers.items():
        penalty = L1(1e-4 * top) if method == "apgl" else Logarithm.from_slope(1e-4 * top, top)
        plan = Continuation(start=5e3 * penalty.weight, rate=0.85, stage_iterations=20)
        best = np.inf
        with one_blas_thread():
            for state in solver(
                loss, penalty, continuation=plan, stopping=Stopping(max_iterations=1200)
            ):
                last = state.stop_reason or state.rank >= STOP_RANK
                if last or state.iteration % 10 == 0:
                    predicted = state.point.entries(test.users, test.items).clip(*limits)
                    scores = Scores.of(predicted - test.values)
                    best = min(best, scores.rmse)
                if last:
                    break
            nmae = Scores.of(loss.residual(state.point)).mae
        yield Row(method, state.rank, nmae, scores.mae, scores.rmse, best)
