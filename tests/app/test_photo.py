"""The editor's side of the server, and the decoding of uploads."""

import base64
import gc
import io
import json
import signal
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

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
from gsvt_core.inpainting import find_damage
from gsvt_core.inpainting.painting import Stroke, apply_strokes


@pytest.fixture(scope="module")
def pool():
    yield (workers := Pool(Limits(megapixels=0.01)))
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


def take(photo, action, after, step, strokes=(), **more):
    body = json.dumps({"id": step, "strokes": list(strokes), **more}).encode()
    return json.loads(asked(photo, action, after, body))


def dab(x, y, width, erase=False):
    return {"points": [(x, y)], "width": width, "erase": erase}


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


def test_a_stroke_gets_the_grain_of_its_surroundings(rng, pool):
    photo = photo_of(rng.normal(128, 7, (120, 120)).astype(np.uint8), pool)
    repair(photo, "", "a", (10, 60), (110, 60))
    assert result(photo, "a")[59:62, 10:110].std() == pytest.approx(7, rel=0.25)


LIGHT, DARK, RUBBED_OUT, OUTSIDE = (30, 30), (60, 30), (45, 60), (160, 40)


def dusty_photo(pool):
    pixels = np.tile(np.linspace(100, 150, 200).astype(np.uint8), (100, 1))
    for (x, y), level in {LIGHT: 255, DARK: 0, RUBBED_OUT: 255, OUTSIDE: 255}.items():
        pixels[y : y + 2, x : x + 2] = level
    return pixels, photo_of(pixels, pool)


@pytest.mark.parametrize("tone", ["both", "light"])
def test_dust_is_removed_as_proposed_and_alike_when_replayed(tone, pool):
    pixels, photo = dusty_photo(pool)
    strokes = [dab(*RUBBED_OUT, 20, erase=True), dab(45, 45, 90)]
    search = {"tone": tone, "sensitivity": 0.5}
    proposal = take(photo, "proposal", "", "draft", strokes, search=search)
    take(photo, "repair", "", "a", strokes, search=search)
    filled, after = result(photo, "a", "mask.png") > 0, result(photo, "a")
    specks = [filled[y, x] for x, y in (LIGHT, DARK, RUBBED_OUT, OUTSIDE)]
    assert specks == [True, tone == "both", False, False] and after[LIGHT[::-1]] < 120
    assert np.array_equal(after[~filled], pixels[~filled])
    shown = Image.open(io.BytesIO(base64.b64decode(proposal["url"].partition(",")[2])))
    assert np.array_equal(np.array(shown.convert("RGBA"))[..., 0] == 255, filled)
    assert proposal["share"] == filled.mean()

    _, replayed = dusty_photo(pool)
    take(replayed, "repair", "", "a", strokes, search=search)
    assert np.array_equal(result(replayed, "a"), after)


def test_dust_is_looked_for_in_the_result_so_far_and_a_bad_search_is_explained(pool):
    _, photo = dusty_photo(pool)
    take(photo, "repair", "", "a", [dab(*LIGHT, 12)])
    proposal = take(photo, "proposal", "a", "draft", search={"tone": "both", "sensitivity": 0.8})
    assert proposal["share"] == find_damage(result(photo, "a"), sensitivity=0.8).mean()
    with pytest.raises(ValueError, match="sensitivity must"):
        take(photo, "proposal", "a", "draft", search={"tone": "both", "sensitivity": 7})


def test_marks_are_painted_by_a_worker_and_lie_over_any_mask(rng, pool, monkeypatch):
    photo, base = photo_of(np.zeros((40, 40), np.uint8), pool), rng.random((40, 40)) < 0.5
    monkeypatch.setattr("gsvt_app.topics.photos.marking.apply_strokes", None)
    take(photo, "mark", "", "a", [dab(15, 15, 20)])
    take(photo, "mark", "a", "b", [dab(22, 22, 14, erase=True)])
    take(photo, "mark", "b", "c", clears=True)
    strokes = [Stroke(((15, 15),), 20), Stroke(((22, 22),), 14, True)]
    for step, included in {"a": strokes[:1], "b": strokes, "c": []}.items():
        photo.marked_until = step
        assert np.array_equal(photo.painted.over(base), apply_strokes(base, included))


def test_an_upload_does_not_wait_for_work_on_a_mask():
    begun, uploaded = threading.Event(), threading.Event()

    def work():
        begun.set()
        return uploaded.wait(30)

    with ThreadPoolExecutor(1) as other_visitor:
        was_still_at_work = other_visitor.submit(decoding.in_turn, 12_000_000, work)
        begun.wait()
        Opened.read(PictureFile(png(np.zeros((4, 4), np.uint8)), "a.png"), 1e6, False)
        uploaded.set()
    assert was_still_at_work.result()


def test_a_picture_over_the_limit_is_refused_without_a_new_process(monkeypatch):
    Image.new("1", (8000, 6000)).save(file := io.BytesIO(), "PNG")
    monkeypatch.setattr(decoding, "_HUGE", None)
    with pytest.raises(ValueError, match="8000×6000: the limit is 25 megapixels"):
        Opened.read(PictureFile(file.getvalue()[:100], "a.png"), 25e6, True)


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


def test_a_refused_file_leaves_the_earlier_one(pool):
    inbox = OwnPhoto(10**6, pool, "visitor")
    inbox.answer("open", {"id": "1", "name": "a.png"}, png(np.zeros((4, 4), np.uint8)))
    with pytest.raises(ValueError, match=r"b\.png is too large at 200×200"):
        inbox.answer("open", {"id": "2", "name": "b.png"}, png(np.zeros((200, 200), np.uint8)))
    assert inbox.held[0] == "1"


def test_closing_frees_the_photo_in_every_session_that_has_it_and_no_other(pool):
    before_reload, after_reload, stranger = (OwnPhoto(10**6, pool, each) for each in range(3))
    for inbox, photo_id in ((before_reload, "mine"), (stranger, "theirs")):
        inbox.answer("open", {"id": photo_id, "name": "a.png"}, png(np.zeros((40, 40), np.uint8)))
    photo = before_reload.held[1]  # as the abandoned session goes on holding both of these
    photo.adopt(job := Job(print, (photo.opened.file,), updates=["a result"]))
    repair(photo, "", "a", (5, 5))
    photo.offer("result.png", b"a result")
    copies = [weakref.ref(each) for each in (photo.opened.file, decoded.decoded(photo.opened.file))]

    after_reload.answer("close", {"id": "mine"}, b"")
    gc.collect()
    assert [each() for each in copies] == [None, None] and not job.updates
    for name in ("result.png", "piece.png"):
        with pytest.raises(LookupError):
            photo.answer(name, {"offered": "", "step": "a", "number": "0"}, b"")
    assert stranger.held and not before_reload.held and not after_reload.is_closed
