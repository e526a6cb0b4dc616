"""What a picture file says beside its pixels is kept, or its loss is named."""

import io
import struct

import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin
from PIL.ExifTags import IFD, Base

from gsvt_core.files.pictures import encode_picture, read_picture
from gsvt_core.files.pictures.codecs import check_format
from gsvt_core.files.pictures.saving import savings

ORANGE = 200, 120, 60
# By the matrices of CSS Color 4, from each space to sRGB.
FROM_P3, FROM_ADOBE_RGB = (213, 115, 42), (224, 121, 53)


def saved(kind, colour=ORANGE, mode="RGB", **options):
    Image.new(mode, (32, 32), colour).save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def png_with(name, data, colour=ORANGE, mode="RGB"):
    PngImagePlugin.putchunk(chunk := io.BytesIO(), name, data)
    plain = saved("PNG", colour, mode)
    return plain[:33] + chunk.getvalue() + plain[33:]


def with_codes(kind, primaries, transfer, colour=ORANGE):
    if kind == "PNG":
        return png_with(b"cICP", bytes([primaries, transfer, 0, 1]), colour)
    if kind == "HEIF":
        codes = {"color_primaries": primaries, "transfer_characteristics": transfer}
        return saved(kind, colour, quality=100, save_nclx_profile=True, **codes)
    content = bytearray(saved(kind, colour, quality=100, speed=10))
    at = content.index(b"colrnclx")
    content[at + 9], content[at + 11] = primaries, transfer
    return bytes(content)


def exif_of(main=(), **nested):
    exif = Image.Exif()
    exif.update(main)
    for name, tags in nested.items():
        exif.get_ifd(IFD[name]).update(tags)
    return exif


def as_shown(content, suffix):
    """The colour that Little CMS gives the saved copy on an sRGB screen."""
    image = Image.open(io.BytesIO(encode_picture(read_picture(content, "a"), suffix)))
    profile, screen = io.BytesIO(image.info["icc_profile"]), ImageCms.createProfile("sRGB")
    return ImageCms.profileToProfile(image, profile, screen, outputMode="RGB").getpixel((9, 9))


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".webp"])
@pytest.mark.parametrize("kind", ["PNG", "HEIF", "AVIF"])
def test_display_p3_keeps_its_colours(kind, suffix):
    assert as_shown(with_codes(kind, 12, 13), suffix) == pytest.approx(FROM_P3, abs=3)


def test_adobe_rgb_keeps_its_colours_however_it_is_stated():
    points = 31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000
    by_primaries = png_with(b"cHRM", struct.pack(">8I", *points))
    by_camera = saved("JPEG", quality=100, exif=exif_of(Exif={IFD.Interop: {1: "R03"}}))
    for content in (by_primaries, by_camera):
        assert as_shown(content, ".jpg") == pytest.approx(FROM_ADOBE_RGB, abs=3)


@pytest.mark.parametrize("kind", ["HEIF", "AVIF"])
def test_an_ordinary_picture_gains_no_profile_and_no_notice(kind):
    picture = read_picture(with_codes(kind, 1, 13), "a")
    assert (picture.icc_profile, picture.colour_chunks, picture.notices) == (None, (), ())


# ITU-R BT.2408 puts an 18% grey card at 38% of the signal, in both PQ and HLG.
@pytest.mark.parametrize("transfer", [16, 18])
@pytest.mark.parametrize("kind", ["PNG", "HEIF", "AVIF"])
def test_hdr_stays_hdr_as_a_png_and_looks_right_elsewhere(kind, transfer):
    content = with_codes(kind, 9, transfer, (97, 97, 97))
    picture = read_picture(content, "a")
    first = savings(picture, content)[0]
    assert b"cICP" + bytes([9, transfer, 0, 1]) in first.encode(picture)
    assert not check_format(picture, first.suffix) and "HDR" in check_format(picture, ".jpg")[1]
    assert as_shown(content, ".jpg") == pytest.approx([100] * 3, abs=4)  # 26 of 203 cd/m²


def test_a_grey_picture_gets_a_grey_profile():
    linear = png_with(b"cICP", bytes([1, 8, 0, 1]), 55, "L")
    assert as_shown(linear, ".tif") == pytest.approx([128] * 3, abs=1)


def test_an_unknown_colour_space_is_kept_or_its_loss_is_named():
    picture = read_picture(with_codes("PNG", 10, 17), "a")
    assert b"cICP\x0a\x11" in encode_picture(picture)
    assert "colours change" in check_format(picture, ".tif")[0]


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".tif", ".webp"])
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "HEIF", "AVIF", "TIFF"])
def test_the_date_taken_is_kept_and_the_location_is_not(kind, suffix):
    when = {Base.DateTimeOriginal: "1999:12:31 23:59:58", Base.OffsetTimeOriginal: "-03:30"}
    exif = exif_of({Base.DateTime: "2020:01:01 00:00:00"}, Exif=when, GPSInfo={1: "N"})
    picture = read_picture(saved(kind, exif=exif.tobytes()), "a")
    assert "keeps the date taken, but drops the location" in picture.notices[0]
    assert "BMP drops the date taken." in check_format(picture, ".bmp")
    tags = Image.open(io.BytesIO(encode_picture(picture, suffix))).getexif()
    assert IFD.GPSInfo not in tags
    if suffix == ".tif":
        assert tags[Base.DateTimeOriginal] == when[Base.DateTimeOriginal]
    else:
        assert tags.get_ifd(IFD.Exif) == when


def test_a_date_is_found_in_xmp_and_a_blank_one_is_ignored():
    blank = exif_of(Exif={Base.DateTimeOriginal: "0000:00:00 00:00:00"})
    xmp = b'<x photoshop:DateCreated="1987-06-05T04:03"/>'
    assert read_picture(saved("JPEG", exif=blank), "a").taken is None
    assert read_picture(saved("JPEG", exif=blank, xmp=xmp), "a").taken == "1987-06-05T04:03:00"


@pytest.mark.parametrize(
    ("options", "trailer", "named"),
    [
        ({"xmp": b'<x xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"/>'}, b"", "gain map"),
        ({}, b"\0\0\0\x18ftypisom", "video"),
        ({"xmp": b'<x GPano:ProjectionType="equirectangular"/>'}, b"", "360°"),
        ({"exif": exif_of({Base.Copyright: "Mine"})}, b"", "copyright"),
        ({"exif": exif_of({Base.Model: "Box"})}, b"", "camera"),
        ({"comment": "Grandmother"}, b"", "captions"),
        ({"exif": exif_of({Base.Rating: 5})}, b"", "tags"),
    ],
)
def test_each_loss_is_named(options, trailer, named):
    (notice,) = read_picture(saved("JPEG", **options) + trailer, "a").notices
    assert named in notice


def test_damaged_tags_do_not_spoil_the_picture(rng):
    whole = exif_of(Exif={Base.DateTimeOriginal: "2001:02:03 04:05:06"}, GPSInfo={1: "N"}).tobytes()
    for at in range(14, len(whole)):
        damaged = whole[:at] + rng.bytes(1) + whole[at + 1 :]
        picture = read_picture(saved("JPEG", exif=damaged), "a")
        assert np.allclose(read_picture(encode_picture(picture), "b").pixels, ORANGE, atol=3)
