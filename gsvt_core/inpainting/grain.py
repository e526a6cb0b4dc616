"""Giving a fill the grain of its surroundings."""

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from .canvas import Canvas, only_in

_COARSEST = 3.0  # pixels: the spread of the blur that separates grain from the picture
_NEARBY = 6.0  # pixels: the spread over which the strength of grain is averaged
# A place is an edge or lettering, and lends nothing, if it is this many times as rough as the
# smoothest quarter of its neighbourhood.
_EDGE = 2.5
_NEIGHBOURHOOD, _STEP = 9, 4  # samples a side, and pixels between them
_MOST_GAIN = 2.0  # A lone lender can seem smooth by chance, and would be amplified into a fleck.
_HALO = 32  # pixels around a tile, from which it may borrow
_TRIES = 200  # displacements, each a little longer, to find every pixel a lender


def add_grain(canvas: Canvas) -> None:
    """Add to every fill the grain that it lacks."""
    for box, core in canvas.damaged_tiles(canvas.missing, _HALO):
        tile, missing = canvas.read(box), canvas.missing[box]
        own = only_in(core, missing)
        canvas.write(box, own, tile[own] + lacking_grain(tile, own, ~missing))


def lacking_grain(image: Array, filled: Array, intact: Array) -> Array:
    """What to add to `image[filled]` to make it as rough as the `intact` pixels near it.

    The grain is copied from those pixels, so it has their coarseness and their colour.
    """
    intact = ndimage.minimum_filter(intact, 3)
    grain = np.zeros((np.count_nonzero(filled), image.shape[2]), np.float32)
    if not intact.any():
        return grain
    roughness = np.abs(image - ndimage.uniform_filter(image, (3, 3, 1))).mean(axis=2)
    local = ndimage.uniform_filter(roughness, 3)
    samples = _extended(local, intact)[::_STEP, ::_STEP]
    smoothest = ndimage.percentile_filter(samples, 25, _NEIGHBOURHOOD)
    rows, cols = (np.arange(side) // _STEP for side in filled.shape)
    plain = local <= _EDGE * smoothest[rows][:, cols] + 1e-6
    lenders = intact & plain
    if not lenders.any():
        return grain
    wanted = _extended(_mean_nearby(roughness, lenders), lenders)
    present = _mean_nearby(roughness, filled & plain)
    blurred = [
        _mean_nearby(plane, plain & (intact | filled), _COARSEST)
        for plane in np.moveaxis(image, 2, 0)
    ]
    sources = _lenders_for(filled, lenders)
    gain = np.sqrt(np.maximum(wanted**2 - present**2, 0))[filled] / (wanted[sources] + 1e-6)
    return (image - np.dstack(blurred))[sources] * np.minimum(gain, _MOST_GAIN)[:, None]


def _mean_nearby(values: Array, where: Array, spread: float = _NEARBY) -> Array:
    weights = where.astype(np.float32)
    total, support = (ndimage.gaussian_filter(each, spread) for each in (values * weights, weights))
    return total / (support + 1e-6)


def _extended(values: Array, known: Array) -> Array:
    """Each pixel takes the value of the nearest known one."""
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return values[tuple(nearest)]


def _lenders_for(filled: Array, lenders: Array) -> tuple[Array, ...]:
    """A lender for each filled pixel. Neighbours move together, which keeps coarse grain whole."""
    rng, places, width = np.random.default_rng(0), np.flatnonzero(filled), filled.shape[1]
    sources = rng.choice(np.flatnonzero(lenders), len(places))
    waiting = np.arange(len(places))
    for reach in np.geomspace(8, max(min(filled.shape), 8), _TRIES):
        moved = places + rng.normal(0, reach, 2).astype(int) @ (width, 1)
        found = lenders.take(moved, mode="wrap")
        sources[waiting[found]] = moved[found] % filled.size
        waiting, places = waiting[~found], places[~found]
    return np.divmod(sources, width)
