"""The files that the editor saves. A worker makes them, so that other visitors do not wait."""

from collections.abc import Sequence

import numpy as np

from gsvt_core.files.pictures import Picture, encode_picture
from gsvt_core.files.pictures.saving import Saving
from gsvt_core.inpainting.painting import Stroke, apply_strokes

from .packed import PictureFile
from .retouch import Piece, lay_pieces


def result_file(file: PictureFile, pieces: Sequence[Piece], saving: Saving) -> bytes:
    return saving.encode(lay_pieces(file.open(), np.s_[0:, 0:], pieces))


def mask_file(size: tuple[int, int], strokes: Sequence[Stroke]) -> bytes:
    painted = apply_strokes(np.zeros(size[::-1], bool), strokes)
    return encode_picture(Picture(painted * np.uint8(255)))
