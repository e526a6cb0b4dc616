"""The straight ruled lines that cross a hole in paper."""

import numpy as np

from ..checks import Array
from ..deferred import ndimage

# A ruled line is seen for SHORT pixels on both sides of the hole, and for at least LONG on one,
# which the stem of a letter is not.
SHORT, LONG = 10, 28
# The next two are sines of a line's angle. A level line may be short on both sides, so that the
# line under a signature counts. A slanted one must be thin and long on both, or it could join the
# sides of two A's.
_LEVEL, _SLANTED = 0.02, 0.2
_STEADY = 0.7  # A line's contrast stays above this share of its median. That of writing does not.
_RAYS, _RAY_SAMPLES = 180, 12  # There are this many rays in half a turn, and samples along each.
_MOST_STARTS, _MOST_DIRECTIONS = 600, 2048  # These bound the cost for a large hole.
_MOST_FAMILIES = 12  # Parallel lines are one family, but in perspective each line is its own.


def group_medians(pixels: Array, groups: Array, wanted: Array) -> Array:
    """The median colour of the pixels in each of the `wanted` groups."""
    return np.transpose([ndimage.median(channel, groups, wanted) for channel in pixels.T])


def ruled_lines(
    residual: Array,
    ink: Array,
    strokes: Array,
    hole: Array,
    distance: Array,
    reach: int,
    fringe: int,
) -> Array:
    """The straight lines that leave the hole on both sides, as a difference from the paper.

    A line has a direction, and an offset across that direction. Each round finds the direction
    with the most ink on lines, and draws every line that runs that way.

    `ink` is the contrast of every mark, and `strokes` that of the thin ones. `distance` is from the
    hole, and is 0 at unknown pixels. A long line is followed for `reach` pixels, and its blur
    extends for `fringe` pixels on each side.
    """
    ruling, rng = np.zeros_like(residual), np.random.default_rng(0)
    rim, band = distance == 1, (distance > 0) & (distance <= SHORT)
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
        for seen, length in ((ink + edge, SHORT), (ink, reach), (_cores(strokes), reach))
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

    def by_offset(rays: Array, directions: Array) -> Array:
        """For each side, direction and offset, the strongest of the rays that start there."""
        ends = np.zeros((len(rays), len(directions), 2 * origin), np.float32)
        for end, side in zip(ends, rays[:, directions], strict=True):
            np.maximum.at(end, (np.arange(len(directions))[:, None], offsets[directions]), side)
        return ends

    # A short ray can cut the corner of a thick line, so a tilt needs a line that is long both ways.
    is_square = np.abs(normals).min(axis=1) <= _LEVEL
    is_borne_out = by_offset(long, np.arange(count)).min(axis=0).any(axis=1)
    likely = np.flatnonzero(is_square | is_borne_out | edge.any())  # where lines may still be found
    for _ in range(_MOST_FAMILIES):
        ends = by_offset(sides, likely)
        lines = ends.min(axis=0) * (2 * ends[2] > ends[:2].min(axis=0))
        if not lines.any():
            break
        at = np.argmax(np.sum(lines * mass[likely] ** 2, axis=1))
        best, likely = likely[at], likely[lines.any(axis=1)]
        across = everywhere @ normals[best] + origin
        groups = np.rint(across[band]).astype(int)
        found = ndimage.binary_dilation(lines[at] > 0, iterations=fringe)
        chosen = np.intersect1d(np.flatnonzero(found), groups)
        profile = np.zeros((2 * origin, residual.shape[2]), np.float32)
        profile[chosen] = group_medians(residual[band], groups, chosen)
        drawn = np.dstack([np.interp(across, np.arange(2 * origin), each) for each in profile.T])
        ruling = np.where(np.abs(drawn) > np.abs(ruling), drawn, ruling).astype(np.float32)
        sides[..., edge[tuple(starts.T)]] = 0  # the edge vouches only for the clearest direction
        # A ray that starts and ends on these lines is accounted for.
        tips = np.rint(SHORT * np.sin(angles - angles[best])).astype(int)[:, None]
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
