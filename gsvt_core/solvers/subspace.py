"""The SVD of a gradient step, "low rank + correction", without always paying for all of it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..checks import Array
from ..decomposition import Shrink, shrunk_svd, svd
from ..deferred import has_scipy, is_sparse, linalg
from ..lowrank import LowRank
from ..penalties import Penalty
from ..thresholding import shrink_spectrum

_SPARE = 5  # columns beyond the rank, in which a new component can be seen coming
_COLD_SWEEPS = 30
_SEED = 0  # any start spans the same subspace in the end; a fixed one makes runs repeatable


class StepSVD:
    """Decomposes point + correction: exactly if the correction is dense, else partially.

    The partial SVD is one subspace iteration, warm-started from the previous call and a few
    columns wider than the point's rank. Its subspace contains the point's row space, so a
    thresholding step within it still cannot raise the surrogate.
    """

    def __init__(self) -> None:
        self._basis: Array | None = None
        self._realign = False
        self._rng = np.random.default_rng(_SEED)

    def prox(
        self, point: LowRank, correction: Any, g: Penalty, step: float, iterate: LowRank
    ) -> LowRank:
        """Return the GSVT of point + correction, where `point` is or extrapolates `iterate`."""
        shrink = partial(shrink_spectrum, penalty=g, step=step)
        return self.shrunk(point, correction, shrink, partial(g.b_star, step), iterate)

    def shrunk(
        self,
        point: LowRank,
        correction: Any,
        shrink: Shrink,
        threshold: Callable[[], float],
        iterate: LowRank,
    ) -> LowRank:
        """Like `prox`, for any rule on the singular values. See `shrunk_svd`."""
        if is_sparse(correction):
            u, sigma, vt = self.partial(point, correction, iterate.rank)
            s = shrink(sigma)
        else:
            u, s, vt = shrunk_svd(point.to_array() + correction, shrink, threshold, iterate.s)
        if np.any(s[1:] > s[:-1]):  # IRNN can do this if g is not concave.
            order = np.argsort(-s, kind="stable")
            u, s, vt = u[:, order], s[order], vt[order]
        return LowRank.trimmed(u, s, vt)

    def partial(
        self, point: LowRank, correction: Any, rank: int | None = None
    ) -> tuple[Array, Array, Array]:
        """`rank` is that of the current iterate, if `point` is an extrapolation of it."""
        rank = point.rank if rank is None else rank
        width = min(rank + max(_SPARE, rank // 8), *point.shape)
        cold = self._basis is None
        basis = point.vt[:rank] if self._basis is None else self._basis[:width]
        if self._realign:
            basis, self._realign = np.vstack([point.vt[:rank], basis[rank:]]), False
        if width > len(basis):
            fresh = self._rng.standard_normal((width - len(basis), point.shape[1]))
            basis = np.vstack([basis, fresh - (fresh @ basis.conj().T) @ basis])
        left = point.u * point.s
        estimate = 0.0
        for _ in range(_COLD_SWEEPS if cold else 1):
            # With the thin factor on the left, BLAS takes little more than half the time.
            image = (basis.conj() @ point.vt.T) @ left.T + basis.conj() @ correction.T
            q = _orthonormal(image.T)
            qt = q.conj().T
            v, sigma, rotation = svd(((qt @ left) @ point.vt + qt @ correction).T)
            basis, previous, estimate = v.T, estimate, sigma[min(rank, width - 1)]
            if estimate <= 1.005 * previous:
                break
        self._basis = basis
        return q @ rotation.T, sigma, basis

    def realign(self) -> None:
        """Put the next point's own row space back in the subspace, after a rejected step."""
        self._realign = True


def _orthonormal(columns: Array) -> Array:
    """Q of the thin QR. NumPy calls the same two routines, but takes up to five times as long."""
    if np.iscomplexobj(columns) or not has_scipy():
        return np.linalg.qr(columns)[0]
    packed, reflectors, _, _ = linalg.lapack.dgeqrf(columns)
    return linalg.lapack.dorgqr(packed, reflectors, overwrite_a=True)[0]


def spectral_norm(matrix: Any) -> float:
    """An estimate from below of σ₁, to a few per cent."""
    return float(StepSVD().partial(LowRank.zeros(matrix.shape), matrix)[1][0])


def leading(matrix: Any, count: int) -> LowRank:
    """Roughly, the first `count` components."""
    u, sigma, vt = StepSVD().partial(LowRank.zeros(matrix.shape), matrix, count - 1)
    return LowRank.trimmed(u[:, :count], sigma[:count], vt[:count])
