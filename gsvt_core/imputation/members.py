"""The rival models of a table. Each predicts the gaps of any rows, in the table's own units."""

import warnings
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..checks import Array
from ..completion import completion_states
from ..observations import Observations
from ..solvers import Stopping, StopReason
from ..solvers.automatic.variable_projection import batched_matvec, grams, regularised
from .columns import Scale
from .mixtures import Mixtures, grouped, single_gaussians

# The numbers below were tuned on the ten tables of benchmarks/tables.py, under another seed.
WIDEST = 150  # columns that a Gaussian can afford
_RIDGES = np.array([1e-10, 1e-5, 3e-4, 5e-3, 0.05, 0.4])
_COMMON_RIDGE, _GROUP_RIDGE = 5e-3, 1e-3  # of the covariance that groups lean on, and of theirs
_GROUP_WORK = 1.5e8  # in one step of EM; the larger mixtures are left out beyond it
_ITERATIONS, _GROUP_ITERATIONS, _REFIT_ITERATIONS = 5, 5, 2  # of EM, from a regression start
_GROUP_SIZES = (3, 5, 8, 12, 18, 27)  # each about 1.5 times the last, so that their errors differ
_ROWS_A_GROUP = 12  # on average, or its covariance would be only the prior
_MOST_SHARP_ITERATIONS, _MOST_SOLVER_ITERATIONS = 120, 2000


class Member(Protocol):
    @property
    def kinds(self) -> list[str]:
        """A name for each prediction that it makes."""

    @property
    def scale(self) -> Scale: ...

    def predict(self, values: Array) -> tuple[Array, Array]:
        """The mean and variance of the gaps on `scale`, a row for each of `kinds`."""

    def refitted(self, values: Array) -> "Member": ...


@dataclass(frozen=True, eq=False)
class Whole:
    """One set of patterns for all rows, at several strengths of shrinkage."""

    scale: Scale
    gaussians: Mixtures

    @classmethod
    def fit(cls, values: Array, scale: Scale, ridges: Array) -> "Whole":
        X = scale.forward(values)
        return cls(scale, _sharpened(single_gaussians(X, ridges).refitted(X, _ITERATIONS), X))

    @property
    def kinds(self) -> list[str]:
        return ["whole"] * len(self.gaussians.starts)

    def predict(self, values: Array) -> tuple[Array, Array]:
        return self.gaussians.predict(self.scale.forward(values))

    def refitted(self, values: Array) -> "Whole":
        return self.fit(values, self.scale, self.gaussians.ridges)


def affordable_ridges(values: Array) -> Array:
    return _RIDGES[[0, 2, 4]] if _work(values) > _GROUP_WORK / 30 else _RIDGES


def _work(X: Array) -> float:
    """Of one step of EM for one Gaussian."""
    return float(np.sum(np.isnan(X).sum(axis=1) ** 3.0 + X.shape[1] ** 2))


def _sharpened(gaussians: Mixtures, X: Array) -> Mixtures:
    """EM closes in on an exact relation only by a factor a step, so it goes on while one does."""
    for _ in range(min(_MOST_SHARP_ITERATIONS, int(_GROUP_WORK / 30 / _work(X))) // 4):
        before = np.linalg.slogdet(gaussians.covariances[0])[1]
        gaussians = gaussians.refitted(X, 1)
        if before - np.linalg.slogdet(gaussians.covariances[0])[1] < 0.02:
            break
        gaussians = gaussians.refitted(X, 3)
    return gaussians


@dataclass(frozen=True, eq=False)
class Groups:
    """Patterns for each group of similar rows, averaged over several ways of grouping."""

    scale: Scale
    mixtures: Mixtures

    @classmethod
    def fit(cls, values: Array, whole: Whole, rng: np.random.Generator) -> "Groups | None":
        X = whole.scale.forward(values)
        work = _work(X)
        sizes = [size for size in _GROUP_SIZES if size * _ROWS_A_GROUP <= len(X)]
        sizes = [
            size
            for size, total in zip(sizes, np.cumsum(sizes), strict=True)
            if total * work < 3 * _GROUP_WORK
        ]
        if not sizes:
            return None
        sizes *= 2 if 2 * sum(sizes) * work < _GROUP_WORK / 10 else 1
        filled, moderate = (
            X.copy(),
            int(np.abs(np.log(whole.gaussians.ridges / _COMMON_RIDGE)).argmin()),
        )
        filled[np.isnan(X)] = whole.gaussians.predict(X)[0][moderate]
        start = grouped(
            filled,
            whole.gaussians.covariances[moderate],
            sizes,
            2 + X.shape[1] / 5,
            _GROUP_RIDGE,
            rng,
        )
        return cls(whole.scale, start.refitted(X, _GROUP_ITERATIONS))

    @property
    def kinds(self) -> list[str]:
        return ["groups"]

    def predict(self, values: Array) -> tuple[Array, Array]:
        means, variances = self.mixtures.predict(self.scale.forward(values))
        return means.mean(axis=0, keepdims=True), (variances.mean(axis=0) + means.var(axis=0))[None]

    def refitted(self, values: Array) -> "Groups":
        return replace(
            self, mixtures=self.mixtures.refitted(self.scale.forward(values), _REFIT_ITERATIONS)
        )


@dataclass(frozen=True, eq=False)
class Thresholded:
    """The patterns that GSVT finds: for a table that is exact, or too wide for a Gaussian."""

    scale: Scale
    patterns: Array  # (columns, rank), with a last row for a column of ones
    noise: float
    exact: bool
    converged: bool

    @classmethod
    def fit(
        cls, values: Array, scale: Scale, most_iterations: int = _MOST_SOLVER_ITERATIONS
    ) -> "Thresholded":
        observed = Observations.read(_with_ones(scale.forward(values)))
        with warnings.catch_warnings(action="ignore"):
            *_, state = completion_states(
                observed, stopping=Stopping(max_iterations=most_iterations)
            )
        spare = len(observed.values) - observed.degrees_of_freedom(state.rank)
        exact = bool(
            state.assessment
            and state.assessment.exact
            and state.assessment.determined
            and spare > 0
        )
        noise = 0.0 if exact else 2 * state.loss / max(spare, len(observed.values) / 4)
        patterns = state.vt.T * state.s / np.sqrt(len(values))
        return cls(scale, patterns, noise, exact, state.stop_reason is StopReason.CONVERGED)

    @property
    def kinds(self) -> list[str]:
        return ["thresholded"]

    def predict(self, values: Array) -> tuple[Array, Array]:
        X, rank = _with_ones(self.scale.forward(values)), self.patterns.shape[1]
        missing, means, variances = np.isnan(X), [], []
        for rows in np.array_split(
            np.arange(len(X)), min(X.size * max(rank, 1) // 2_000_000 + 1, len(X))
        ):
            noise = self.noise + 1e-11
            inverses = np.linalg.inv(
                regularised(grams(1.0 * ~missing[rows], self.patterns), np.full(rank, noise), 0)
            )
            amounts = batched_matvec(inverses, np.nan_to_num(X[rows]) @ self.patterns)
            means.append((amounts @ self.patterns.T)[missing[rows]])
            doubt = np.sum((self.patterns @ inverses) * self.patterns, axis=2)
            variances.append(noise * (1 + doubt[missing[rows]]))
        return np.concatenate(means)[None], np.concatenate(variances)[None]

    def refitted(self, values: Array) -> "Thresholded":
        return self.fit(values, self.scale)


def _with_ones(X: Array) -> Array:
    """The means of the known cells are not quite the true ones. This lets a fit correct them."""
    return np.column_stack([X, np.ones(len(X))])
