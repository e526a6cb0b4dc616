"""The network that recognises damage and writing."""

import numpy as np
import pytest
from documents import document
from scipy import ndimage

from gsvt_core.inpainting import network


@pytest.mark.parametrize("name", ["down0", "narrow1"])
def test_a_convolution_agrees_with_scipys(name, rng):
    with np.load(network.WEIGHTS) as stored:
        kernel, bias = (stored[f"{name}_{part}"].astype(float) for part in ("kernel", "bias"))
    features = rng.standard_normal((11, 14, kernel.shape[2])).astype(np.float32)
    planes = [
        sum(
            ndimage.correlate(plane, weights, mode="constant")
            for plane, weights in zip(features.T, each, strict=True)
        )
        for each in kernel.T
    ]
    expected = np.transpose(planes) + bias
    np.testing.assert_allclose(network._convolve(name, features), expected, atol=1e-4)


def test_tiles_leave_no_seam(rng, monkeypatch):
    image = document("photographed", "ruled", "word", 16, rng).image[:203, :301] / 255
    whole = network.log_odds(image)
    monkeypatch.setattr(network, "_TILE", 96)
    np.testing.assert_allclose(network.log_odds(image), whole, atol=0.01)


@pytest.mark.parametrize("paper", ["white", "dark", "photographed"])
def test_it_tells_writing_from_ruling(paper, rng):
    page = document(paper, "squared", "word", 20, rng)
    found = network.log_odds(page.image / 255)[..., network.WRITING] > 0
    letters = np.abs(page.image - page.blank).mean(axis=2) > 50
    assert found[letters].mean() > 0.9
    assert found[~ndimage.binary_dilation(letters, iterations=4)].mean() < 0.01
