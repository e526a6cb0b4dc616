import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageFilter

from gsvt_core.files.pictures import Picture, encode_picture, read_mask, read_picture


def saved(image, kind="PNG", **options):
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def raw_png(width, height, depth, colour_type, rows=b"", extra=()):
    header = struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0)
    chunks = [(b"IHDR", header), *extra, (b"IDAT", zlib.compress(rows)), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))
        for name, data in chunks
    )


@pytest.mark.parametrize("suffix", [".png", ".tif", ".webp"])
def test_colour_alpha_and_profile_round_trip(suffix, rng):
    layers = rng.integers(256, size=(9, 7, 4), dtype=np.uint8)
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    picture = read_picture(saved(layers, icc_profile=profile), "a.png")
    again = Image.open(io.BytesIO(encode_picture(picture, suffix)))
    assert np.array_equal(again, layers) and again.info["icc_profile"] == profile


def test_sixteen_bit_grey_survives_with_or_without_alpha(rng):
    grey = rng.integers(65536, size=(5, 6), dtype=np.uint16)
    for suffix in (".png", ".tif"):
        content = encode_picture(read_picture(saved(grey), "a.png"), suffix)
        assert np.array_equal(Image.open(io.BytesIO(content)), grey)
    picture = read_picture(raw_png(1, 1, 16, 4, b"\0\x12\x34\x56\x78"), "a.png")
    for each in (picture, read_picture(encode_picture(picture), "b.png")):
        assert (each.pixels.item(), each.alpha.item(), each.notices) == (0x1234, 0x5678, ())
    with pytest.raises(ValueError, match="16 bits"):
        encode_picture(picture, ".jpg")


def test_losses_are_announced():
    assert "16 to 8 bits" in read_picture(raw_png(1, 1, 16, 2, bytes(7)), "a.png").notices[0]
    frames = [Image.new("L", (4, 4), shade) for shade in (0, 99)]
    animation = saved(frames[0], "GIF", save_all=True, append_images=frames[1:])
    assert "2 frames" in read_picture(animation, "a.gif").notices[0]
    cyan = read_picture(saved(Image.new("CMYK", (8, 8), (255, 0, 0, 0)), "JPEG"), "a.jpg")
    assert cyan.pixels[0, 0].tolist() == [0, 255, 255] and "CMYK" in cyan.notices[0]


def test_transparent_colour_at_low_depth():
    picture = read_picture(raw_png(2, 1, 4, 0, b"\0\x53", [(b"tRNS", b"\0\5")]), "a.png")
    assert picture.pixels.tolist() == [[85, 51]] and picture.alpha.tolist() == [[0, 255]]


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_exif_rotation(kind, rng):
    stored, exif = rng.integers(256, size=(3, 5), dtype=np.uint8), Image.Exif()
    exif[0x0112] = 6
    assert np.array_equal(
        read_picture(saved(stored, kind, exif=exif), "a").pixels, np.rot90(stored, -1)
    )


def test_alpha_is_kept_unless_it_was_the_damage():
    picture = Picture(np.zeros((1, 3), np.uint8), np.array([[0, 200, 0]], np.uint8))
    assert picture.repaired(picture.pixels, np.array([[1, 1, 0]], bool)).alpha.tolist() == [
        [0, 200, 0]
    ]
    assert picture.repaired(picture.pixels, picture.transparent()).alpha.tolist() == [
        [255, 200, 255]
    ]


def test_unreadable_files(rng):
    whole = saved(rng.integers(256, size=(64, 64), dtype=np.uint8))
    for content, message in [
        (whole[:900], "truncated"),
        (b"hello", "not a readable image"),
        (b"", "not a readable image"),
        (raw_png(10_001, 10_000, 8, 0), "10001×10000: the limit is 100 megapixels"),
        (raw_png(90_000, 90_000, 8, 0), "100 megapixels"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_picture(content, "a.png")


MARKED = np.zeros((48, 64), bool)
MARKED[8:24, 8:32] = MARKED[32:40, 48:56] = True
WHITE = MARKED.astype(np.uint8) * 255
BLACK = np.zeros_like(WHITE)


def palette_mask():
    image = Image.fromarray(1 - MARKED.astype(np.uint8))
    image.putpalette([128, 0, 0, 0, 0, 0])
    return image


MASKS = {
    "0/1": saved(MARKED.astype(np.uint8)),
    "0/255": saved(WHITE),
    "16-bit": saved(MARKED.astype(np.uint16) * 65535),
    "1-bit": saved(MARKED),
    "palette": saved(palette_mask()),
    "opaque rgba": saved(np.dstack([WHITE, WHITE, WHITE, ~BLACK])),
    "white and dark blue": saved(
        np.dstack(
            [WHITE * (np.arange(64) < 40)] * 2 + [np.where(np.arange(64) < 40, WHITE, WHITE // 3)]
        )
    ),
    "labels": saved((MARKED * (1 + np.arange(64) // 40)).astype(np.uint8)),
    "red on white": saved(np.dstack([~BLACK, ~WHITE, ~WHITE])),
    "viridis": saved(np.where(MARKED[..., None], [253, 231, 37], [68, 1, 84]).astype(np.uint8)),
    "jpeg": saved(WHITE, "JPEG", quality=30),
    "soft": saved(Image.fromarray(WHITE).filter(ImageFilter.GaussianBlur(0.7))),
    "black strokes on clear": saved(np.dstack([BLACK, WHITE])),
    "white strokes on clear": saved(np.dstack([~BLACK, WHITE])),
    "holes in a sheet": saved(np.dstack([BLACK, ~WHITE])),
    "holes in a photo": saved(np.dstack([BLACK + np.arange(64, dtype=np.uint8) * 3, ~WHITE])),
}


@pytest.mark.parametrize("kind", MASKS)
def test_masks_as_tools_save_them(kind):
    assert np.count_nonzero(read_mask(MASKS[kind], "m", (64, 48))[0] != MARKED) <= 8 * (
        kind == "soft"
    )


def test_a_photograph_is_no_mask(rng):
    with pytest.raises(ValueError, match="looks like a photograph"):
        read_mask(saved(rng.integers(256, size=(48, 64, 3), dtype=np.uint8)), "m", (64, 48))


def test_mask_sizes():
    doubled, notices = read_mask(saved(WHITE), "m", (128, 96))
    assert (
        np.array_equal(doubled, MARKED.repeat(2, 0).repeat(2, 1))
        and "64×48 to 128×96" in notices[0]
    )
    assert np.array_equal(read_mask(saved(WHITE), "m", (32, 24))[0], MARKED[::2, ::2])
    for size in [(48, 64), (64, 50), (63, 48)]:
        with pytest.raises(ValueError, match=f"64×48 but the picture is {size[0]}×{size[1]}"):
            read_mask(saved(WHITE), "m", size)


def test_outside_files_open_and_round_trip(outside_data):
    files = [*outside_data.glob("formats/*/*"), *outside_data.glob("pairs/*")]
    for path in (path for path in files if "LICENSE" not in path.name):
        picture = read_picture(path.read_bytes(), path.name)
        if picture.pixels.size < 10**6:
            again = read_picture(encode_picture(picture), "again.png")
            assert np.array_equal(again.pixels, picture.pixels), path.name
            assert np.array_equal(again.alpha, picture.alpha), path.name
        assert picture.transparent().any() or not path.name.startswith(("tb", "transp")), path.name
        assert picture.size == (1800, 1200) or path.parent.name != "exif"
