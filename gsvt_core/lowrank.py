"""A matrix held as factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .checks import Array
from .decomposition import svd

_GATHERED_NUMBERS = 2**15  # a block of gathered factor rows should stay in the cache


@dataclass(frozen=True, eq=False)
class LowRank:
    """U·diag(s)·Vᵀ. The factors are an SVD, except in the result of `extrapolate`."""

    u: Array
    s: Array
    vt: Array

    def __post_init__(self) -> None:
        for factor in (self.u, self.s, self.vt):
            factor.setflags(write=False)

    @classmethod
    def zeros(cls, shape: tuple[int, int]) -> "LowRank":
        return cls(np.zeros((shape[0], 0)), np.zeros(0), np.zeros((0, shape[1])))

    @classmethod
    def trimmed(cls, u: Array, s: Array, vt: Array) -> "LowRank":
        """Copies of the factors, without the components whose singular value is 0."""
        kept = s > 0
        return cls(np.ascontiguousarray(u[:, kept]), s[kept], vt[kept])

    @classmethod
    def of(cls, matrix: Array) -> "LowRank":
        """The SVD of a dense matrix, without the components that are mere rounding."""
        u, sigma, vt = svd(matrix)
        return cls.trimmed(u, sigma * (sigma > 1e-14 * sigma[0]), vt)

    @classmethod
    def from_factors(cls, left: Array, right: Array) -> "LowRank":
        """The SVD of left·rightᵀ."""
        if not left.shape[1]:
            return cls.zeros((len(left), len(right)))
        (p, a), (q, b) = np.linalg.qr(left), np.linalg.qr(right)
        u, s, vt = svd(a @ b.T)
        return cls.trimmed(p @ u, s * (s > 1e-15 * s[0]), vt @ q.T)

    def plus(self, other: "LowRank") -> "LowRank":
        left = np.hstack([self.u * self.s, other.u * other.s])
        return self.from_factors(left, np.vstack([self.vt, other.vt]).T)

    def leading(self, rank: int) -> "LowRank":
        return self.trimmed(self.u[:, :rank], self.s[:rank], self.vt[:rank])

    def transposed(self) -> "LowRank":
        return LowRank(self.vt.T, self.s, self.u.T)

    @property
    def shape(self) -> tuple[int, int]:
        return self.u.shape[0], self.vt.shape[1]

    @property
    def rank(self) -> int:
        return len(self.s)

    def to_array(self) -> Array:
        return (self.u * self.s) @ self.vt

    def entries(self, rows: Array, cols: Array) -> Array:
        """The entries at (rows[i], cols[i]), without forming the matrix."""
        left, right = self.u * self.s, np.ascontiguousarray(self.vt.T)
        values = np.empty(len(rows), np.result_type(left, right))
        size = _GATHERED_NUMBERS // (self.rank + 1) + 1
        for start in range(0, len(rows), size):
            block = slice(start, start + size)
            gathered = left.take(rows[block], axis=0), right.take(cols[block], axis=0)
            values[block] = np.einsum("ij,ij->i", *gathered)
        return values

    def extrapolate(self, previous: "LowRank", momentum: float) -> "LowRank":
        """self + momentum·(self − previous)."""
        if momentum == 0:
            return self
        return LowRank(
            np.hstack([self.u, previous.u]),
            np.concatenate([(1 + momentum) * self.s, -momentum * previous.s]),
            np.vstack([self.vt, previous.vt]),
        )

    def distance(self, other: "LowRank") -> float:
        """‖self − other‖ in the Frobenius norm; only `self` need be an SVD.

        The parts inside and outside the column space of `self` are measured separately, because
        expanding the square would lose half the digits.
        """
        left = other.u * other.s
        overlap = self.u.conj().T @ left
        inside = self.s[:, None] * self.vt - overlap @ other.vt
        outside = left - self.u @ overlap
        gram_outside, gram_right = outside.conj().T @ outside, other.vt @ other.vt.conj().T
        squared = np.vdot(inside, inside) + np.vdot(gram_outside, gram_right)
        return float(np.sqrt(max(squared.real, 0.0)))

    def inner(self, matrix: Any) -> float:
        """The real inner product with a dense or sparse matrix."""
        return float(np.vdot(self.u * self.s, matrix @ self.vt.conj().T).real)
