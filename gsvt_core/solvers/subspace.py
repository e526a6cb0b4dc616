"""The SVD of a gradient step, "low rank + correction", without always paying for all of it."""

from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse

from ..checks import Array
from ..lowrank import LowRank
from ..thresholding import svd

_SPARE = 5
_SEED = 0  # any start spans the same subspace in the end; a fixed one makes runs repeatable


class StepSVD:
    """Decomposes point + correction: fully if the correction is dense, else partially.

    The partial SVD is one subspace iteration, warm-started from the previous call and a few
    columns wider than the point's rank. Its subspace contains the point's row space, so a
    thresholding step within it still cannot raise the surrogate.
    """

    def __init__(self, *, always_partial: bool = False) -> None:
        self._always_partial = always_partial
        self._basis: Array | None = None
        self._rng = np.random.default_rng(_SEED)

    def __call__(
        self, point: LowRank, correction: Any, rank: int | None = None
    ) -> tuple[Array, Array, Array]:
        """`rank` is that of the current iterate, if `point` is an extrapolation of it."""
        if not (self._always_partial or scipy.sparse.issparse(correction)):
            return svd(point.to_array() + correction)
        rank = point.rank if rank is None else rank
        width = min(rank + max(_SPARE, rank // 8), *point.shape)
        sweeps = 1 if self._basis is not None else 3
        basis = point.vt[:rank] if self._basis is None else self._basis[:width]
        fresh = self._rng.standard_normal((width - len(basis), point.shape[1]))
        basis = np.vstack([basis, fresh - (fresh @ basis.T) @ basis])
        left = point.u * point.s
        for _ in range(sweeps):
            image = left @ (point.vt @ basis.T) + correction @ basis.T
            q = scipy.linalg.qr(image, mode="economic", overwrite_a=True, check_finite=False)[0]
            v, sigma, rotation = svd(point.vt.T @ (left.T @ q) + correction.T @ q)
            basis = v.T
        self._basis = basis
        return q @ rotation.T, sigma, basis

    def forget(self) -> None:
        """Start from the next point's own row space, after a jump to another iterate."""
        self._basis = None


def spectral_norm(matrix: Any) -> float:
    """An estimate from below of σ₁, to a few per cent."""
    decompose, zero = StepSVD(always_partial=True), LowRank.zeros(matrix.shape)
    decompose(zero, matrix)
    return float(decompose(zero, matrix)[1][0])
