"""The editor's side of the server, and the decoding of uploads."""

import io
import json
import signal
import time

import numpy as np
import pytest
from PIL import Image
from serving import wait_until
from using import png

from gsvt_app.jobs.job import Job
from gsvt_app.jobs.limits import Limits
from gsvt_app.jobs.pool import Pool
from gsvt_app.server import decoding
from gsvt_app.topics.photos import decoded
from gsvt_app.topics.photos.opened import Opened
from gsvt_app.topics.photos.own_photo import OwnPhoto
from gsvt_app.topics.photos.packed import PictureFile
from gsvt_app.topics.photos.photo import Photo
from gsvt_core.inpainting.painting import Stroke, apply_strokes


@pytest.fixture(scope="module")
def pool():
    yield (workers := Pool(Limits()))
    workers.close()


def photo_of(pixels, pool):
    return Photo(Opened.read(PictureFile(png(pixels), "a.png"), np.inf, True), pool, "visitor")


def asked(photo, name, step, body=b""):
    while isinstance(answer := photo.answer(name, {"step": step}, body), Job):
        wait_until(lambda: not answer.active)
    return answer


def repair(photo, after, step, *points):
    strokes = [{"points": points, "width": 5}]
    body = {"id": step, "strokes": strokes, "growth": 0, "penalty": None}
    return asked(photo, "repair", after, json.dumps(body).encode())


def result(photo, step, name="result.png"):
    return np.array(Image.open(io.BytesIO(asked(photo, name, step))))


@pytest.mark.parametrize("corner", [(0, 0), (300, 250), (595, 395)])
def test_the_pieces_rebuild_each_step_and_change_only_what_was_painted(corner, rng, pool):
    pixels = before = rng.integers(256, size=(400, 600, 3), dtype=np.uint8)
    photo = photo_of(pixels, pool)
    for previous, step, way in (("", "a", (30, 20)), ("a", "b", (-30, 5))):
        points = corner, np.add(corner, way).tolist()
        assert repair(photo, previous, step, *points) == repair(photo, previous, step, *points)
        after = result(photo, step)
        painted = apply_strokes(np.zeros((400, 600), bool), [Stroke(points, 5)])
        changed = (after != before).any(axis=2)
        assert not changed[~painted].any() and changed[painted].mean() > 0.8
        assert result(photo, step, "mask.png")[painted].all()
        before = after

    assert np.array_equal(result(photo, ""), pixels)
    repair(photo, "a", "c", (100, 100))
    with pytest.raises(LookupError):
        result(photo, "b")


def test_a_repair_keeps_the_alpha_and_fills_a_transparent_hole(rng, pool):
    pixels = rng.integers(256, size=(60, 60, 4), dtype=np.uint8)
    pixels[..., 3], pixels[30, 30, 3] = 200, 0
    repair(photo := photo_of(pixels, pool), "", "a", (30.5, 30.5))
    alpha = result(photo, "a")[..., 3]
    assert alpha[30, 30] == 255 and alpha[0, 0] == 200


def test_the_server_never_decodes_an_upload_itself(rng, pool, monkeypatch):
    content = png(pixels := rng.integers(256, size=(40, 40), dtype=np.uint8))
    with monkeypatch.context() as patched:
        patched.setattr(Image, "open", lambda *_, **__: pytest.fail("decoded in the server"))
        patched.setattr(decoded, "BUDGET", 0)
        photos = [Photo(Opened.read(PictureFile(content, "a"), 1e6, True), pool, 0) for _ in "ab"]
        assert len(decoded._kept) == 1  # over the budget, so the first is decoded again
        repair(photos[0], "", "a", (5, 5))
        saved = asked(photos[0], "result.png", "")
    assert np.array_equal(Image.open(io.BytesIO(saved)), pixels)


class _Faulty:
    """Stands for a faulty decoder: it makes its call as soon as it arrives in the other process."""

    def __init__(self, call):
        self.call = call

    def __reduce__(self):
        return self.call


@pytest.mark.parametrize("fault", [(signal.raise_signal, (signal.SIGTERM,)), (time.sleep, (99,))])
def test_a_decoder_that_dies_or_hangs_costs_one_upload(fault, monkeypatch):
    content = png(np.zeros((4, 4), np.uint8))
    Opened.read(PictureFile(content, "warm.png"), 1e6, False)
    with monkeypatch.context() as patched, pytest.raises(ValueError, match="heic could not be"):
        patched.setattr(decoding, "LONGEST_SECONDS", 1.0)
        decoding.decode_apart(content, "bad.heic", _Faulty(fault))
    assert Opened.read(PictureFile(content, "good.png"), 1e6, False).size == (4, 4)


def test_a_refused_file_leaves_the_earlier_one():
    inbox = OwnPhoto(10**6, most_pixels=100)
    inbox.answer("open", {"id": "1", "name": "a.png"}, png(np.zeros((4, 4), np.uint8)))
    with pytest.raises(ValueError, match=r"b\.png is too large at 20×20"):
        inbox.answer("open", {"id": "2", "name": "b.png"}, png(np.zeros((20, 20), np.uint8)))
    assert inbox.held[0] == "1"
