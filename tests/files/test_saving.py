import io

import numpy as np
import pytest
from PIL import Image

from gsvt_app.samples import load_sample
from gsvt_core.files.pictures import read_picture
from gsvt_core.files.saving import savings


def offered(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    picture = read_picture(content := file.getvalue(), "picture")
    return picture, content, savings(picture, content)


@pytest.fixture(scope="module")
def photo():
    return Image.fromarray(load_sample("Coffee").pixels)


@pytest.mark.parametrize(
    ("kind", "options", "labels"),
    [
        ("JPEG", {}, ["JPEG", "Lossless PNG"]),
        ("AVIF", {"speed": 10}, ["JPEG", "Lossless PNG"]),
        ("WEBP", {}, ["WebP", "Lossless PNG"]),
        ("WEBP", {"lossless": True}, ["Lossless WebP"]),
        ("PNG", {}, ["Lossless PNG"]),
        ("GIF", {}, ["Lossless PNG"]),
        ("TIFF", {}, ["Lossless TIFF"]),
    ],
)
def test_the_uploads_format_comes_first_and_lossless_means_it(photo, kind, options, labels):
    picture, _, found = offered(photo, kind, **options)
    assert [each.label for each in found] == labels
    for each in found:
        back = read_picture(each.encode(picture), "result").pixels
        assert np.array_equal(back, picture.pixels) == each.lossless


@pytest.mark.parametrize("quality", [50, 85, 98])
def test_a_jpeg_keeps_its_size_and_nearly_its_pixels(photo, quality):
    picture, content, found = offered(photo, "JPEG", quality=quality)
    result = found[0].encode(picture)
    assert 0.8 * len(content) < len(result) < 1.05 * len(content)
    assert np.abs(np.array(Image.open(io.BytesIO(result)), int) - picture.pixels).mean() < 1


def test_transparency_is_never_offered_as_a_jpeg(photo):
    clear = photo.copy()
    clear.putalpha(Image.linear_gradient("L").resize(photo.size))
    assert [each.label for each in offered(clear, "AVIF", speed=10)[2]] == ["Lossless PNG"]
