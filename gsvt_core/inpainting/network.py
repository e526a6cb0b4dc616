"""A small U-Net that recognises damage and writing. It only marks pixels, and never fills any.

`training/detector.py` makes its weights.
"""

from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..deferred import ndimage
from ..threads import Mapper, one_blas_thread

WEIGHTS = Path(__file__).with_name("network.npz")
LIGHT_DAMAGE, DARK_DAMAGE, WRITING = range(3)  # the planes of its result
LEVELS = 4  # Each has half the resolution of the one above it.
_COARSEST = 2 ** (LEVELS - 1)  # pixels in a cell of the lowest level
_SIGHT = 64  # No pixel further away than this has a say. It is a multiple of _COARSEST.
_FAINT = 0.03  # Contrasts above this are seen on a logarithmic scale.
_TILE = 512  # pixels a side, which bounds the memory
_ROWS = 4  # are convolved at a time, so that their windows fit in the processor's cache


def log_odds(colours: Array, run_all: Mapper = map) -> Array:
    """For each pixel of a picture from 0 to 1, the log odds of each thing that it recognises."""
    height, width, channels = colours.shape
    colours = colours[..., [0, 1, 2] if channels > 2 else [0, 0, 0]].clip(0, 1)
    extra = [(_COARSEST, _COARSEST + -side % _COARSEST) for side in (height, width)]
    padded = np.pad(colours.astype(np.float32), [*extra, (0, 0)], "edge")
    odds = np.empty((*padded.shape[:2], 3), np.float32)

    def read_tile(corner: tuple[int, int]) -> None:
        top, left = corner
        above, before = min(top, _SIGHT), min(left, _SIGHT)
        tile = padded[top - above : top + _TILE + _SIGHT, left - before : left + _TILE + _SIGHT]
        core = u_net(first_features(tile))[above : above + _TILE, before : before + _TILE]
        odds[top : top + _TILE, left : left + _TILE] = core

    with one_blas_thread():
        list(run_all(read_tile, product(*(range(0, side, _TILE) for side in padded.shape[:2]))))
    return odds[_COARSEST : _COARSEST + height, _COARSEST : _COARSEST + width]


def reduced(image: Array, scale: int) -> Array:
    """The picture, averaged over blocks of scale×scale pixels."""
    padded = np.pad(image, [*((0, -side % scale) for side in image.shape[:2]), (0, 0)], "edge")
    parts = (padded[i::scale, j::scale] for i, j in np.ndindex(scale, scale))
    return np.asarray(sum(part / scale**2 for part in parts))


def repeated(marks: Array, scale: int, shape: tuple[int, ...]) -> Array:
    """Marks on a reduced picture, at the size of the original."""
    return marks.repeat(scale, axis=0).repeat(scale, axis=1)[: shape[0], : shape[1]]


def first_features(colours: Array) -> Array:
    """The colours, and their contrasts at three scales, with the faint ones amplified."""
    grey = colours.mean(axis=-1, keepdims=True)
    contrasts = (
        planes - ndimage.uniform_filter(planes, side, axes=(-3, -2))
        for planes, side in ((colours, 3), (grey, 7), (grey, 15))
    )
    amplified = (np.arcsinh(each / _FAINT) for each in contrasts)
    return np.concatenate([4 * colours - 2, *amplified], axis=-1)


def u_net(features: Array) -> Array:
    levels = []
    for level in range(LEVELS):
        if level:
            features = np.maximum(features[::2], features[1::2])
            features = np.maximum(features[:, ::2], features[:, 1::2])
        features = _layer(f"again{level}", _layer(f"down{level}", features))
        levels.append(features)
    for level in reversed(range(LEVELS - 1)):
        coarse = _convolve(f"narrow{level}", features).repeat(2, axis=1).repeat(2, axis=0)
        features = _layer(f"up{level}", levels[level] + coarse)
    return _convolve("odds", features)


def _layer(name: str, features: Array) -> Array:
    result = _convolve(name, features)
    return np.maximum(result, 0, out=result)


def _convolve(name: str, features: Array) -> Array:
    """A kernel's axes are the row, the column, the channel in and the channel out."""
    kernel, bias = _weights()[f"{name}_kernel"], _weights()[f"{name}_bias"]
    side, count = len(kernel), len(bias)
    padded = np.pad(features, [(side // 2, side // 2)] * 2 + [(0, 0)])
    windows = sliding_window_view(padded, kernel.shape[:3])[:, :, 0]
    result = np.empty((*features.shape[:2], count), np.float32)
    for top in range(0, len(result), _ROWS):
        rows = windows[top : top + _ROWS].reshape(-1, kernel.size // count)
        result[top : top + _ROWS].reshape(-1, count)[:] = rows @ kernel.reshape(-1, count) + bias
    return result


@cache
def _weights() -> dict[str, Array]:
    with np.load(WEIGHTS, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}
