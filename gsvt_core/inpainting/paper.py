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

_SPARSEST = 0.05  # of its box that a hole must fill; scratches and specks are left to patch groups
_MARGINS = 32, 96  # the least and most pixels around a hole, which take in the next line of writing
# Thin strokes must stand out from the paper's noise by this factor. Few photographs reach it.
_CLARITY = 20
_ROUNDING = 0.002  # the noise of eight bits, which even a screenshot is taken to have
_FLAT = 40  # per cent of a rim that varies by less than that, in a screenshot
_INK = 6  # times the lower quartile of the noise, which is about two standard deviations of it
_FAINTEST, _BOLD = 0.05, 0.25  # shares of the boldest ink's contrast: any ink, and writing
# A rim is clean if writing is this much rarer on it than nearby. Joints in a wall give over 0.12.
_STRAY = 0.1
# Letters are so many marks or more, with this share of the ink, and areas within this factor.
_MANY, _MOST, _LETTERS = 10, 0.6, 2
_REPEATED = 0.8  # of a pattern's marks must meet ink again when it is shifted

# A ruled line is seen for _SHORT pixels on both sides of the hole, and for _LONG on one, which the
# stem of a letter is not. A level line need not be long, so the line under a signature counts.
_SHORT, _LONG, _LEVEL = 10, 28, 0.02
_SLANTED = (
    0.2  # the sine from which a line must be thin, and long on both sides: an A's side is not
)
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
    reach = int(np.clip(width, _LONG, _MARGINS[1]))  # a ray sees nothing beyond the margin
    clear = known & ~ndimage.binary_dilation(ink, iterations=_fringe(reach))
    paper = image.copy()
    smooth_fill(paper, ~clear, iterations=0)
    ruling = _ruling(image - paper, contrast * ink, strokes * ink, hole, distance * known, reach)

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


def _fringe(reach: int) -> int:
    """The pixels over which ink fades out. A wider hole suggests a picture of finer resolution."""
    return 1 if reach < _MARGINS[1] else 3


def _long_runs(ink: Array) -> Array:
    """The level and upright lines, which would join the letters that stand on them into one."""
    across, down = (ndimage.grey_opening(ink, size) for size in ((1, _LONG), (_LONG, 1)))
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
    repeats = (met > _REPEATED * seen) & (seen > max(marks.sum() / 3, _SHORT**2))
    down, across = np.minimum(shifts := np.argwhere(repeats), size - shifts).T
    return bool(np.any(down > across + _SHORT) and np.any(across > down + _SHORT))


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


def _ruling(
    residual: Array, ink: Array, strokes: Array, hole: Array, distance: Array, reach: int
) -> Array:
    """The straight lines that leave the hole on both sides, as a difference from the paper.

    A line has a direction, and an offset across that direction. Each round finds the direction
    with the most ink on lines, and draws every line that runs that way.
    """
    ruling, rng = np.zeros_like(residual), np.random.default_rng(0)
    rim, band = distance == 1, (distance > 0) & (distance <= _SHORT)
    if not ink[rim].any():
        return ruling
    # Where the hole reaches the picture's edge, any line may be taken to leave it there.
    edge = np.pad(np.zeros(np.subtract(hole.shape, 2), bool), 1, constant_values=True) & hole
    starts, nearby = (
        rng.permutation(np.argwhere(each))[:_MOST_STARTS]
        for each in (rim & (ink > 0) | edge, band & (ink > 0))
    )
    count = min(4 * max(rim.shape), _MOST_DIRECTIONS)
    angles = np.arange(count) * np.pi / count
    normals = np.stack([np.cos(angles), -np.sin(angles)], axis=1)
    nearest = np.rint(angles / np.pi * _RAYS).astype(int)
    short, long, thin = (
        _rays(seen, starts, length)[[nearest, (nearest + _RAYS) % (2 * _RAYS)]]
        for seen, length in ((ink + edge, _SHORT), (ink, reach), (_cores(strokes), reach))
    )
    is_level = np.abs(normals[:, 1:]) < _LEVEL
    is_slanted = np.abs(normals).min(axis=1, keepdims=True) > _SLANTED
    is_stub = is_level & _in_flat_marks(ink, starts)
    ways = np.where(is_slanted, thin, short)
    sides = np.concatenate([ways, np.where(is_stub, short, long).max(axis=0, keepdims=True)])
    origin = sum(rim.shape)
    offsets = np.rint(normals @ starts.T).astype(int) + origin
    # Rays are too short to fix a direction exactly. In the true one, the ink falls on few offsets.
    mass = np.zeros((count, 2 * origin), np.float32)
    places = np.arange(count)[:, None], np.rint(normals @ nearby.T).astype(int) + origin
    np.add.at(mass, places, ink[tuple(nearby.T)])
    everywhere = np.indices(rim.shape).transpose(1, 2, 0)
    likely = np.arange(count)  # the directions in which a line may still be found
    for _ in range(_MOST_FAMILIES):
        ends = np.zeros((3, len(likely), 2 * origin), np.float32)
        for end, side in zip(ends, sides[:, likely], strict=True):
            np.maximum.at(end, (np.arange(len(likely))[:, None], offsets[likely]), side)
        lines = ends.min(axis=0) * (2 * ends[2] > ends[:2].min(axis=0))
        if not lines.any():
            break
        at = np.argmax(np.sum(lines * mass[likely] ** 2, axis=1))
        best, likely = likely[at], likely[lines.any(axis=1)]
        across = everywhere @ normals[best] + origin
        groups = np.rint(across[band]).astype(int)
        found = ndimage.binary_dilation(lines[at] > 0, iterations=_fringe(reach))
        chosen = np.intersect1d(np.flatnonzero(found), groups)
        profile = np.zeros((2 * origin, residual.shape[2]), np.float32)
        profile[chosen] = _medians(residual[band], groups, chosen)
        drawn = np.dstack([np.interp(across, np.arange(2 * origin), each) for each in profile.T])
        ruling = np.where(np.abs(drawn) > np.abs(ruling), drawn, ruling).astype(np.float32)
        sides[..., edge[tuple(starts.T)]] = 0  # the edge vouches only for the clearest direction
        # A ray that starts and ends on these lines is accounted for.
        tips = np.rint(_SHORT * np.sin(angles - angles[best])).astype(int)[:, None]
        for side, sign in zip(sides[:2], (1, -1), strict=True):
            side[found[offsets[best]] & found.take(offsets[best] + sign * tips, mode="clip")] = 0
    return ruling


def _cores(ink: Array) -> Array:
    """The ink without its blur, which would join one letter to the next."""
    return ink * (ink > ndimage.maximum_filter(ink, 7) / 2)


def _in_flat_marks(ink: Array, starts: Array) -> Array:
    """Whether each start lies in a mark that is much wider than high, as no letter is."""
    marks, _ = ndimage.label(_cores(ink))
    sizes = [(r.stop - r.start, c.stop - c.start) for r, c in ndimage.find_objects(marks)]
    return np.array([False, *(wide > 2 * high for high, wide in sizes)])[marks[tuple(starts.T)]]


def _rays(ink: Array, starts: Array, reach: int) -> Array:
    """For each direction and start, the strength of the ink if it runs steadily that way."""
    angles = np.arange(2 * _RAYS) * np.pi / _RAYS
    steps = np.multiply.outer([np.sin(angles), np.cos(angles)], np.linspace(1, reach, _RAY_SAMPLES))
    places = starts.T[:, None, :, None] + steps[:, :, None]
    samples = np.sort(ndimage.map_coordinates(ink, places, order=1, mode="nearest"), axis=2)
    low, middle = samples[..., 1], samples[..., _RAY_SAMPLES // 2]
    return low * (low > _STEADY * middle)
