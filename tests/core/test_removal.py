"""The low-rank guide for wide holes, on scenes whose lines are known exactly."""

import numpy as np
import pytest
from scipy import ndimage

from gsvt_core import inpaint
from gsvt_core.inpainting import inpaint_steps, wide_holes
from gsvt_core.inpainting.frames import Frame, likely_frames
from gsvt_core.inpainting.guide import low_rank_guide
from gsvt_core.inpainting.interpolation import enlarged, enlarged_at

DOWN, ACROSS = np.mgrid[-100:100, -100:100]
HOLE = (DOWN / 50) ** 2 + (ACROSS / 36) ** 2 < 1
HEIGHTS = {
    "level": DOWN,
    "tilted": DOWN + 0.45 * ACROSS,
    "converging": (DOWN + 20) / (1 + ACROSS / 260),
}


def rails(heights, rng):
    """Stripes at uneven intervals, so that copying a period does not give them."""
    profile = ndimage.gaussian_filter1d(np.repeat(rng.random(80) < 0.5, 5) * 1.0, 1.2)
    return (
        0.2
        + 0.6 * np.interp(heights + 200, np.arange(400), profile)
        + rng.normal(0, 0.01, HOLE.shape)
    )


@pytest.mark.parametrize("kind", HEIGHTS)
def test_long_lines_run_on_behind_an_object(kind, rng, monkeypatch):
    truth = rails(HEIGHTS[kind], rng)
    guided = inpaint(truth, HOLE)
    monkeypatch.setattr(wide_holes, "low_rank_guide", lambda *_: None)
    errors = [
        np.sqrt(np.mean((each - truth)[HOLE] ** 2)) for each in (guided, inpaint(truth, HOLE))
    ]
    assert errors[0] < min(0.3 * truth.std(), 1.1 * errors[1] if kind == "level" else errors[1])


def test_one_frame_makes_converging_lines_level(rng):
    picture = rails(HEIGHTS["converging"], rng)[..., None].astype(np.float32)

    def variation_along_rows(frame):
        straight, known = frame.straighten(picture, ~HOLE)
        return np.ma.array(straight[..., 0], mask=~known).std(axis=1).mean()

    own, *others = map(variation_along_rows, likely_frames(picture * ~HOLE[..., None], HOLE))
    assert min(others) < 0.25 * own


@pytest.mark.parametrize("kind", ["tilted", "converging"])
def test_the_guide_names_the_frame_in_which_the_lines_are_level(kind, rng):
    picture = rails(HEIGHTS[kind], rng)[..., None].astype(np.float32)
    guide = low_rank_guide(picture, HOLE)
    frame = guide.frame.resized(HOLE.shape, 2)
    straight, known = frame.straighten(picture, np.ones(HOLE.shape, bool))
    lines = np.ma.array(straight[..., 0], mask=~known)
    assert min(lines.std(axis=0).mean(), lines.std(axis=1).mean()) < 0.3 * picture.std()
    assert guide.strength[HOLE[::2, ::2]].mean() > 0.5


def test_a_frame_reads_back_what_it_straightened():
    frame = Frame.towards(
        np.array([1, 0.2, 0.1]), np.array([-0.1, 1, 0.3]), np.array([90.0, 110]), HOLE.shape
    )
    places = np.dstack([DOWN, ACROSS]).astype(float)
    straight, _ = frame.straighten(places, np.ones(HOLE.shape, bool))
    assert frame.read(straight, *np.nonzero(HOLE)) == pytest.approx(places[HOLE], abs=0.02)


def test_a_scene_with_no_lines_gives_no_frame_much_say(rng):
    clouds = ndimage.gaussian_filter(rng.standard_normal((200, 200, 1)), (9, 9, 0))
    guide = low_rank_guide((clouds / np.ptp(clouds)).astype(np.float32), HOLE)
    assert guide.strength[HOLE[::2, ::2]].mean() < 0.25


@pytest.mark.parametrize(
    "hole", [np.s_[:, 70:130], np.s_[:60, :60], np.s_[6:-6, 6:-6], np.s_[140:, :]]
)
def test_a_flat_picture_stays_flat_wherever_the_hole_is(hole):
    missing = np.zeros(HOLE.shape, bool)
    missing[hole] = True
    assert np.array_equal(np.unique(inpaint(np.full((200, 200, 3), 90, np.uint8), missing)), [90])


def test_the_first_step_already_fills_a_wide_hole():
    ramp = (DOWN + 100) / 200
    first = next(inpaint_steps(np.where(HOLE, 0, ramp), HOLE))
    assert first.done == 0 and np.abs(first.image - ramp).max() < 0.05


def test_enlarging_by_axes_is_bilinear(rng):
    coarse = rng.random((5, 7, 2)).astype(np.float32)
    expected = enlarged_at(coarse, *np.indices((14, 21)).reshape(2, -1), 3)
    assert enlarged(coarse, 3, (14, 21)).reshape(-1, 2) == pytest.approx(expected, abs=1e-6)
