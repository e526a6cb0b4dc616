"""Editing a mask: brush strokes and growing."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import ndimage

from ..checks import Array


@dataclass(frozen=True)
class Stroke:
    points: tuple[tuple[float, float], ...]  # (x, y), where the first pixel spans 0 to 1
    width: float
    erase: bool = False


def apply_strokes(missing: Array, strokes: Iterable[Stroke]) -> Array:
    """A copy in which each stroke sets or clears the pixels whose centres it covers."""
    painted = missing.copy()
    for stroke in strokes:
        radius, points = stroke.width / 2, np.array([stroke.points[0], *stroke.points])
        if stroke.width <= 1:  # the finest brush must not slip between pixel centres
            points = np.floor(points) + 0.5
        for start, end in pairwise(points):
            (left, top), (right, bottom) = (
                np.clip(corner, 0, missing.shape[::-1]).astype(int)
                for corner in (np.minimum(start, end) - radius, np.maximum(start, end) + radius + 1)
            )
            x = np.arange(left, right) + 0.5 - start[0]
            y = np.arange(top, bottom)[:, None] + 0.5 - start[1]
            across, down = end - start
            along = np.clip((x * across + y * down) / max(across**2 + down**2, 1e-12), 0, 1)
            covered = np.hypot(x - along * across, y - along * down) <= radius
            painted[top:bottom, left:right][covered] = not stroke.erase
    return painted


def grow(missing: Array, pixels: int) -> Array:
    return ndimage.maximum_filter(missing, 2 * pixels + 1) if pixels else missing
