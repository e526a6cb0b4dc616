"""Giving a fill the grain of its surroundings."""

import numpy as np

from ..deferred import ndimage
from .canvas import Canvas, only_in


def add_grain(canvas: Canvas) -> None:
    """Add to each fill as much grain as it lacks."""
    rng = np.random.default_rng(0)
    for box, core in canvas.damaged_tiles(canvas.missing, 24):
        tile, missing = canvas.read(box), canvas.missing[box]
        if missing.all():
            continue
        fine = tile - ndimage.uniform_filter(tile, (3, 3, 1))
        around, inside = (np.median(np.abs(fine[part])) / 0.64 for part in (~missing, missing))
        own = only_in(core, missing)
        noise = rng.standard_normal((np.count_nonzero(own), 1))
        canvas.write(box, own, tile[own] + noise * np.sqrt(max(around**2 - inside**2, 0)))
