from functools import partial

import numpy as np
import pytest
from oracles import detail
from PIL import Image
from scipy import ndimage

from gsvt_app.samples import SAMPLES
from gsvt_core import Logarithm, gsvt, inpaint
from gsvt_core.inpainting import METHODS, inpaint_steps
from gsvt_core.inpainting.damage import KINDS, make_damage
from gsvt_core.inpainting.filters import (
    apply_filters,
    learn_filters,
    penalty_filters,
    smooth_filters,
)
from gsvt_core.inpainting.insight import group_under, spectrum
from gsvt_core.inpainting.matching import Matcher
from gsvt_core.inpainting.painting import Stroke, apply_strokes
from gsvt_core.inpainting.recipes import Recipe
from gsvt_core.metrics import psnr, relative_error
from gsvt_core.penalties import PENALTIES


@pytest.fixture(scope="module")
def photo():
    return np.asarray(Image.open(SAMPLES["Astronaut"].path))[20:100, 70:150]


@pytest.mark.parametrize("shape", [(3, 8, 20), (3, 20, 8)])
def test_group_filters_threshold_the_centred_groups_singular_values(shape, rng):
    groups, g = rng.standard_normal(shape), Logarithm(4, 2)
    named, smooth = (
        apply_filters(groups, learn_filters(groups, shrink))
        for shrink in (partial(penalty_filters, penalty=g), partial(smooth_filters, threshold=3))
    )
    for index, group in enumerate(groups):
        mean = group.mean(axis=0)
        assert named[index] == pytest.approx(mean + gsvt(group - mean, g), abs=1e-6)
        u, s, vt = np.linalg.svd(group - mean, full_matrices=False)
        assert smooth[index] == pytest.approx(mean + u * (s - s / (1 + s**2 / 9) ** 2) @ vt)


def test_matching_against_a_direct_search(rng):
    guide = rng.random((20, 24)).astype(np.float32)
    match = Matcher(guide, np.zeros(guide.shape, bool), Recipe(4, 1, 6, 5, 1, 1, 1, 1, 1, 0))
    for row, col in [(0, 0), (9, 11), (16, 20)]:

        def distance(at, row=row, col=col):
            difference = (
                guide[at[0] : at[0] + 4, at[1] : at[1] + 4] - guide[row : row + 4, col : col + 4]
            )
            return (difference**2).sum() * (1 + 0.4 * np.hypot(at[0] - row, at[1] - col) / 5)

        near = [at for at in np.ndindex(17, 21) if abs(at[0] - row) <= 5 and abs(at[1] - col) <= 5]
        rows, cols = match(np.array([row]), np.array([col]))
        assert list(zip(rows[0], cols[0], strict=True)) == sorted(near, key=distance)[:6]


@pytest.mark.parametrize("kind", KINDS)
def test_patch_groups_beat_interpolation(photo, kind):
    missing = make_damage(kind, photo.shape[:2], 0.25, np.random.default_rng(1))
    assert 0.1 < missing.mean() < 0.45
    if kind == "blocks":  # kept apart: a merged, broad hole is given texture, which PSNR punishes
        missing[::14], missing[:, ::14] = False, False
    plain = inpaint(photo, missing, method="interpolation")
    assert psnr(inpaint(photo, missing), photo) > psnr(plain, photo) + 0.3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("dtype", "scale"), [("u1", 1), (">u2", 257), ("f4", 1 / 255), ("f8", 1e-90)]
)
def test_known_pixels_return_and_hidden_ones_are_ignored(photo, method, dtype, scale, rng):
    image = (photo[:40, :36] * float(scale)).astype(dtype)
    missing = rng.random(image.shape[:2]) < 0.3
    scribbled = np.asfortranarray(image.copy())
    scribbled[missing] = np.nan if image.dtype.kind == "f" else 7
    scribbled.setflags(write=False)
    result = inpaint(scribbled, missing, method=method)
    assert result.dtype == image.dtype and np.array_equal(result[~missing], image[~missing])
    assert np.array_equal(result, inpaint(image, missing, method=method))
    assert relative_error(result, image) < 0.08


@pytest.mark.parametrize("family", PENALTIES.values(), ids=PENALTIES)
@pytest.mark.parametrize("method", ["patch", "gpg"])
def test_every_penalty_works(photo, family, method, rng):
    grey, missing = photo[:40, :40, 1], rng.random((40, 40)) < 0.3
    assert relative_error(inpaint(grey, missing, method=method, penalty=family()), grey) < 0.1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 50), (50, 1), (2, 2), (5, 40, 1), (30, 30, 2), (20, 20, 4)])
def test_odd_shapes_with_whole_lines_missing(method, shape):
    image = np.full(shape, 100, np.uint8)
    image[0, 0] = 110
    missing = np.zeros(shape[:2], bool)
    missing[-1, :], missing[:, -1] = shape[0] > 1, True
    missing &= np.arange(shape[0])[:, None] + np.arange(shape[1]) > 0
    result = inpaint(image, missing, method=method)
    assert result.shape == shape and np.all(np.abs(result.astype(int) - 105) <= 12)


@pytest.mark.parametrize("hole", [np.s_[60:180, 250:370], np.s_[:110, :130], np.s_[:, 280:390]])
def test_a_wide_hole_continues_the_colours_around_it(hole, rng):
    down, across = np.mgrid[:240, :600]
    image = np.dstack([200 + across / 20, 40 + down / 4, 30 + across / 10])
    image = (image + ndimage.gaussian_filter(rng.normal(0, 20, image.shape), 1)).astype(np.uint8)
    missing = np.zeros(image.shape[:2], bool)
    missing[hole] = True
    filled = inpaint(image, missing)[hole].astype(float)
    assert np.abs(filled - image[hole]).mean() < 10
    assert np.diff(filled, axis=0).std() > 0.3 * np.diff(image[hole].astype(float), axis=0).std()


@pytest.mark.parametrize("share", [0.5, 0.8])
@pytest.mark.parametrize("period", [2.6, 3.5])
def test_a_fine_weave_is_not_aliased(period, share, rng):
    down, across = np.mgrid[:96, :96] * 2 * np.pi / period
    weave = (128 + 45 * np.sin(down + 0.2 * across) + 45 * np.sin(0.9 * across)).astype(np.uint8)
    assert psnr(inpaint(weave, rng.random(weave.shape) < share), weave) > 35


def stroke(width):
    return apply_strokes(np.zeros((200, 200), bool), [Stroke(((40, 90), (160, 110)), width)])


@pytest.mark.parametrize("width", [20, 28, 40])
@pytest.mark.parametrize("coarseness", [0, 1.2])
def test_a_brush_stroke_keeps_the_detail_around_it(width, coarseness, rng):
    texture, missing = ndimage.gaussian_filter(rng.random((200, 200)), coarseness), stroke(width)
    middle = ndimage.distance_transform_edt(missing) > width / 4
    assert 0.7 < detail(inpaint(texture, missing), middle) / detail(texture, middle) < 1.3


@pytest.mark.parametrize("width", [3, 9, 14])
@pytest.mark.parametrize("coarseness", [0, 0.7])
def test_a_narrow_stroke_gets_the_grain_beside_it_if_asked(width, coarseness, rng):
    noise = ndimage.gaussian_filter(rng.standard_normal((200, 200)), coarseness)
    picture, missing = 100 + noise / noise.std() * np.repeat([2, 8], 100), stroke(width)
    middle = ndimage.distance_transform_edt(missing) > width / 4
    filled = inpaint(picture, missing, grain=True)
    assert np.array_equal(filled[~missing], picture[~missing])
    for half in (np.arange(200) < 90, np.arange(200) > 110):
        assert 0.75 < detail(filled, middle & half) / detail(picture, middle & half) < 1.25


def test_an_edge_is_not_copied_as_grain():
    picture = np.tile(np.repeat(np.uint8([60, 200]), 100), (200, 1))
    filled = inpaint(picture, stroke(6), grain=True)
    assert np.abs(filled - picture.astype(int))[:, np.r_[:96, 104:200]].max() <= 2


def test_grain_carries_on_along_a_hole_that_widens(rng):
    down, across = np.mgrid[:200, :420]
    grain, missing = rng.random(down.shape), (abs(down - 100) < 5 + across / 10) & (across < 400)
    filled = inpaint(grain, missing)
    for left in range(20, 380, 20):
        part = (abs(down - 100) < 5) & (abs(across - left) < 10)
        assert 0.7 < detail(filled, part) / detail(grain, part) < 1.3


@pytest.mark.parametrize("slope", [0, 0.3, -0.8])
def test_a_straight_edge_carries_across_a_stroke(slope, rng):
    down, across = np.mgrid[:200, :200] - 100
    side = across - slope * down
    image = 120 + 60 * np.tanh(side) + rng.normal(0, 2, side.shape)
    assert np.abs(inpaint(image, stroke(36)) - image)[abs(side) > 2.5].max() < 30


def test_one_known_pixel_and_empty_mask():
    image, missing = np.full((70, 70), 9, np.uint8), np.ones((70, 70), bool)
    missing[3, 3] = False
    assert np.array_equal(inpaint(image, missing), image)
    untouched = inpaint(image, np.zeros((70, 70), np.uint8))
    assert np.array_equal(untouched, image) and untouched is not image


def test_progress_rises_to_one(photo):
    missing = make_damage("scratches", photo.shape[:2], 0.1, np.random.default_rng(0))
    shares = [progress.done for progress in inpaint_steps(photo, missing)]
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 5


def test_a_patch_group_is_nearer_low_rank_than_the_picture(photo):
    group = group_under(photo, 0, 79)
    assert (group.rows[0], group.cols[0]) == (0, 80 - group.side)
    assert spectrum(np.array([[5.0, 1], [-1, 7]])) == pytest.approx([3, 0])
    assert spectrum(group.matrix)[5] < spectrum(photo.mean(axis=2))[5]


@pytest.mark.parametrize(
    ("image", "missing", "message"),
    [
        (np.zeros((4, 4)), np.ones((4, 4), bool), "every pixel"),
        (np.zeros((4, 4)), np.zeros((4, 5), bool), r"\(4, 4\), got \(4, 5\)"),
        (np.zeros(4), np.zeros(4, bool), "image must have shape"),
        (np.zeros((2, 2), complex), np.eye(2), "dtype complex"),
        (np.full((2, 2), np.nan), np.eye(2), r"known pixel \(0, 1\)"),
        (np.zeros((2, 2)), [[0, 0.3], [0, 1]], "threshold it"),
    ],
)
def test_bad_input(image, missing, message):
    with pytest.raises(ValueError, match=message):
        inpaint(image, missing)


def test_psnr_by_hand():
    assert psnr(np.full((3, 3), 10, np.uint8), np.full((3, 3), 61, np.uint8)) == pytest.approx(
        20 * np.log10(5)
    )
