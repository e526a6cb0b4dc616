"""Patch-group inpainting of a whole picture, tile by tile, so that cost follows the damage."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..checks import Array
from ..deferred import ndimage
from ..penalties import Penalty
from ..threads import Mapper, available_cores
from .breadth import as_pixels, lost_by_cell, texture_shares
from .canvas import Canvas, only_in
from .groups import refine
from .interpolation import smooth_fill
from .recipes import choose_recipe
from .spectral import spectral_fill
from .wide_holes import WideHoles

_HALO = 28  # pixels around a tile: about the radius within which patches are matched, plus a patch
_INTERPOLATED = 0.05  # the share of the work that is done once every hole has a smooth fill
_EXTENSIVE = 25_000  # damaged pixels, in several tiles: speed then counts for more than accuracy


def patch_work(missing: Array) -> float:
    """A rough cost, in units of a 256×256 picture damaged all over."""
    cells = missing[: len(missing) // 8 * 8, : missing.shape[1] // 8 * 8]
    counts = cells.reshape(len(cells) // 8, 8, cells.shape[1] // 8, 8).sum(
        axis=(1, 3), dtype=np.uint8
    )
    return (
        np.count_nonzero((counts > 0) & (counts < 64)) / 1024
        + 2 * (counts == 64).any()
        + missing.size / 1e7
    )


def interpolate(
    canvas: Canvas, iterations: int = 100, only: Array | None = None
) -> Iterator[float]:
    """Smooth interpolation, in the tiles that hold `only` if it is given; yields the share done."""
    tiles = list(canvas.damaged_tiles(canvas.missing if only is None else only, _HALO))
    pending = canvas.missing.copy()
    for number, (box, core) in enumerate(tiles, 1):
        tile, missing = canvas.read(box), pending[box]
        smooth_fill(tile, missing, iterations)
        finished = only_in(core, missing)
        canvas.write(box, finished, tile[finished])
        # A hole that runs on past the halo is continued from this tile, which leaves no seam.
        if ndimage.minimum_filter(missing[::4, ::4], 9).any():
            missing[core] = False
        yield number / len(tiles)


def sketch(canvas: Canvas) -> bool:
    """Give the broad holes a rough fill to look at, and say whether there were any."""
    lost = lost_by_cell(canvas.missing)
    if (borrowed := texture_shares(lost)).any():
        WideHoles(canvas, lost, borrowed).sketch()
    return bool(borrowed.any())


def repair(canvas: Canvas, shape: Penalty | None) -> Iterator[float]:
    """Interpolate, texture the broad holes, and refine the rest by GSVT; yields the share done."""
    lost = lost_by_cell(canvas.missing)
    borrowed = texture_shares(lost)
    wide = WideHoles(canvas, lost, borrowed) if borrowed.any() else None
    narrow, done = canvas.missing & ~wide.missing if wide else canvas.missing, _INTERPOLATED
    for share in interpolate(canvas, 20, narrow):
        yield _INTERPOLATED * share
    with ThreadPoolExecutor(min(available_cores(), 8)) as pool:
        if wide:
            textured = 0.9 * float(np.sum(borrowed * lost) / np.sum(lost))
            yield from (done + textured * share for share in wide.fill(pool.map))
            done += textured
        for share in _refine_tiles(canvas, borrowed, shape, pool.map):
            yield min(done + (1 - done) * share, 1.0)


def _refine_tiles(
    canvas: Canvas, borrowed: Array, shape: Penalty | None, run_all: Mapper
) -> Iterator[float]:
    pending = canvas.missing & as_pixels(borrowed < 1, canvas.whole)
    total, done = int(np.count_nonzero(pending)), 0.0
    tiles = list(canvas.damaged_tiles(pending, _HALO))
    extensive = total > _EXTENSIVE and len(tiles) > 1
    for box, core in tiles:
        missing = pending[box]
        own = only_in(core, missing)
        count, recipe = np.count_nonzero(own), choose_recipe(missing, own)
        recipe = recipe.thinned() if extensive else recipe
        # A strip thinner than a patch is mirrored until groups fit in it.
        extra = [(0, max(recipe.patch + 8 - side, 0)) for side in missing.shape]
        tile = np.pad(canvas.read(box), [*extra, (0, 0)], "symmetric")
        unknown, wanted = np.pad(missing, extra, "symmetric"), np.pad(own, extra)
        texture, kept = tile[wanted], as_pixels(borrowed, box)[own, None]
        spectral_fill(tile, unknown, recipe.window, run_all)
        recipe = recipe.for_doubt(float(np.sqrt(np.mean((tile[wanted] - texture) ** 2))))
        for values in refine(tile, unknown, wanted, recipe, shape, run_all):
            canvas.write(box, own, kept * texture + (1 - kept) * values[wanted[unknown]])
            done += count / total / recipe.stages
            yield done
        missing[core] = False
