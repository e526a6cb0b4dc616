"""Holes in plain paper, which get blank paper and the ruled lines that cross them.

Patches would continue the pattern of a page, and so write false text where a line was erased. The
rim of such a hole shows that nothing reaches into it but paper and ruling. Any plain ground counts
as paper, and whatever stands out from it as ink. Contrasts are on the canvas's scale of 0 to 1.
"""

import numpy as np

from ..checks import Array
from ..deferred import fft, ndimage
from .breadth import CELL, as_pixels, lost_by_cell, texture_shares
from .canvas import Canvas
from .grain import lacking_grain
from .interpolation import enlarged, smooth_fill
from .ruling import LONG, SHORT, group_medians, ruled_lines

_SPARSEST = 0.05  # of its box that a hole must fill; scratches and specks are left to patch groups
_MARGINS = 32, 96  # the least and most pixels around a hole, which take in the next line of writing
# Thin strokes must stand out from the paper's noise by this factor. Few photographs reach it.
_CLARITY = 20
_ROUNDING = 0.002  # the noise of eight bits, which even a screenshot is taken to have
_FLAT = 40  # In a screenshot, this percentage of a hole's rim is level to within that noise.
_INK = 6  # times the lower quartile of the noise, which is about two standard deviations of it
_FAINTEST, _BOLD = 0.05, 0.25  # shares of the boldest ink's contrast: any ink, and writing
# A rim is clean if writing is this much rarer on it than nearby. Joints in a wall give over 0.12.
_STRAY = 0.1
# Marks are taken for letters if at least _MANY of them have areas within a factor of _LETTERS of
# the typical one, and together hold the share _MOST of the ink.
_MANY, _MOST, _LETTERS = 10, 0.6, 2
_REPEATED = 0.8  # When a pattern is shifted, this share of its marks must fall on ink again.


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
    # Small writing can crowd the hole, so the plainest paper further off bounds the noise too.
    noise = float(min(np.percentile(contrast[near], 25), 2 * np.percentile(contrast[known], 5)))
    strokes = ndimage.white_tophat(contrast, max(width // 2, 12))  # without any broad shape
    # On a screen, a button or a banner is the paper, whatever other ground lies beyond it.
    is_screen = is_wide and np.percentile(contrast[rim], _FLAT) < _ROUNDING
    other = contrast - strokes > _INK * _ROUNDING
    own = known & ~other if is_screen and other[rim].mean() < _STRAY else known
    boldest = float(np.percentile(strokes[own], 99.5 if is_screen else 98))
    thinness = strokes[own].sum() / (contrast[own].sum() + 1e-9)
    if boldest * thinness < _CLARITY * (noise + _ROUNDING):
        return None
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

    unruled = known & (ndimage.maximum_filter(np.abs(ruling).max(axis=2), 3) < contrast / 2)
    stray = np.mean(unruled[rim] & (contrast[rim] > _BOLD * boldest))
    is_clean = stray <= _STRAY * np.mean(unruled[known] & (strokes[known] > _BOLD * boldest))
    bold = unruled & (strokes > boldest / 2)
    bold &= ~_long_runs(bold)
    # No one sign is enough: patch groups do better on a small hole in a wall, clean rim or not.
    if sum([is_clean, is_wide, is_screen, are_letters := _are_letters(bold)]) < 2:
        return None
    if are_letters and _is_pattern(bold, known & (strokes > boldest / 2), known):
        return None
    return (paper + ruling)[hole], lacking_grain(paper, hole, clear)


def _long_runs(ink: Array) -> Array:
    """The level and upright lines, which would join the letters that stand on them into one."""
    across, down = (ndimage.grey_opening(ink, size) for size in ((1, LONG), (LONG, 1)))
    return across | down


def _are_letters(ink: Array) -> bool:
    """Whether most of the ink is in many marks of about the same area."""
    areas = np.bincount(ndimage.label(ink)[0].ravel())[1:]
    if len(areas) < _MANY:
        return False
    typical = np.median(np.repeat(areas, areas))
    alike = areas[(areas < typical * _LETTERS) & (areas > typical / _LETTERS)]
    return bool(len(alike) >= _MANY and alike.sum() > _MOST * areas.sum())


def _is_pattern(marks: Array, ink: Array, known: Array) -> bool:
    """Whether a shift across, and one down, each lay nearly all of the marks on ink again.

    One shift is not enough, because a table may repeat a word down a column.
    """
    size = [fft.next_fast_len(2 * side, True) for side in marks.shape]
    moved, *fixed = (fft.rfft2(each.astype(np.float32), size) for each in (marks, ink, known))
    met, seen = (fft.irfft2(each * moved.conj(), size) for each in fixed)
    repeats = (met > _REPEATED * seen) & (seen > max(marks.sum() / 3, SHORT**2))
    down, across = np.minimum(shifts := np.argwhere(repeats), size - shifts).T
    return bool(np.any(down > across + SHORT) and np.any(across > down + SHORT))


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
