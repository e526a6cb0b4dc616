import io

import numpy as np
import pytest
from PIL import Image, JpegImagePlugin

from gsvt_app.samples import load_sample
from gsvt_core.files.pictures import read_picture
from gsvt_core.files.pictures.saving import savings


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


@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK"])
@pytest.mark.parametrize(
    "options",
    [
        {"quality": 100, "subsampling": 0},
        {"quality": 100, "subsampling": 1, "icc_profile": bytes(200_000)},
        {"quality": 1},
        {"qtables": [[300] * 64]},
        {"qtables": [[1] * 64, [2] * 64, [3] * 64], "subsampling": 0},
        {"quality": 100, "keep_rgb": True},
    ],
)
def test_any_jpeg_of_pure_grain_can_be_saved(mode, options, rng):
    grain = Image.fromarray(255 * rng.integers(2, size=(400, 400, 3), dtype=np.uint8))
    picture, _, found = offered(grain.convert(mode), "JPEG", **options)
    back = read_picture(found[0].encode(picture), "result").pixels
    assert np.corrcoef(back.ravel(), picture.pixels.ravel())[0, 1] > 0.5


def test_a_jpegs_tables_are_kept_however_it_numbers_them(photo):
    photo.convert("L").save(file := io.BytesIO(), "JPEG", quality=60)
    content = bytearray(file.getvalue())
    content[content.index(b"\xff\xdb") + 4] = content[content.index(b"\xff\xc0") + 12] = 2
    picture = read_picture(bytes(content), "picture")
    saved = Image.open(io.BytesIO(savings(picture, bytes(content))[0].encode(picture)))
    assert saved.quantization == Image.open(file).quantization


def test_a_heic_opens_and_is_offered_as_a_jpeg(photo):
    picture, _, found = offered(photo, "HEIF", quality=90)
    assert np.abs(picture.pixels - np.array(photo, int)).mean() < 3
    assert found[0].label == "JPEG"


@pytest.mark.parametrize("subsampling", [0, 1, 2])
def test_a_jpeg_keeps_its_resolution_of_colour(subsampling, rng):
    pixels = rng.integers(256, size=(32, 32, 3), dtype=np.uint8)
    Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", subsampling=subsampling)
    picture = read_picture(file.getvalue(), "a.jpg")
    saved = Image.open(io.BytesIO(savings(picture, file.getvalue())[0].encode(picture)))
    assert JpegImagePlugin.get_sampling(saved) == subsampling
