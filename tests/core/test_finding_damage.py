"""Dust and scratches are found, and the picture's own detail is left."""

import numpy as np
import pytest
from documents import document
from dust import dusty
from PIL import Image

from gsvt_app.samples import SAMPLES
from gsvt_core import inpaint
from gsvt_core.inpainting import detection, find_damage
from gsvt_core.metrics import psnr


@pytest.fixture(scope="module")
def photo():
    return np.asarray(Image.open(SAMPLES["Cat"].path))


@pytest.fixture
def scan(rng):
    """A grainy sky with a light speck and a dark one."""
    sky = np.linspace(90, 160, 121) + rng.normal(0, 2, (101, 121))
    sky[30:33, 30:33], sky[70:73, 80:83] = 250, 10
    return sky.astype(np.uint8)


@pytest.mark.parametrize("tone", ["light", "dark"])
def test_repairing_what_is_found_removes_most_of_the_damage(photo, tone):
    damaged = dusty(photo, np.random.default_rng(3), tone)
    repaired = inpaint(damaged, find_damage(damaged), method="interpolation")
    assert psnr(repaired, photo) > psnr(damaged, photo) + 6


def test_a_wide_crack_is_found_along_its_length(photo):
    down, across = np.indices(photo.shape[:2])
    crack = np.abs(down - 0.6 * across - 40 - 4 * np.sin(across / 7) - np.sin(across / 2)) < 3
    found = find_damage(np.where(crack[..., None], np.uint8([235, 228, 210]), photo))
    assert found[crack].mean() > 0.8


@pytest.mark.parametrize("paper", ["white", "dark"])
def test_a_screenshot_keeps_its_letters(paper, rng):
    page = document(paper, "table", "word", 14, rng)
    found, letters = find_damage(page.image), np.abs(page.image - page.blank).max(axis=2) > 50
    assert found[letters].mean() < 0.005 and found.mean() < 0.005


def test_a_clean_photograph_and_lettering_are_left_alone(photo, rng):
    assert find_damage(photo).mean() < 0.005
    assert find_damage(document("photographed", "plain", "word", 16, rng).image).mean() < 0.005


@pytest.mark.parametrize(
    ("tone", "expected"), [("light", [1, 0]), ("dark", [0, 1]), ("both", [1, 1])]
)
def test_tone_chooses_the_specks(scan, tone, expected):
    found = find_damage(scan, tone=tone)
    assert found[[31, 71], [31, 81]].tolist() == expected and found.sum() <= 25 * sum(expected)


def test_a_higher_sensitivity_only_adds(photo):
    low, usual, high = (find_damage(photo, sensitivity=each) for each in (0, 0.5, 1))
    assert np.all(low <= usual) and np.all(usual <= high) and high.sum() > usual.sum()


def test_the_type_and_the_channels_make_no_difference(scan):
    for same in (scan * np.uint16(257), scan / 255, np.dstack([scan, scan, scan, 0 * scan])):
        assert np.array_equal(find_damage(same), find_damage(scan))


def test_a_large_scan_is_searched_on_a_reduced_copy(scan, monkeypatch):
    monkeypatch.setattr(detection, "_MOST_PIXELS", scan.size)
    large = scan.repeat(4, axis=0).repeat(4, axis=1)[:-1, :-2]
    found = find_damage(large)
    assert found.shape == large.shape and found[120:132, 120:132].all() and found.mean() < 0.01


@pytest.mark.parametrize("shape", [(1, 1), (1, 40), (5, 5, 3), (40, 40, 2)])
def test_a_flat_picture_has_no_damage(shape):
    assert not find_damage(np.full(shape, 7, np.uint8), sensitivity=1).any()


@pytest.mark.parametrize("option", [{"sensitivity": 1.5}, {"sensitivity": np.nan}, {"tone": "red"}])
def test_bad_options_are_named(scan, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        find_damage(scan, **option)
