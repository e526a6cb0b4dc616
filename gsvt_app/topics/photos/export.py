"""The files that the editor saves. A worker makes them, so that other visitors do not wait."""

from collections.abc import Sequence

import numpy as np

from gsvt_core.files.pictures.masks import encode_mask
from gsvt_core.files.pictures.saving import Saving

from .packed import PictureFile
from .retouch import WHOLE, Piece, lay_pieces


def result_file(file: PictureFile, pieces: Sequence[Piece], saving: Saving) -> bytes:
    return saving.encode(lay_pieces(file.open(), WHOLE, pieces))


def mask_file(size: tuple[int, int], pieces: Sequence[Piece]) -> bytes:
    filled = np.zeros(size[::-1], bool)
    for piece in pieces:
        width, height = piece.picture.size
        filled[piece.top : piece.top + height, piece.left : piece.left + width] |= (
            piece.filled.open()
        )
    return encode_mask(filled)
