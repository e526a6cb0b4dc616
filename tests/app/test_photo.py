import io

import numpy as np
import pytest
from PIL import Image
from using import png

from gsvt_app.topics.inpainting.opened import Opened
from gsvt_app.topics.inpainting.packed import PictureFile
from gsvt_app.topics.inpainting.photo import Edit, Photo
from gsvt_app.topics.inpainting.retouch import retouch, surroundings
from gsvt_core.inpainting.painting import Stroke, apply_strokes


@pytest.mark.parametrize("corner", [(0, 0), (300, 250), (595, 395)])
def test_the_pieces_rebuild_each_step_and_change_only_what_was_painted(corner, rng):
    pixels = rng.integers(256, size=(400, 600, 3), dtype=np.uint8)
    photo = Photo(Opened.read(PictureFile(png(pixels), "a.png"), np.inf, True))
    before = pixels
    for step, way in (("a", (30, 20)), ("b", (-30, 5))):
        strokes = [Stroke((corner, tuple(np.add(corner, way))), 5)]
        box = surroundings(strokes, (600, 400))
        *_, pieces = retouch(photo.region(box, photo.edits), box, strokes, None)
        photo.edits.append(Edit(step, strokes, pieces))
        after = np.array(Image.open(io.BytesIO(photo.answer("result.png", {"step": step}))))
        painted = apply_strokes(np.zeros((400, 600), bool), strokes)
        changed = (after != before).any(axis=2)
        assert not changed[~painted].any() and changed[painted].mean() > 0.8
        before = after

    assert np.array_equal(Image.open(io.BytesIO(photo.answer("result.png", {"step": ""}))), pixels)
    photo.keep_only(["a", "c"])
    assert [edit.step for edit in photo.edits] == ["a"]
