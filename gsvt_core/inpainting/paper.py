"""Holes in plain paper, which get blank paper and the ruled lines that cross them.

Patches would continue the pattern of a page, and so write false text where a line was erased. The
rim of such a hole shows that nothing reaches into it but paper and ruling. Any plain ground counts
as paper, and whatever stands out from it as ink. Contrasts are on the canvas's scale of 0 to 1.
"""

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from .breadth import CELL, as_pixels, lost_by_cell, texture_shares
from .canvas import Canvas
from .grain import lacking_grain
from .interpolation import enlarged, smooth_fill

_SPARSEST = 0.05  # of its box that a hole must fill; scratches and specks are left to patch groups
_MARGINS = 32, 96  # the least and most pixels around a hole, which take in the next line of writing
# Thin strokes must stand out from the paper's noise by this factor. Few photographs reach it.
_CLARITY = 20
_ROUNDING = 0.002  # the noise of eight bits, which even a screenshot is taken to have
_INK = 6  # times the lower quartile of the noise, which is about two standard deviations of it
_FAINTEST, _BOLD = 0.05, 0.25  # shares of the boldest ink's contrast: any ink, and writing
# A rim is clean if writing is this much rarer on it than nearby. Joints in a wall give over 0.12.
_STRAY = 0.1
# Letters have areas within the first factor of each other, and a pattern's dots within the second.
_LETTERS, _DOTS = 2, 1.06
_MANY, _MOST = 10, 0.6  # so many marks, with this share of the ink, have to be alike

# A ruled line is seen for _SHORT pixels on both sides of the hole, and for _LONG on one, which the
# stem of a letter is not. A level line need not be long, so the line under a signature counts.
_SHORT, _LONG, _LEVEL = 10, 28, 0.02
_STEADY = 0.7  # of its median that a line's contrast keeps up. Along writing it falls lower
_RAYS, _RAY_SAMPLES = 180, 12  # in half a turn, and along each
_MOST_STARTS, _MOST_DIRECTIONS = 600, 2048  # these bound the cost for a large hole
_MOST_FAMILIES = 12  # of parallel lines; in perspective, each line has its own direction


def fill_paper(canvas: Canvas, grain: bool) -> None:
    """Fill the holes that lie in plain paper, and take them out of `canvas.missing`."""
    lost = lost_by_cell(canvas.missing)
    labels, _ = ndimage.label(ndimage.maximum_filter(lost > 0, 3))
    boxes, borrowed = ndimage.find_objects(labels), texture_shares(lost)
    remaining = canvas.missing.copy()
    for label in np.unique(labels[lost == 1]):
        cells = boxes[label - 1]
        solid = (labels[cells] == label) & (lost[cells] == 1)
        if solid.mean() < _SPARSEST:
            continue
        width = 2 * CELL * int(ndimage.distance_transform_cdt(np.pad(solid, 1)).max())
        rows, cols = (slice(CELL * part.start, CELL * part.stop) for part in cells)
        box = canvas.widen((rows, cols), int(np.clip(width, *_MARGINS)))
        hole = canvas.missing[box] & (as_pixels(labels, box) == label)
        shares = as_pixels(borrowed, box)[hole, None]
        is_wide = bool(shares.any())
        if blank := _blank(canvas.read(box), ~canvas.missing[box], hole, width, is_wide):
            values, paper_grain = blank
            canvas.write(box, hole, values + (1 if grain else shares) * paper_grain)
            remaining[box] &= ~hole
    canvas.missing = remaining


def _blank(
    image: Array, known: Array, hole: Array, width: int, is_wide: bool
) -> tuple[Array, Array] | None:
    """The hole's values and their grain, or None if its surroundings are not paper."""
    distance = ndimage.distance_transform_cdt(~hole)
    rim, near = known & (distance == 1), known & (distance <= max(width // 8, 5))
    residual = (image - _local_medians(image, near, max(width // 2, 32))) * known[..., None]
    residual = ndimage.gaussian_filter(residual, (0.6, 0.6, 0))
    contrast = np.abs(residual).max(axis=2)
    noise = float(np.percentile(contrast[near], 25))
    strokes = ndimage.white_tophat(contrast, max(width // 2, 12))  # without any broad shape
    boldest = float(np.percentile(strokes[known], 98))
    thinness = strokes[known].sum() / (contrast[known].sum() + 1e-9)
    if boldest * thinness < _CLARITY * (noise + _ROUNDING):
        return None
    ink = known & (contrast > max(_INK * noise, _FAINTEST * boldest))
    clear = known & ~ndimage.binary_dilation(ink)
    paper = image.copy()
    smooth_fill(paper, ~clear, iterations=0)
    ruling = _ruling(
        image - paper, contrast * ink, rim, known & (distance <= _SHORT), max(width, _LONG)
    )

    unruled = known & (ndimage.maximum_filter(np.abs(ruling).max(axis=2), 3) < contrast / 2)
    stray = np.mean(unruled[rim] & (contrast[rim] > _BOLD * boldest))
    is_clean = stray <= _STRAY * np.mean(unruled[known] & (strokes[known] > _BOLD * boldest))
    marks, _ = ndimage.label(unruled & (strokes > boldest / 2))
    whole = np.setdiff1d(marks, marks[~ndimage.binary_erosion(known)])
    areas = np.bincount(marks.ravel())
    # No one sign is enough: patch groups do better on a small hole in a wall, clean rim or not.
    signs = sum([is_clean, is_wide, _are_alike(areas[1:], _LETTERS)])
    if signs < 2 or _are_alike(areas[whole], _DOTS):
        return None
    return (paper + ruling)[hole], lacking_grain(paper, hole, clear)


def _are_alike(areas: Array, factor: float) -> bool:
    """Whether most of the ink is in many marks whose areas are within `factor` of the typical."""
    if len(areas) < _MANY:
        return False
    typical = np.median(np.repeat(areas, areas))
    alike = areas[(areas < typical * factor) & (areas > typical / factor)]
    return bool(len(alike) >= _MANY and alike.sum() > _MOST * areas.sum())


def _local_medians(image: Array, where: Array, side: int) -> Array:
    """A smooth surface through the medians of the chosen pixels in each square of a grid."""
    grid = np.zeros((*(-(-np.array(where.shape) // side)), image.shape[2]), np.float32)
    rows, cols = np.nonzero(where)
    squares = rows // side * grid.shape[1] + cols // side
    counts = np.bincount(squares, minlength=grid[..., 0].size)
    used = counts >= counts.max() / 2
    grid.reshape(len(used), -1)[used] = _medians(image[where], squares, np.flatnonzero(used))
    smooth_fill(grid, ~used.reshape(grid.shape[:2]), iterations=0)
    return enlarged(grid, side, where.shape)


def _medians(pixels: Array, groups: Array, wanted: Array) -> Array:
    return np.transpose([ndimage.median(channel, groups, wanted) for channel in pixels.T])


def _ruling(residual: Array, ink: Array, rim: Array, band: Array, reach: int) -> Array:
    """The straight lines that leave the hole on both sides, as a difference from the paper.

    A line has a direction, and an offset across that direction. Each round finds the direction
    with the most ink on lines, and draws every line that runs that way.
    """
    ruling, starts = np.zeros_like(residual), np.argwhere(rim & (ink > 0))
    if not len(starts):
        return ruling
    starts = np.random.default_rng(0).permutation(starts)[:_MOST_STARTS]
    count = min(4 * max(rim.shape), _MOST_DIRECTIONS)
    angles = np.arange(count) * np.pi / count
    normals = np.stack([np.cos(angles), -np.sin(angles)], axis=1)
    nearest = np.rint(angles / np.pi * _RAYS).astype(int)
    short, long = (
        _rays(ink, starts, length)[[nearest, (nearest + _RAYS) % (2 * _RAYS)]]
        for length in (_SHORT, reach)
    )
    is_level = np.abs(normals[:, 1:]) < _LEVEL
    sides = np.concatenate([short, np.where(is_level, short, long).max(axis=0, keepdims=True)])
    origin = sum(rim.shape)
    offsets = np.rint(normals @ starts.T).astype(int) + origin
    everywhere = np.indices(rim.shape).transpose(1, 2, 0)
    for _ in range(_MOST_FAMILIES):
        ends = np.zeros((3, count, 2 * origin), np.float32)
        for end, side in zip(ends, sides, strict=True):
            np.maximum.at(end, (np.arange(count)[:, None], offsets), side)
        lines = ends.min(axis=0)
        best = np.argmax(lines.sum(axis=1))
        if not lines[best].any():
            break
        across = everywhere @ normals[best] + origin
        groups = np.rint(across[band]).astype(int)
        found = ndimage.binary_dilation(lines[best] > 0)
        chosen = np.intersect1d(np.flatnonzero(found), groups)
        profile = np.zeros((2 * origin, residual.shape[2]), np.float32)
        profile[chosen] = _medians(residual[band], groups, chosen)
        drawn = np.dstack([np.interp(across, np.arange(2 * origin), each) for each in profile.T])
        ruling = np.where(np.abs(drawn) > np.abs(ruling), drawn, ruling).astype(np.float32)
        # A ray that starts and ends on these lines is accounted for.
        tips = np.rint(_SHORT * np.sin(angles - angles[best])).astype(int)[:, None]
        for side, sign in zip(sides[:2], (1, -1), strict=True):
            side[found[offsets[best]] & found.take(offsets[best] + sign * tips, mode="clip")] = 0
    return ruling


def _rays(ink: Array, starts: Array, reach: int) -> Array:
    """For each direction and start, the strength of the ink if it runs steadily that way."""
    angles = np.arange(2 * _RAYS) * np.pi / _RAYS
    steps = np.multiply.outer([np.sin(angles), np.cos(angles)], np.linspace(1, reach, _RAY_SAMPLES))
    places = starts.T[:, None, :, None] + steps[:, :, None]
    samples = np.sort(ndimage.map_coordinates(ink, places, order=1, mode="nearest"), axis=2)
    low, middle = samples[..., 1], samples[..., _RAY_SAMPLES // 2]
    return low * (low > _STEADY * middle)
