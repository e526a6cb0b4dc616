import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from gsvt_app.samples import SAMPLES
from gsvt_core import Logarithm, gsvt, inpaint
from gsvt_core.inpainting import METHODS, inpaint_steps
from gsvt_core.inpainting.damage import KINDS, make_damage
from gsvt_core.inpainting.groups import gsvt_filters
from gsvt_core.inpainting.insight import group_under, spectrum
from gsvt_core.inpainting.matching import Matcher
from gsvt_core.inpainting.recipes import Recipe
from gsvt_core.metrics import psnr, relative_error
from gsvt_core.penalties import PENALTIES


@pytest.fixture(scope="module")
def photo():
    return np.asarray(Image.open(SAMPLES["Astronaut"].path))[20:100, 70:150]


def test_group_filter_is_gsvt_of_the_centred_group(rng):
    groups, g = rng.standard_normal((3, 8, 20)), Logarithm(4, 2)
    for group, matrix in zip(groups, gsvt_filters(groups, g), strict=True):
        mean = group.mean(axis=0)
        assert matrix @ group == pytest.approx(mean + gsvt(group - mean, g), abs=1e-6)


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
