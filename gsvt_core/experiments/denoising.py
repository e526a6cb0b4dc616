"""One thresholding of a noisy matrix whose truth is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..checks import Array
from ..thresholding import shrink_at, svd

__all__ = ["Denoising", "add_noise", "corrupted_waves", "noisy_low_rank", "pure_noise", "shrink_at"]


@dataclass(frozen=True, eq=False)
class Denoising:
    truth: Array
    noisy: Array

    @cached_property
    def _factors(self) -> tuple[Array, Array, Array]:
        return svd(self.noisy)

    @cached_property
    def true_sigma(self) -> Array:
        return svd(self.truth)[1]

    @property
    def sigma(self) -> Array:
        return self._factors[1]

    @property
    def rank(self) -> int:
        return int(np.sum(self.true_sigma > 1e-9 * self.true_sigma[0]))

    def rebuild(self, shrunk: Array) -> Array:
        u, _, vt = self._factors
        return (u * shrunk) @ vt

    @cached_property
    def best_sizes(self) -> Array:
        """The singular values that, with the noisy matrix's vectors, come nearest the truth."""
        u, _, vt = self._factors
        return np.einsum("ij,ji->i", u.T @ self.truth, vt.T)

    @cached_property
    def _out_of_reach(self) -> float:
        return float(np.linalg.norm(self.rebuild(self.best_sizes) - self.truth))

    def error(self, shrunk: Array) -> float:
        distance = np.hypot(np.linalg.norm(shrunk - self.best_sizes), self._out_of_reach)
        return float(distance / np.linalg.norm(self.true_sigma))


def add_noise(truth: Array, noise: float, seed: int) -> Denoising:
    """`noise` is the standard deviation, in units of the truth's own."""
    draw = np.random.default_rng([seed, 1]).standard_normal(truth.shape)
    return Denoising(truth, truth + noise * truth.std() * draw)


@lru_cache(maxsize=32)
def noisy_low_rank(noise: float, seed: int, size: int = 80, rank: int = 5) -> Denoising:
    """Its factors are random waves, so that the structure can be seen."""
    rng = np.random.default_rng(seed)
    waves = np.cos(np.pi * np.outer(np.linspace(0, 1, size), np.arange(1, 13)))
    u, v = (np.linalg.qr(waves @ rng.standard_normal((12, rank)))[0] for _ in range(2))
    return add_noise((u * np.linspace(100, 50, rank)) @ v.T, noise, seed)


def corrupted_waves(
    size: int, rank: int, share: float, seed: int, flipped: Sequence[int] = ()
) -> Denoising:
    """With gross errors in a `share` of the entries; at the `flipped` ones, the other way round."""
    truth, rng = noisy_low_rank(0.0, seed, size, rank).truth, np.random.default_rng([seed, 2])
    spoilt = rng.random(truth.shape) < share
    spoilt.flat[list(flipped)] = ~spoilt.flat[list(flipped)]
    errors = rng.choice([-1, 1], truth.shape) * rng.uniform(1, 10, truth.shape) * truth.std()
    return Denoising(truth, truth + spoilt * errors)


def pure_noise(seed: int, size: int = 80) -> Denoising:
    """The noise itself is the thing to keep, so any loss of rank is a loss."""
    matrix = np.random.default_rng(seed).standard_normal((size, size))
    return Denoising(matrix, matrix)
