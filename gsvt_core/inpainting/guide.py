"""A guide for a wide hole: the paper's low-rank completion, in frames that straighten the scene.

Completion carries long lines right across a hole, but it streaks where a scene has none. So a ring
of known pixels around the hole is hidden, and each frame counts, region by region, according to how
well it predicts that ring. The constants were chosen on the tuning pictures of
`benchmarks/removal.py`, and lengths are in pixels of the small copy.
"""

from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..deferred import ndimage, sparse
from ..penalties import Logarithm
from ..threads import Mapper
from .filters import penalty_filters
from .frames import Frame, likely_frames
from .interpolation import enlarged_at, halve, smooth_fill

_LONGEST_SIDE = 180  # of the small copy, on which one completion takes some 40 ms
# Patch groups span a shallower hole by themselves. The second depth is in the picture's own pixels.
_LEAST_DEPTH, _LEAST_FULL_DEPTH = 7, 20
_RING, _MOST_HIDDEN = 8, 0.8  # the ring's width, and the share of the copy that it may cover
_REGION = 12  # the spread over which the ring's errors are averaged; 6 does about as well
_KEENNESS = 3  # a fill's weight is its squared error on the ring, to the minus this power
_SMOOTH_WEIGHT = 0.5  # the ring is shallower than the hole, which flatters a smooth fill
_PENALTY = Logarithm(1, 1).with_threshold(1.0)  # the matrix is divided by each threshold instead
_MOMENTUM = 0.7  # so that twelve iterations carry a line to the middle of the hole
# How far a fill moves towards the guide at each scale. At 0.4 about half the gain is lost, and at
# 0.9 it is no larger, while edges that the guide has not found go soft.
_STEERING = 0.7
_LEAST_STRENGTH = 0.15  # of the best frame, on average, for its finer lines to be worth completing


@dataclass(frozen=True)
class _Schedule:
    thresholds: Array  # one an iteration, as shares of the picture's Frobenius norm
    reach: float  # over this distance from the hole, a known pixel's weight falls by a factor of e


# Stopping early keeps only the strongest patterns, which gains half a decibel on ordinary scenes.
_COARSE = _Schedule(np.geomspace(0.15, 0.06, 12), 25)
_FINE = _Schedule(np.geomspace(0.15, 0.02, 12), 100)  # at twice the size, where lines are sure


@dataclass(frozen=True, eq=False)
class Guide:
    """A small copy of a picture with its hole filled, and the frame that did most for it."""

    image: Array
    halvings: int  # of the picture, to give the copy
    frame: Frame
    strength: Array  # at each pixel: the share of a smooth fill's error that the frame removes

    def steer(self, image: Array, missing: Array, halvings: int) -> None:
        """Move a fill, in place, towards the guide. `image` has been halved so many times."""
        if (finer := self.halvings - halvings) < 0:
            return
        reduced, (rows, cols) = image, np.nonzero(missing)
        for _ in range(finer):
            reduced = halve(reduced, np.ones(reduced.shape[:2]))[0]
        image[missing] += _STEERING * enlarged_at(self.image - reduced, rows, cols, 2**finer)
        if (
            finer == 1
            and (strength := enlarged_at(self.strength[..., None], rows, cols)).mean()
            > _LEAST_STRENGTH
        ):
            lines = _complete(self.frame.resized(missing.shape, 2), image, missing, _FINE)
            change = (_joined([lines], image, missing)[0] - image)[missing]
            image[missing] += strength * change


def low_rank_guide(image: Array, missing: Array, run_all: Mapper = map) -> Guide | None:
    """None for a hole that is too narrow to need one, or has too little around it to judge by."""
    halvings, larger = 0, (image, missing)
    while max(missing.shape) > _LONGEST_SIDE:
        halvings, larger = halvings + 1, (image, missing)
        image, known = halve(image, ~missing)
        missing = known < 1
    wider = ndimage.distance_transform_edt(~missing) <= _RING
    least_depth = max(_LEAST_DEPTH, _LEAST_FULL_DEPTH / 2**halvings)
    if ndimage.distance_transform_edt(missing).max() <= least_depth or wider.mean() > _MOST_HIDDEN:
        return None
    shrinking = 0.5 if halvings else 1.0  # edges are found on the copy of twice the size
    frames = [each.resized(missing.shape, shrinking) for each in likely_frames(*larger)]
    trials, fills = (_fills(image, hole, frames, run_all) for hole in (wider, missing))
    errors = np.array([_error_nearby(each - image, wider & ~missing) for each in trials])
    weights = (errors / errors.min(axis=0)) ** -_KEENNESS
    weights[0] *= _SMOOTH_WEIGHT
    weights /= weights.sum(axis=0)
    best = int(np.argmax(weights[1:, missing].mean(axis=1)))
    blend = np.einsum("kij,kijc->ijc", weights, fills).astype(np.float32)
    return Guide(blend, halvings, frames[best], np.clip(1 - errors[1 + best] / errors[0], 0, 1))


def _fills(image: Array, missing: Array, frames: list[Frame], run_all: Mapper) -> list[Array]:
    """A smooth fill, and then a completion in each frame."""
    smooth = image.copy()
    smooth_fill(smooth, missing, iterations=4)
    completed = list(run_all(lambda frame: _complete(frame, smooth, missing, _COARSE), frames))
    return [smooth, *_joined(completed, image, missing)]


def _complete(frame: Frame, start: Array, missing: Array, schedule: _Schedule) -> Array:
    """GPG with momentum on the straightened picture, averaged over its two ways of unfolding."""
    nearness = np.exp(-ndimage.distance_transform_edt(~missing) / schedule.reach, dtype=np.float32)
    straight, known = frame.straighten(np.dstack([start, nearness]), ~missing)
    data, weights = straight[..., :-1], straight[..., -1:] * known[..., None]
    total = float(weights.sum()) + 1e-9
    mean = np.sum(data * weights, axis=(0, 1)) / total
    filled = fit = data = data - mean
    size = np.sqrt(np.sum(weights * data**2) * weights.size / total) + 1e-6
    for threshold in (size * schedule.thresholds).tolist():
        by_columns = _thresholded(filled.swapaxes(0, 1), threshold).swapaxes(0, 1)
        previous, fit = fit, (_thresholded(filled, threshold) + by_columns) / 2
        ahead = fit + _MOMENTUM * (fit - previous)
        filled = ahead + weights * (data - ahead)
    return frame.read(fit + mean, *np.indices(missing.shape))


def _thresholded(image: Array, threshold: float) -> Array:
    """GSVT of the picture as one matrix, with its channels side by side."""
    matrix = image.reshape(len(image), -1)
    gram = matrix @ matrix.T / threshold**2
    return (penalty_filters(gram[None], _PENALTY)[0] @ matrix).reshape(image.shape)


def _joined(fills: list[Array], image: Array, missing: Array) -> list[Array]:
    """Each fill, plus the membrane that takes up its mismatch at the rim of the hole."""
    down, across = (
        sparse.eye_array(side - 1, side) - sparse.eye_array(side - 1, side, k=1)
        for side in missing.shape
    )
    laplacian = sparse.kronsum(across.T @ across, down.T @ down, "csr")[missing.ravel()]
    membrane, results = sparse.linalg.splu(laplacian[:, missing.ravel()].tocsc()), []
    for fill in fills:
        mismatch = np.where(missing[..., None], 0.0, image - fill).reshape(missing.size, -1)
        results.append(result := image.copy())
        result[missing] = fill[missing] - membrane.solve(laplacian @ mismatch)
    return results


def _error_nearby(difference: Array, ring: Array) -> Array:
    """At each pixel, the mean square of `difference` on the part of the ring that is near it."""
    without_grain = ndimage.gaussian_filter(difference * ring[..., None], (0.7, 0.7, 0))
    total, support = (
        ndimage.gaussian_filter(ring * each, _REGION, truncate=6)
        for each in (np.sum(without_grain**2, axis=2, dtype=float), 1.0)
    )
    return total / (support + 1e-12) + 1e-4  # an error of 1% is as good as none
