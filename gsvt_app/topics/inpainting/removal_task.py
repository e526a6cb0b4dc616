"""Removing the sign from the sample of a fence, and keeping a picture of each stage."""

from collections.abc import Iterator

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture, read_picture
from gsvt_core.inpainting.insight import removal_stages
from gsvt_core.inpainting.painting import Stroke, apply_strokes

from ...samples import FLAWED
from ...ui.previews import jpeg_url

SIZE = 400, 400
_CROP = np.s_[60:460, 135:535]
_SIGN = Stroke(((200, 145),), 170), Stroke(((200, 145), (200, 390)), 30)
_UNKNOWN = 0.24  # the grey of a pixel that has no value


def remove_the_sign() -> Iterator[dict[str, str | float]]:
    """The URL of each stage's picture, and the share of the error that completion removed."""
    image = read_picture(FLAWED["Fence"].path.read_bytes(), "Fence").pixels[_CROP]
    stages = dict(vars(removal_stages(image, apply_strokes(np.zeros(SIZE, bool), _SIGN))))
    report = {"error_removed": stages.pop("error_removed")}
    yield report | {name: _url(each) for name, each in {"original": image / 255, **stages}.items()}


def _url(levels: Array) -> str:
    return jpeg_url(
        Picture(np.rint(255 * np.nan_to_num(levels, nan=_UNKNOWN).clip(0, 1)).astype(np.uint8))
    )
