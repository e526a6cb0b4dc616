"""Removing the sign from the sample of a fence, and keeping a picture of each stage."""

from collections.abc import Iterator

import numpy as np

from ...samples import FLAWED

SIZE = 400, 400
_CROP = np.s_[60:460, 135:535]
_SIGN = (((200, 145),), 170), (((200, 145), (200, 390)), 30)  # the points and width of each stroke
_UNKNOWN = 0.24  # the grey of a pixel that has no value


def remove_the_sign() -> Iterator[dict[str, str | float]]:
    """The URL of each stage's picture, and the share of the error that completion removed."""
    # The lesson only reads this task's stored result, which must not need these libraries.
    from gsvt_core.files.pictures import Picture, read_picture
    from gsvt_core.inpainting.insight import removal_stages
    from gsvt_core.inpainting.painting import Stroke, apply_strokes

    from ...ui.previews import jpeg_url

    sign = [Stroke(*each) for each in _SIGN]
    image = read_picture(FLAWED["Fence"].path.read_bytes(), "Fence").pixels[_CROP]
    stages = dict(vars(removal_stages(image, apply_strokes(np.zeros(SIZE, bool), sign))))
    report = {"error_removed": stages.pop("error_removed")}
    for name, levels in {"original": image / 255, **stages}.items():
        pixels = np.rint(255 * np.nan_to_num(levels, nan=_UNKNOWN).clip(0, 1)).astype(np.uint8)
        report[name] = jpeg_url(Picture(pixels))
    yield report
