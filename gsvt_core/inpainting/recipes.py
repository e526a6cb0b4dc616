"""Patch sizes follow how wide the damage is; thresholds, how hard the picture is to fill."""

from dataclasses import dataclass, replace

import numpy as np

from ..checks import Array
from ..deferred import ndimage

_USUAL_DOUBT = 0.03  # the thresholds below are for a picture with this much
_DOUBT_POWER = 0.35  # much of the doubt is detail that no threshold could recover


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
    momentum: float = 0.8
    window: int = 32  # side of the spectral start's windows
    # Run beside this one on brightness alone. Each errs in its own way, so their mean beats both.
    second: "Recipe | None" = None

    def thinned(self) -> "Recipe":
        """Fewer and smaller groups, for extensive damage."""
        stride, neighbours = max(self.stride, self.patch * 2 // 3), min(self.neighbours, 26)
        return replace(self, stride=stride, neighbours=neighbours, radius=14, second=None)

    def for_doubt(self, doubt: float) -> "Recipe":
        """`doubt` is the RMS difference between the smooth start and the spectral one."""
        factor = (max(doubt, 1e-3) / _USUAL_DOUBT) ** _DOUBT_POWER
        return replace(
            self,
            first_noise=factor * self.first_noise,
            last_noise=factor * self.last_noise,
            second=self.second and self.second.for_doubt(doubt),
        )


_FINE = Recipe(5, 5, 44, 21, 6, 5, 0.039, 0.0078, trust=0.2, intact_bias=0, momentum=0.9)
SPECKS = Recipe(6, 6, 32, 21, 6, 4, 0.04, 0.012, 0.3, 0, momentum=0.9, window=20, second=_FINE)
DENSE_SPECKS = Recipe(7, 5, 32, 16, 8, 4, 0.05, 0.011, trust=0.4, intact_bias=0, window=24)
MOSTLY_LOST = Recipe(11, 6, 32, 16, 8, 4, 0.12, 0.014, trust=0.3, intact_bias=1, window=24)
STROKES = Recipe(10, 6, 40, 22, 8, 4, 0.05, 0.011, trust=0.3, intact_bias=1, momentum=0.7)
BLOTS = Recipe(16, 5, 28, 20, 8, 4, 0.12, 0.013, trust=0.1, intact_bias=2)
STRUCTURE = Recipe(11, 4, 24, 14, 8, 4, 0.14, 0.014, trust=0.3, intact_bias=1)  # of a broad hole


def choose_recipe(missing: Array, wanted: Array) -> Recipe:
    """By the mean distance from a `wanted` pixel to one that is not `missing`."""
    depth = float(np.mean(ndimage.distance_transform_edt(missing)[wanted]))
    thin = MOSTLY_LOST if missing.mean() > 0.7 else STROKES
    for deepest, recipe in ((1.06, SPECKS), (1.3, DENSE_SPECKS), (2.5, thin)):
        if depth < deepest:
            return recipe
    return BLOTS
