"""Plain smooth interpolation: the baseline, and the start of every other method."""

import numpy as np

from ..checks import Array
from ..deferred import ndimage, sparse

_NEIGHBOURS = ((-1, 0), (1, 0), (0, -1), (0, 1))


def halve(image: Array, weight: Array) -> tuple[Array, Array]:
    """The weighted mean of each 2×2 block, and the block's mean weight."""

    def block_sums(values: Array) -> Array:
        even = np.pad(values, ((0, len(values) % 2), (0, values.shape[1] % 2), (0, 0)), "edge")
        return even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]

    share = weight.astype(np.float32)[..., None]
    total = block_sums(share)
    return block_sums(image * share) / np.maximum(total, 1e-12), total[..., 0] / 4


def enlarged_at(coarse: Array, rows: Array, cols: Array, scale: int = 2) -> Array:
    """An image `scale` times too small, read bilinearly at full-size positions."""
    where = [(rows + 0.5) / scale - 0.5, (cols + 0.5) / scale - 0.5]
    planes = np.moveaxis(coarse, 2, 0)
    return np.stack([ndimage.map_coordinates(p, where, order=1, mode="nearest") for p in planes], 1)


def enlarged(coarse: Array, scale: int, shape: tuple[int, ...]) -> Array:
    """The same for every position in `shape`, one axis at a time, which is far quicker."""
    for axis in (1, 0):
        where = np.clip((np.arange(shape[axis]) + 0.5) / scale - 0.5, 0, coarse.shape[axis] - 1)
        below, above = (coarse.take(each(where).astype(int), axis) for each in (np.floor, np.ceil))
        share = np.expand_dims(where % 1, (1 - axis, 2)).astype(np.float32)
        coarse = below + share * (above - below)
    return coarse


def smooth_fill(image: Array, missing: Array, iterations: int = 30) -> None:
    """Fill in place with a biharmonic surface, solved from coarse to fine."""
    if not missing.any() or missing.all():
        return
    image[missing] = 0
    coarse, known = halve(image, ~missing)
    smooth_fill(coarse, known == 0, iterations)
    rows, cols = np.nonzero(missing)
    image[rows, cols] = enlarged_at(coarse, rows, cols)

    # Conjugate gradients on ‖Δ image‖² over the missing pixels, for all channels at once.
    operator = _laplacian_columns(missing.shape, rows, cols)
    bending = (operator.T @ operator).tocsr()
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), "edge")
    laplacian = padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]
    residual = operator.T @ (4 * image - laplacian).reshape(missing.size, -1)
    values, direction, energy = image[rows, cols], residual.copy(), np.vdot(residual, residual)
    for _ in range(iterations):
        bent = bending @ direction
        curvature = np.vdot(direction, bent)
        if curvature <= 1e-20:
            break
        values += energy / curvature * direction
        residual -= energy / curvature * bent
        previous, energy = energy, np.vdot(residual, residual)
        direction = residual + energy / previous * direction
    image[rows, cols] = values


def _laplacian_columns(shape: tuple[int, ...], rows: Array, cols: Array) -> "sparse.csc_array":
    """The columns for these pixels of the five-point Laplacian with mirrored borders."""
    touched = [
        np.clip(rows + down, 0, shape[0] - 1) * shape[1] + np.clip(cols + right, 0, shape[1] - 1)
        for down, right in ((0, 0), *_NEIGHBOURS)
    ]
    stencil = np.tile(np.array([-4, 1, 1, 1, 1], np.float32), len(rows))
    layout = (stencil, np.stack(touched, 1).ravel(), np.arange(0, len(stencil) + 1, 5))
    return sparse.csc_array(layout, shape=(shape[0] * shape[1], len(rows)))
