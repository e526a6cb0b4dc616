"""Frames that straighten a scene, so that its long lines become rows and columns.

Lines that are parallel in the world meet, in a photograph, at a vanishing point. A homography that
sends two such points to infinity, along the two axes, gives the scene a low rank (compare Zhang,
Ganesh, Liang and Ma's TILT). Points here are homogeneous: (row, column, 1), measured from the
hole's centre in units of the picture's radius.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..checks import Array
from ..deferred import ndimage

_EDGES, _TRIALS = 1500, 400  # the strongest edge pixels vote, on the meetings of random pairs
_AGREEMENT = np.radians(4)  # an edge votes for a point if it is aimed within about this of it
_NEAREST_POINT = 0.9  # in radii; a frame for a nearer vanishing point would fold over itself
_LEAST_ANGLE = np.radians(20)  # between a frame's two axes
_FARTHEST = 0.4  # the homogeneous weight below which a frame stretches the picture too much
_DOWN, _ACROSS = np.eye(3)[:2]


@dataclass(frozen=True, eq=False)
class Frame:
    """A grid of `shape` laid over a picture, with the same scale as the picture at `centre`."""

    homography: Array  # from the grid's coordinates to the picture's
    centre: Array
    shape: tuple[int, int]

    @classmethod
    def towards(cls, down: Array, across: Array, centre: Array, shape: tuple[int, int]) -> "Frame":
        """The frame whose columns run to the point `down`, and whose rows run to `across`."""
        axes = [point / np.hypot(*point[:2]) for point in (down, across)]
        axes = [axis * np.copysign(1, axis[side]) for side, axis in enumerate(axes)]
        return cls(np.column_stack([*axes, (0, 0, 1)]), centre, shape)

    def resized(self, shape: tuple[int, int], factor: float) -> "Frame":
        return Frame(self.homography, (self.centre + 0.5) * factor - 0.5, shape)

    def straighten(self, image: Array, known: Array) -> tuple[Array, Array]:
        """The picture on the grid, and where on the grid it is known."""
        places = self._sources
        seen = ndimage.map_coordinates(known.astype(np.float32), places, order=1)
        return _sampled(image, places), seen > 0.99

    def read(self, straightened: Array, rows: Array, cols: Array) -> Array:
        """The values that a straightened picture has at these pixels of the original."""
        inverse = np.linalg.inv(self.homography)
        return _sampled(straightened, self._mapped(inverse, np.stack([rows, cols])))

    @cached_property
    def _sources(self) -> Array:
        return self._mapped(self.homography, np.indices(self.shape), outside=-9)

    def _mapped(self, homography: Array, places: Array, outside: float | None = None) -> Array:
        radius, centre = max(self.shape) / 2, self.centre.reshape(2, *[1] * (places.ndim - 1))
        points = np.concatenate([(places - centre) / radius, np.ones((1, *places.shape[1:]))])
        *moved, weight = np.tensordot(homography, points, 1)
        mapped = centre + radius * np.array(moved) / np.maximum(weight, _FARTHEST)
        return mapped if outside is None else np.where(weight > _FARTHEST, mapped, outside)


def _sampled(image: Array, places: Array) -> Array:
    planes = np.moveaxis(image, 2, 0)
    return np.stack(
        [ndimage.map_coordinates(p, places, order=1, mode="nearest") for p in planes], -1
    )


def likely_frames(image: Array, missing: Array) -> list[Frame]:
    """The picture's own frame, and then those of the vanishing points that most edges aim at."""
    centre, shape = np.argwhere(missing).mean(axis=0), missing.shape
    points = _vanishing_points(image.mean(axis=2), missing, centre, count=3)
    pairs = [(_DOWN, _ACROSS)]
    pairs += [(point, np.array([-point[1], point[0], 0])) for point in points[:2]]
    pairs += [(points[0], other) for other in points[1:]]
    frames = []
    for first, second in pairs:
        slopes = [point[:2] / np.hypot(*point[:2]) for point in (first, second)]
        if abs(np.linalg.det(slopes)) > np.sin(_LEAST_ANGLE):
            is_steeper = abs(slopes[0][0]) >= abs(slopes[1][0])
            axes = (first, second) if is_steeper else (second, first)
            frames.append(Frame.towards(*axes, centre, shape))
    return frames


def _vanishing_points(grey: Array, missing: Array, centre: Array, count: int) -> list[Array]:
    """By random sample consensus among edge pixels, each point then refined by least squares."""
    places, normals, strengths = _edges(grey, missing, centre)
    lines = np.column_stack([normals, -np.sum(normals * places, axis=1)])
    rng = np.random.default_rng(0)
    found: list[Array] = []

    def agreement(points: Array) -> tuple[Array, Array]:
        """For each point and edge: (the edge's vote, its distance from the point)."""
        apart = np.linalg.norm(points[:, None, :2] - points[:, None, 2:] * places, axis=2) + 1e-9
        return np.exp(-((points @ lines.T / apart / _AGREEMENT) ** 2)), apart

    while len(found) < count and np.count_nonzero(strengths) > 20:
        pairs = rng.choice(len(lines), (2, _TRIALS), p=strengths / strengths.sum())
        trials = np.cross(*lines[pairs])
        trials = trials[_is_far(trials)]
        if not len(trials):
            break
        point = trials[np.argmax(agreement(trials)[0] @ strengths)]
        for _ in range(4):
            (votes,), (apart,) = agreement(point[None])
            weighted = lines * (np.sqrt(votes * strengths) / apart)[:, None]
            better = np.linalg.eigh(weighted.T @ weighted)[1][:, 0]
            point = better if _is_far(better[None])[0] else point
        found.append(point)
        # Edges that aim anywhere near it are set aside, or the next point would be much the same.
        (_,), (apart,) = agreement(point[None])
        strengths = strengths * (np.abs(lines @ point) / apart > np.sin(_LEAST_ANGLE / 2))
    return found


def _is_far(points: Array) -> Array:
    return np.hypot(points[:, 0], points[:, 1]) > _NEAREST_POINT * np.abs(points[:, 2]) + 1e-12


def _edges(grey: Array, missing: Array, centre: Array) -> tuple[Array, Array, Array]:
    """(places, unit normals, strengths) of the known pixels on straight edges near the hole."""
    down, across = (ndimage.gaussian_filter(grey, 1, order=order) for order in ((1, 0), (0, 1)))
    clear = ~ndimage.maximum_filter(missing, 7)
    # The structure tensor as a complex number, whose angle is twice that of the edge's normal.
    squares = (down + 1j * across) ** 2 * clear
    tensor = ndimage.gaussian_filter(squares, 2.5)
    coherence = np.abs(tensor) / (ndimage.gaussian_filter(np.abs(squares), 2.5) + 1e-9)
    radius = max(grey.shape) / 2
    nearness = np.exp(-ndimage.distance_transform_edt(~missing) / (radius / 2))
    strength = (np.sqrt(np.abs(squares)) * coherence**4 * nearness).ravel().astype(float)
    keys = strength / np.random.default_rng(0).exponential(size=len(strength))
    chosen = np.argsort(-keys)[: min(_EDGES, np.count_nonzero(strength > 1e-4))]
    angles = np.angle(tensor.ravel()[chosen]) / 2
    places = (np.column_stack(np.unravel_index(chosen, grey.shape)) - centre) / radius
    return places, np.column_stack([np.cos(angles), np.sin(angles)]), np.sqrt(strength[chosen])
