"""Patch sizes and thresholds, chosen by how wide and how dense the damage is."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..checks import Array


@dataclass(frozen=True)
class Recipe:
    patch: int  # side, in pixels
    stride: int  # between reference patches
    neighbours: int  # patches in a group
    radius: int  # of the search for them
    stages: int  # thresholds; each costs one decomposition of every group
    rounds: int  # passes in a stage, all with that stage's singular vectors
    first_noise: float  # the threshold, as a noise level on a 0–1 scale, in the first stage
    last_noise: float
    trust: float  # the weight of a filled-in pixel in matching, against 1 for a known one
    intact_bias: float  # how much more distant a wholly missing patch counts as

    def thinned(self) -> "Recipe":
        """Fewer groups, for extensive damage."""
        return replace(self, stride=max(self.stride, self.patch * 2 // 3))


SPECKS = Recipe(6, 5, 28, 16, 6, 3, 0.055, 0.007, trust=0.3, intact_bias=0)
DENSE_SPECKS = Recipe(7, 5, 28, 14, 8, 4, 0.11, 0.011, trust=0.4, intact_bias=0)
STROKES = Recipe(11, 6, 24, 14, 8, 4, 0.14, 0.014, trust=0.3, intact_bias=1)
BLOTS = Recipe(16, 5, 24, 18, 8, 4, 0.16, 0.015, trust=0.1, intact_bias=2)
SEAMS = Recipe(12, 6, 16, 16, 4, 3, 0.04, 0.015, trust=0.3, intact_bias=1)


def choose_recipe(missing: Array, unsettled: Array) -> Recipe:
    """By the mean distance from an `unsettled` pixel to one that is not `missing`."""
    depth = float(np.mean(ndimage.distance_transform_edt(missing)[unsettled]))
    for deepest, recipe in ((1.03, SPECKS), (1.3, DENSE_SPECKS), (2.5, STROKES)):
        if depth < deepest:
            return recipe
    return BLOTS
