"""Erased writing leaves blank paper, ruled lines run on, and a pattern stays a pattern."""

import numpy as np
import pytest
from documents import ERASURES, PAPERS, document
from oracles import detail
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from gsvt_app.samples import SAMPLES
from gsvt_core import inpaint
from gsvt_core.inpainting.canvas import Canvas
from gsvt_core.inpainting.damage import make_damage
from gsvt_core.inpainting.paper import fill_paper

DOWN, ACROSS = np.mgrid[:160, :240]
PATTERNS = {
    "brick": (DOWN % 20 < 3) | ((ACROSS + DOWN // 20 * 25) % 50 < 3),
    "dots": np.hypot((DOWN + 0.3 * ACROSS) % 17 - 8, (ACROSS - 0.3 * DOWN) % 17 - 8) < 4,
    "checks": (DOWN // 12 + ACROSS // 12) % 2 == 0,
}


@pytest.mark.parametrize("erasure", ERASURES)
@pytest.mark.parametrize("paper", PAPERS)
def test_erased_writing_leaves_blank_paper(paper, erasure, rng):
    page = document(paper, "plain", erasure, 18, rng)
    assert page.faults(page.image)[0] > 0.05
    assert page.faults(inpaint(page.image, page.missing))[0] < 0.001


@pytest.mark.parametrize("layout", ["ruled", "squared", "table", "buttons"])
@pytest.mark.parametrize("paper", ["white", "noisy", "photographed"])
def test_ruled_lines_run_through_an_erased_line(paper, layout, rng):
    page = document(paper, layout, "line", 22, rng)
    inked, lost = page.faults(inpaint(page.image, page.missing))
    assert inked < 0.005 and lost < 0.1


@pytest.mark.parametrize("erasure", ["line", "word", "paragraph"])
def test_a_blurred_photograph_of_small_type_gets_no_false_letters(erasure, rng):
    page = document("photographed", "plain", erasure, 12, rng)
    assert page.faults(inpaint(page.image, page.missing))[0] < 0.001


def test_a_stroke_that_cuts_through_several_lines_writes_nothing(rng):
    page = document("white", "plain", "word", 20, rng)
    missing = np.zeros_like(page.missing)
    missing[70:140, 90:200] = True
    assert inpaint(page.image, missing)[missing].min() > 235


def test_noisy_paper_keeps_its_noise(rng):
    page = document("noisy", "plain", "line", 32, rng)
    middle = ndimage.binary_erosion(page.missing, iterations=3)
    kept = detail(inpaint(page.image, page.missing), middle) / detail(page.image, np.s_[:8])
    assert kept == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("hole", [np.s_[50:110, 80:160], np.s_[64:92, 60:190]])
@pytest.mark.parametrize("name", PATTERNS)
@pytest.mark.parametrize("noise", [0, 2])
def test_a_pattern_is_not_taken_for_writing(noise, name, hole, rng):
    missing = np.zeros(DOWN.shape, bool)
    missing[hole] = True
    canvas = Canvas(90 + 120 * PATTERNS[name] + rng.normal(0, noise, DOWN.shape), missing)
    fill_paper(canvas, grain=False)
    assert np.array_equal(canvas.missing, missing)


def written_on(ground, size, *lines):
    sheet = Image.fromarray(ground)
    for place, text in lines:
        ImageDraw.Draw(sheet).text(place, text, "white", ImageFont.load_default(size), "lm")
    return np.array(sheet)


@pytest.mark.parametrize("size", [18, 36])
def test_a_banner_on_a_white_page_is_paper_too(size):
    """The stroke touches the letters on both sides, which must not be joined by a line."""
    ground = np.full((8 * size, 24 * size, 3), 255, np.uint8)
    ground[: 3 * size] = np.linspace((30, 100, 200), (170, 50, 200), 24 * size)
    image = written_on(
        ground, size, ((size, 1.5 * size), "Signed as ESTATE AGENT EAST ESSEX at sea")
    )
    missing = np.zeros(image.shape[:2], bool)
    missing[int(0.8 * size) : int(2.3 * size), int(5.8 * size) : int(13.3 * size)] = True
    assert np.abs(inpaint(image, missing) - ground.astype(int))[missing].max() < 25


def test_a_wall_stays_a_wall_between_lines_of_lettering(rng):
    wall = ndimage.gaussian_filter(rng.normal(110, 110, (200, 320)), 1.2).astype(np.uint8)
    image = written_on(wall, 30, ((40, 80), "NO PARKING"), ((40, 118), "AT ANY TIME"))
    missing = np.zeros(wall.shape, bool)
    missing[62:98, 34:230] = True
    canvas = Canvas(image, missing)
    fill_paper(canvas, grain=False)
    assert np.array_equal(canvas.missing, missing)


@pytest.mark.parametrize("name", ["Cat", "Astronaut"])
def test_a_mask_in_the_shape_of_letters_does_not_turn_a_photograph_into_paper(name, rng):
    photo = np.asarray(Image.open(SAMPLES[name].path))
    missing = ndimage.binary_dilation(make_damage("text", photo.shape, 0.12, rng))
    canvas = Canvas(photo, missing)
    fill_paper(canvas, grain=False)
    assert canvas.missing.sum() > 0.98 * missing.sum()


def test_a_level_rim_gives_a_level_fill_although_no_writing_is_near():
    image = np.full((200, 300, 3), 255, np.uint8)
    image[40:160, 40:260] = 10, 120, 250
    missing = np.zeros(image.shape[:2], bool)
    missing[60:140, 60:240] = True
    assert np.array_equal(inpaint(image, missing, grain=True), image)


def test_a_word_that_repeats_down_a_column_is_not_written_again():
    ground = np.full((260, 200), 40, np.uint8)
    image = written_on(ground, 20, *(((40, 30 * row), "Approved") for row in range(1, 9)))
    missing = np.zeros(ground.shape, bool)
    missing[106:135, 34:140] = True
    assert inpaint(image, missing)[missing].max() < 50


def test_ruled_lines_run_on_to_the_edge_of_the_picture(rng):
    page = document("white", "ruled", "line", 22, rng)
    missing = np.maximum.accumulate(page.missing[:, ::-1], axis=1)[:, ::-1]
    assert np.abs(inpaint(page.image, missing) - page.blank)[missing].max() < 25
