"""The SVD, and a quicker way to the part of it that survives shrinking.

The quicker way takes the eigenvectors of the Gram matrix BᴴB, which squares the condition number.
So each result is tested against its own rounding, and any in doubt is replaced by the full SVD's.
"""

import math
from collections.abc import Callable

import numpy as np

from .checks import Array
from .deferred import linalg

Factors = tuple[Array, Array, Array]
Shrink = Callable[[Array], Array]  # It maps singular values, falling along the last axis.

_EPSILON = math.ulp(1.0)
_ROUNDING = 8 * _EPSILON  # The error in an eigenvalue, as a share of the largest.
_ACCURACY = 1e-11  # The error allowed in the result, as a share of its largest singular value.
_WIDEST = 500.0  # Kept values may span this factor. Its square costs U five of its sixteen digits.
_DEEPEST = 1e7  # A threshold this far below σ₁ is lost in the rounding of the Gram matrix.
_TALL = 16  # From this ratio of the sides, a wasted attempt costs about a tenth of the full SVD.
_GRAM_FROM = 1600  # With fewer entries, the tests of the result cost all the time that is saved.
_LANCZOS_FROM = 400  # On a smaller Gram matrix, finding all the eigenvectors is about as quick.
_BLOCK = 8  # Vectors to a Lanczos step. With 24, a slowly falling spectrum takes a third longer.
_LOOK_EVERY = 24  # The basis grows by this many vectors between looks at its eigenvalues.
_LARGEST_BASIS = 190  # Values that need more lie in a crowd, and all the eigenvectors are quicker.
_NOTHING = np.zeros(0)
_BOTH_WAYS = np.array([0.0, -1.0, 1.0])


def svd(matrix: Array) -> Factors:
    """The thin SVD. LAPACK's fast driver can fail to converge; the QR-based one then takes over."""
    try:
        return np.linalg.svd(matrix, full_matrices=False)
    except np.linalg.LinAlgError:
        if matrix.ndim == 2:
            return linalg.svd(matrix, full_matrices=False, lapack_driver="gesvd")
        u, sigma, vt = map(np.array, zip(*map(svd, matrix), strict=True))
        return u, sigma, vt


def shrunk_svd(
    B: Array, shrink: Shrink, find_threshold: Callable[[], float], expected: Array = _NOTHING
) -> Factors:
    """Return U, shrink(σ) and Vᴴ. A component that shrinks to 0 may be absent, or have any vectors.

    `find_threshold` says where `shrink` is thought to stop giving 0, and `expected` holds the
    values that are likely to survive. They choose the method, and never the answer.
    """
    if B.size < _GRAM_FROM:
        return _by_full_svd(B, shrink)
    m, n = B.shape[-2:]
    if m < n:
        v, shrunk, ut = shrunk_svd(B.mT, shrink, find_threshold, expected)
        return ut.mT, shrunk, v.mT
    threshold = find_threshold()
    size = math.sqrt(float(abs(np.vdot(B, B))) * m * n / B.size)  # It is at least a typical σ₁.
    least_kept = max(threshold, expected[-1]) if len(expected) else threshold
    is_promising = size <= _WIDEST * least_kept or m >= _TALL * n
    is_large = B.ndim == 2 and n >= _LANCZOS_FROM
    # Within these sizes, no square overflows or underflows.
    if (is_promising or is_large) and 1e-70 < size < min(_DEEPEST * threshold, 1e70):
        gram = B.conj().mT @ B
        found = _leading_eigenpairs(gram, min(threshold, size), m, expected) if is_large else None
        if found is None and is_promising:
            found = _all_eigenpairs(gram)
        if found is not None:
            return _checked_factors(B, shrink, *found)
    return _by_full_svd(B, shrink)


def _by_full_svd(B: Array, shrink: Shrink) -> Factors:
    u, sigma, vt = svd(B)
    return u, shrink(sigma), vt


def _all_eigenpairs(gram: Array) -> tuple[Array, Array, Array] | None:
    """Return the eigenvalues in falling order, their vectors, and the error in the values."""
    try:
        squares, v = np.linalg.eigh(gram)
    except np.linalg.LinAlgError:
        return None
    return squares[..., ::-1], v[..., ::-1], _ROUNDING * squares[..., -1:]


def _leading_eigenpairs(
    gram: Array, threshold: float, height: int, expected: Array
) -> tuple[Array, Array, Array] | None:
    """Like `_all_eigenpairs` for the values above threshold², by the block Lanczos method.

    The other eigenvalues are given as a ceiling that is proved to lie above them all. The result is
    None if many values are wanted, if they converge slowly, or if the proof fails.
    """
    n, total = len(gram), gram.trace().real
    block = np.random.default_rng(0).standard_normal((n, _BLOCK))  # The seed makes runs repeatable.
    basis = images = np.zeros((n, 0))
    projected = np.zeros((0, 0))
    while basis.shape[1] < min(n / 3, _LARGEST_BASIS):
        for _ in range(2):  # The second pass removes what rounding left of the basis.
            block = np.linalg.qr(block - basis @ (basis.conj().T @ block))[0]
        basis = np.hstack([basis, block])
        block = (block.conj().T @ gram).conj().T  # BLAS is quicker with the thin factor first.
        images = np.hstack([images, block])
        projected = np.pad(projected, (0, _BLOCK)).astype(gram.dtype, copy=False)
        projected[-_BLOCK:] = block.conj().T @ basis  # `eigh` reads only the lower triangle.
        if len(projected) % _LOOK_EVERY or len(projected) == _LOOK_EVERY:
            continue
        squares, rotation = np.linalg.eigh(projected)
        squares, rotation = squares[::-1], rotation[:, ::-1]
        count = max(int(np.sum(squares > threshold**2)), len(expected))
        if count > 0.75 * len(squares):
            return None
        largest, least = squares[0], squares[max(count - 1, 0)]
        v, kept = basis @ rotation[:, :count], squares[:count]
        residual = np.linalg.norm(images @ rotation[:, :count] - v * kept)
        is_close = residual <= _ACCURACY / 10 * max(
            math.sqrt(abs(largest * least)), largest / _WIDEST
        )
        # Copies of a repeated value come to light late, but the trace shows that they are missing.
        if is_close and total - kept.sum() <= n * threshold**2:
            break
    else:
        return None
    noise = residual + _ROUNDING * squares[:1]
    ceiling = min(threshold**2 - 2 * noise[0], (least + squares[count]) / 2 if count else math.inf)
    # If ceiling·I − (gram − a matrix of rank `count`) is positive definite, then by Weyl's
    # inequality at most `count` eigenvalues lie above the ceiling. The margin covers all rounding.
    rest = (v * kept) @ v.conj().T
    rest -= gram
    rest.flat[:: n + 1] += ceiling - (height + n) * _EPSILON * total
    try:
        np.linalg.cholesky(rest.T)  # The transpose has the same eigenvalues, in LAPACK's order.
    except np.linalg.LinAlgError:
        return None
    return np.append(kept, np.full(n - count, ceiling)), v, noise


def _checked_factors(B: Array, shrink: Shrink, squares: Array, v: Array, noise: Array) -> Factors:
    """Build the factors from eigenpairs of BᴴB, whose error is `noise`, if that cannot show."""
    sigmas = np.sqrt(np.maximum(squares + np.multiply.outer(_BOTH_WAYS, noise), 0))
    sigma, (shrunk, least, most) = sigmas[0], shrink(sigmas)
    allowed, may_survive = _ACCURACY * shrunk[..., :1], most > 0
    # A value is in doubt if the noise could carry it over the threshold or a jump, or if it is kept
    # but too small for its vector to be accurate.
    doubts = (most - least > allowed) | (
        may_survive & ((least == 0) | (_WIDEST * sigma < sigma[..., :1]))
    )
    # Noise mixes the vectors of close values, which matters if those are shrunk differently.
    unlike, apart = shrunk[..., :-1] - shrunk[..., 1:], squares[..., :-1] - squares[..., 1:]
    doubts[..., 1:] |= noise * np.abs(unlike) > allowed * apart
    if B.ndim == 2:
        count = may_survive.nonzero()[0].max(initial=-1) + 1
        if doubts.any() or count > v.shape[1]:
            return _by_full_svd(B, shrink)
        v, sigma, shrunk = v[:, :count].copy(), sigma[:count], shrunk[:count]
        return B @ (v / np.where(shrunk > 0, sigma, 1)), shrunk, v.conj().T
    u, vt = B @ (v / np.where(shrunk > 0, sigma, 1)[..., None, :]), v.conj().mT.copy()
    if (doubted := doubts.any(axis=-1)).any():
        u[doubted], shrunk[doubted], vt[doubted] = _by_full_svd(B[doubted], shrink)
    return u, shrunk, vt
