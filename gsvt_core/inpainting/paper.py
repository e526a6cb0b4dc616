"""Holes in plain paper, which get blank paper and the ruled lines that cross them.

Patches would continue the pattern of a page, and so write false text where a line was erased. The
rim of such a hole shows that nothing reaches into it but paper and ruling. Any plain ground counts
as paper, and whatever stands out from it as ink. Contrasts are on the canvas's scale of 0 to 1.
"""

import math

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from .breadth import CELL, as_pixels, lost_by_cell, texture_shares
from .canvas import Canvas
from .grain import lacking_grain
from .interpolation import enlarged, smooth_fill
from .network import WRITING, log_odds, reduced, repeated
from .ruling import LONG, group_medians, ruled_lines

# Scratches and specks are left to patch groups, which mend the letters that they cross. So a hole
# must fill this share of its box, and this many cells.
_SPARSEST, _SMALLEST = 0.05, 4
_MARGINS = 48, 96  # the least and most pixels around a hole, which take in the next line of writing
_INK = 6  # times the lower quartile of the noise, which is about two standard deviations of it
_FAINTEST, _BOLD = 0.05, 0.25  # shares of the writing's contrast: any ink, and a mark that matters
_SURE = 2.5  # log odds of writing, which a photograph seldom reaches by chance
_WRITTEN = 0.003  # On paper, sure writing covers at least this share of a hole's surroundings,
_STRAY = 0.2  # and at most this share of its rim is anything but paper, writing and ruling.
# Lettering on a wall is not on paper. Within _BAND pixels of the hole, over the share _TEXTURED of
# its ground holds other marks, with at least the share _TEXTURE of the writing's contrast.
_BAND, _TEXTURED, _TEXTURE = 20, 0.06, 0.15
_FLAT = 0.001  # If a rim varies by less than this, as on a screen, the hole gets its colour.
_CUT = 12  # pixels from any hole, within which writing is not counted
_LINE = 24  # pixels: the network reads a line of about this height best
_MOST_READ = 400_000  # pixels around one hole, which take it a quarter of a second


def fill_paper(canvas: Canvas, grain: bool) -> None:
    """Fill the holes that lie in plain paper, and take them out of `canvas.missing`."""
    lost = lost_by_cell(canvas.missing)
    labels, _ = ndimage.label(ndimage.maximum_filter(lost > 0, 3))
    boxes, borrowed = ndimage.find_objects(labels), texture_shares(lost)
    remaining = canvas.missing.copy()
    for label in np.unique(labels[lost == 1]):
        cells = boxes[label - 1]
        solid = (labels[cells] == label) & (lost[cells] == 1)
        if solid.mean() < _SPARSEST or solid.sum() < _SMALLEST:
            continue
        width = 2 * CELL * int(ndimage.distance_transform_cdt(np.pad(solid, 1)).max())
        rows, cols = (slice(CELL * part.start, CELL * part.stop) for part in cells)
        box = canvas.widen((rows, cols), int(np.clip(width, *_MARGINS)))
        hole = canvas.missing[box] & (as_pixels(labels, box) == label)
        shares = as_pixels(borrowed, box)[hole, None]
        image, known = canvas.read(box), ~canvas.missing[box]
        if blank := _blank(image, known, hole, width):
            values, paper_grain = blank
            canvas.write(box, hole, values + (1 if grain else shares) * paper_grain)
            remaining[box] &= ~hole
    canvas.missing = remaining


def _blank(image: Array, known: Array, hole: Array, width: int) -> tuple[Array, Array] | None:
    """The hole's values and their grain, or None if its surroundings are not paper."""
    distance = ndimage.distance_transform_cdt(~hole)
    # A line that a hole cuts looks like a letter, and so may the hole itself.
    far = ndimage.minimum_filter(known, 2 * _CUT + 1)
    if not (far.any() and known[distance == 1].any()):
        return None
    ring = image[known & (distance <= CELL)]
    if np.ptp(ring, axis=0).max() < _FLAT:
        return np.broadcast_to(ring[0], image.shape)[hole], np.zeros_like(image[hole])
    near, side = known & (distance <= max(width // 8, 5)), max(width // 2, 32)
    blanked = np.where(known[..., None], image, _local_medians(image, near, side))
    odds = np.where(known, _odds_of_writing(blanked, width), -np.inf)
    writing = odds > 0
    bare = near & ~writing
    if np.sum(odds[far] > _SURE) < _WRITTEN * known.sum() or not bare.any():
        return None
    ground = _local_medians(image, bare, side)
    return _ruled_paper(image, ground, known, writing, bare, distance, width)


def _ruled_paper(
    image: Array,
    ground: Array,
    known: Array,
    writing: Array,
    bare: Array,
    distance: Array,
    width: int,
) -> tuple[Array, Array] | None:
    """Continue the `ground` and its ruling, unless the hole is bordered by other things too.

    The `bare` pixels lie near the hole and hold no writing. `distance` is from the hole.
    """
    hole, rim = distance == 0, known & (distance == 1)
    residual = (image - ground) * known[..., None]
    contrast = np.abs(ndimage.gaussian_filter(residual, (0.6, 0.6, 0))).max(axis=2)
    # Ruling can crowd the hole, so the plainest paper further off bounds the noise too.
    noise = float(min(np.percentile(contrast[bare], 25), 2 * np.percentile(contrast[known], 5)))
    strokes = ndimage.white_tophat(contrast, max(width // 2, 12))  # without any broad shape
    boldest = float(np.percentile(strokes[writing], 90))
    ink = known & (contrast > max(_INK * noise, _FAINTEST * boldest))
    reach = int(np.clip(width, LONG, _MARGINS[1]))  # a ray sees nothing beyond the margin
    # A wide hole suggests a picture of fine resolution, in which ink fades out over more pixels.
    fringe = 1 if reach < _MARGINS[1] else 3
    clear = known & ~ndimage.binary_dilation(ink, iterations=fringe)
    paper = image.copy()
    smooth_fill(paper, ~clear, iterations=0)
    ruling = ruled_lines(
        image - paper, contrast * ink, strokes * ink, hole, distance * known, reach, fringe
    )
    unruled = ndimage.maximum_filter(np.abs(ruling).max(axis=2), 3) < contrast / 2
    stray = np.mean((unruled & ~writing & (contrast > _BOLD * boldest))[rim])
    between = known & (distance <= _BAND) & ~ndimage.maximum_filter(writing, 5)
    is_texture = between & unruled & (strokes - _long_runs(strokes) > _TEXTURE * boldest)
    if stray > _STRAY or is_texture.sum() > _TEXTURED * between.sum():
        return None
    return (paper + ruling)[hole], lacking_grain(paper, hole, clear)


def _long_runs(strokes: Array) -> Array:
    """The level and upright lines."""
    return np.maximum(*(ndimage.grey_opening(strokes, size) for size in ((1, LONG), (LONG, 1))))


def _odds_of_writing(image: Array, width: int) -> Array:
    """It is read at two sizes, as the hole may be as wide as one large line or many small ones."""
    finest = math.ceil(math.sqrt(image[..., 0].size / _MOST_READ))
    found = np.full(image.shape[:2], -np.inf, np.float32)
    for scale in {finest, max(width // _LINE, finest)}:
        odds = log_odds(reduced(image, scale))[..., WRITING]
        found = np.maximum(found, repeated(odds, scale, found.shape))
    return found


def _local_medians(image: Array, where: Array, side: int) -> Array:
    """A smooth surface through the medians of the chosen pixels in each square of a grid."""
    grid = np.zeros((*(-(-np.array(where.shape) // side)), image.shape[2]), np.float32)
    rows, cols = np.nonzero(where)
    squares = rows // side * grid.shape[1] + cols // side
    counts = np.bincount(squares, minlength=grid[..., 0].size)
    used = counts >= counts.max() / 2
    grid.reshape(len(used), -1)[used] = group_medians(image[where], squares, np.flatnonzero(used))
    smooth_fill(grid, ~used.reshape(grid.shape[:2]), iterations=0)
    return enlarged(grid, side, where.shape)
