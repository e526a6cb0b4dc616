"""Picture files, opened as a viewer would show them and saved without loss."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pillow_heif
from PIL import Image, ImageCms, PngImagePlugin, UnidentifiedImageError

from ...checks import Array
from .colour import Chunk, adobe_rgb_profile, colour_chunks, implied_profile, is_hdr
from .picture import BAND_PIXELS, Picture, as_16_bit
from .tags import date_taken, dropped_parts, exif_tags, exif_with_date, says_adobe_rgb

MAX_PIXELS = 100_000_000
READ_SUFFIXES = ("png", "jpg", "jpeg", "tif", "tiff", "webp", "avif", "bmp", "gif", "heic", "heif")
_READ_FORMATS = ("PNG", "JPEG", "TIFF", "WEBP", "AVIF", "BMP", "GIF", "HEIF")
_WRITERS: dict[str, dict[str, Any]] = {
    ".png": {"format": "PNG", "compress_level": 3},
    ".tif": {"format": "TIFF", "compression": "tiff_adobe_deflate"},
    ".webp": {"format": "WEBP", "lossless": True, "exact": True},
    ".bmp": {"format": "BMP"},
    ".jpg": {"format": "JPEG", "quality": 95, "subsampling": 0},
}
_WRITERS |= {".tiff": _WRITERS[".tif"], ".jpeg": _WRITERS[".jpg"]}
_ORIENTATION = 274  # the number of its EXIF tag
_PNG_HEADER_BYTES = 33
_ODD_TIFF = "is a damaged TIFF, or one of an unusual layout; save it as PNG or as a plain TIFF"

pillow_heif.register_heif_opener()


def count_pixels(content: bytes, name: str = "The file", max_pixels: float = MAX_PIXELS) -> int:
    """From the header alone. It refuses whatever `read_picture` would refuse before decoding."""
    with _explaining_failures(name):
        return math.prod(_open(content, name, max_pixels).size)


def read_picture(content: bytes, name: str, *, max_pixels: float = MAX_PIXELS) -> Picture:
    """Decode a picture, turned the right way up.

    Parameters
    ----------
    content : bytes
        A PNG, JPEG, TIFF, WebP, AVIF, BMP, GIF or HEIC file.
    name : str
        The file's name, for messages.
    max_pixels : float, default 100 million
        A larger picture is refused before it is decoded.

    Returns
    -------
    Picture
        With its `pixels`, any `alpha`, and `notices` of what was changed in reading.
    """
    with _explaining_failures(name):
        return _decode(_open(content, name, max_pixels), content)


class _Refusal(ValueError):
    """One of our own messages, as opposed to a decoder's."""


@contextmanager
def _explaining_failures(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # Pillow's size warning, and odd metadata
            yield
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except Exception as error:  # each decoder has its own way of failing
        raise ValueError(f"{name} is truncated or damaged: {error}") from error


def _open(content: bytes, name: str, max_pixels: float) -> Image.Image:
    max_pixels = min(max_pixels, MAX_PIXELS)
    limit = f"the limit is {max_pixels / 10**6:g} megapixels"
    try:
        image = Image.open(io.BytesIO(content), formats=_READ_FORMATS)
    except Image.DecompressionBombError:
        raise _Refusal(f"{name} is too large: {limit}") from None
    except UnidentifiedImageError:
        if content.startswith((b"II*\0", b"MM\0*")):
            raise _Refusal(f"{name} {_ODD_TIFF}") from None
        kinds = "PNG, JPEG, TIFF, WebP, AVIF, BMP, GIF or HEIC"
        raise _Refusal(f"{name} is not a readable image ({kinds})") from None
    if image.width * image.height > max_pixels:
        raise _Refusal(f"{name} is too large at {image.width}×{image.height}: {limit}")
    if _is_misread_tiff(image):
        raise _Refusal(f"{name} {_ODD_TIFF}")
    return image


def _is_misread_tiff(image: Any) -> bool:
    """The deep layouts that Pillow decodes to wrong values without complaint."""
    if image.format != "TIFF" or (depth := _stored_depth(image)) <= 8:
        return False
    tags = image.tag_v2
    white_is_zero, in_planes = tags.get(262) == 0, tags.get(284) == 2 and tags.get(277, 1) > 1
    unsigned = np.max(tags.get(339, 1)) == 1
    swapped = tags.prefix == b"MM" and tags.get(259, 1) != 1
    return bool(white_is_zero or in_planes or (depth == 32 and (unsigned or swapped)))


def _decode(image: Any, content: bytes) -> Picture:
    notices, depth = [], _stored_depth(image)
    if (frames := getattr(image, "n_frames", 1)) > 1:
        notices.append(f"The file has {frames} frames; only the main one is used.")
    deep_grey_alpha = image.format == "PNG" and image.tile[0].args == "LA;16B"
    if deep_grey_alpha:  # Pillow would drop the low bytes, so take all four undecoded
        image.tile = [image.tile[0]._replace(args="RGBA")]
    tags = exif_tags(image) if image.format == "TIFF" else None  # loading closes a TIFF's file
    image.load()
    tags = tags or exif_tags(image)
    profile = image.info.get("icc_profile") or None
    key, alpha, unscaled = image.info.get("transparency"), None, None

    if deep_grey_alpha:
        pixels, alpha = np.moveaxis(_upright(image).view(">u2").astype(np.uint16), 2, 0)
    elif image.mode[0] in "IF":
        stored = _upright(image)
        pixels = as_16_bit(stored)
        if stored.dtype.kind == "f" or not np.array_equal(pixels, stored):
            notices.append("Depth is reduced to 16 bits, over the range of the undamaged values.")
            unscaled = stored
    elif image.mode in ("CMYK", "LAB"):
        notices.append(f"Colours are converted from {image.mode} to RGB.")
        pixels, profile = _upright(image, partial(_to_srgb, profile=profile)), None
    else:
        grey = image.mode in ("1", "L", "LA")
        if image.has_transparency_data and image.mode not in ("1", "L", "RGB"):
            alpha, key = _upright(image, lambda band: band.convert("RGBA").getchannel("A")), None
        pixels = _upright(image, lambda band: band.convert("L" if grey else "RGB"))
    if key is not None:  # one colour stands for transparent, at the file's own depth
        if pixels.dtype == np.uint8:
            key = (
                np.array(key) >> 8
                if depth == 16
                else np.minimum(key, 2**depth - 1) * 255 // (2**depth - 1)
            )
        shown = (np.atleast_3d(pixels) != key).any(axis=2)
        alpha = shown.astype(pixels.dtype) * np.iinfo(pixels.dtype).max
    if depth > 8 and pixels.dtype == np.uint8:
        notices.append(f"Colour depth is reduced from {depth} to 8 bits a channel.")
    dpi = tuple(map(float, image.info.get("dpi", ())))
    resolution = (dpi[0], dpi[1]) if len(dpi) == 2 and 1 < min(dpi) <= max(dpi) < 65_536 else None

    chunks, taken = colour_chunks(image, content), date_taken(image, tags)
    profile = profile or implied_profile(image, chunks, grey=pixels.ndim == 2)
    if not profile and image.mode == "RGB" and says_adobe_rgb(tags):
        profile = adobe_rgb_profile()
    if dropped := dropped_parts(image, tags, content):
        listed = " and ".join(filter(None, [", ".join(dropped[:-1]), dropped[-1]]))
        notices.append(f"Saving {'keeps the date taken, but ' if taken else ''}drops {listed}.")
    gamma = image.info.get("gamma")
    return Picture(
        pixels, alpha, profile, gamma, resolution, tuple(notices), unscaled, chunks, taken
    )


def _upright(image: Any, convert: Callable[[Any], Any] = lambda band: band) -> Array:
    """The pixels, turned as EXIF says. Band by band, as each whole copy could take 400 MB."""
    orientation = image.getexif().get(_ORIENTATION)
    sample, (width, height) = np.asarray(convert(image.crop((0, 0, 1, 1)))), image.size
    turned = orientation in (5, 6, 7, 8)
    shape = (width, height) if turned else (height, width)
    upright = np.empty((*shape, *sample.shape[2:]), sample.dtype.newbyteorder("="))
    down, across = (
        -1 if orientation in (3, 4, 6, 7) else 1,
        -1 if orientation in (2, 3, 7, 8) else 1,
    )
    as_stored = (upright.swapaxes(0, 1) if turned else upright)[::down, ::across]
    for top in range(0, height, rows := BAND_PIXELS // width + 1):
        as_stored[top : top + rows] = convert(image.crop((0, top, width, min(top + rows, height))))
    return upright


def _stored_depth(image: Any) -> int:
    """Bits a channel in the file, which Pillow's mode does not tell."""
    if image.format == "TIFF":
        return int(np.max(image.tag_v2.get(258, 8)))
    if image.format not in ("PNG", "AVIF"):
        return int(image.info.get("bit_depth", 8))
    header = image.fp.getvalue()[:4096]
    if image.format == "PNG":
        return int(header[24])
    flags = header[at + 6] if 0 <= (at := header.find(b"av1C")) < len(header) - 6 else 0
    return 12 if flags & 0x20 else 10 if flags & 0x40 else 8


def _to_srgb(image: Image.Image, profile: bytes | None) -> Image.Image:
    if profile:
        try:
            srgb = ImageCms.createProfile("sRGB")
            if converted := ImageCms.profileToProfile(
                image, io.BytesIO(profile), srgb, outputMode="RGB"
            ):
                return converted
        except ImageCms.PyCMSError:
            pass  # viewers, too, ignore a profile that does not fit
    return image.convert("RGB")


def check_format(picture: Picture, suffix: str) -> tuple[str, ...]:
    """Notices about saving with this suffix; an error where depth or alpha would be lost."""
    if suffix.lower() not in _WRITERS:
        raise ValueError(f"cannot save as '{suffix}'; use one of {', '.join(sorted(_WRITERS))}")
    kind = _WRITERS[suffix.lower()]["format"]
    deep = ("PNG", "TIFF") if picture.alpha is None else ("PNG",)
    if picture.pixels.dtype == np.uint16 and kind not in deep:
        raise ValueError(f"{kind} cannot hold this picture's 16 bits; save as .png")
    if kind in ("JPEG", "BMP") and picture.alpha is not None and picture.alpha.min() < 255:
        raise ValueError(f"{kind} cannot hold this picture's transparency; save as .png")
    if max(picture.size) > {"WEBP": 16_383, "JPEG": 65_500}.get(kind, MAX_PIXELS):
        raise ValueError(f"{kind} cannot hold a side of {max(picture.size)} pixels; save as .png")
    lossy = "JPEG is lossy, so undamaged pixels change slightly too; .png keeps them exactly."
    return (lossy,) * (kind == "JPEG") + format_losses(picture, suffix)


def format_losses(picture: Picture, suffix: str) -> tuple[str, ...]:
    """What the picture has that this format has no place for."""
    kind = _WRITERS[suffix.lower()]["format"]
    has_code = kind != "PNG" and b"cICP" in dict(picture.colour_chunks)
    losses = {
        "WebP drops the print resolution.": kind == "WEBP" and picture.dpi,
        "BMP drops the colour profile, so colours may change.": kind == "BMP"
        and picture.icc_profile,
        "BMP drops the date taken.": kind == "BMP" and picture.taken,
        f"Many viewers show an HDR picture in {kind} with dimmer highlights; .png keeps them.": (
            has_code and is_hdr(picture.colour_chunks)
        ),
        f"{kind} drops this picture's unusual colour space, so colours change; .png keeps it.": (
            has_code and not picture.icc_profile
        ),
    }
    return tuple(loss for loss, applies in losses.items() if applies)


def encode_picture(picture: Picture, suffix: str = ".png", **pillow_options: Any) -> bytes:
    """Return the bytes of a file with `picture` and its alpha, colours, resolution and date.

    Parameters
    ----------
    picture : Picture
        The picture to save.
    suffix : str, default ".png"
        The format, as the ending of a file's name.
    **pillow_options
        Passed on to Pillow's `save`.

    Returns
    -------
    bytes
    """
    check_format(picture, suffix)
    options = _WRITERS[suffix.lower()] | pillow_options
    layers = picture.pixels
    if picture.alpha is not None and options["format"] not in ("JPEG", "BMP"):
        layers = np.dstack([layers, picture.alpha])
    if layers.dtype == np.uint16 and layers.ndim == 3:
        return _with_chunks(_deep_grey_alpha_png(layers, picture), _png_chunks(picture))
    options |= {"icc_profile": picture.icc_profile} if picture.icc_profile else {}
    options |= {"dpi": picture.dpi} if picture.dpi else {}
    if picture.taken and options["format"] != "PNG":
        options["exif"] = exif_with_date(picture.taken, nested=options["format"] != "TIFF")
    image = Image.fromarray(layers)
    try:
        image.save(file := io.BytesIO(), **options)
    except OSError:
        if not options.pop("optimize", False):
            raise
        # An optimised JPEG must fit a buffer whose size Pillow guesses, and grain can overflow it.
        image.save(file := io.BytesIO(), **options)
    content = file.getvalue()
    return _with_chunks(content, _png_chunks(picture)) if options["format"] == "PNG" else content


def _png_chunks(picture: Picture) -> list[Chunk]:
    chunks = list(picture.colour_chunks)
    if picture.gamma:
        chunks.append((b"gAMA", struct.pack(">I", round(picture.gamma * 100_000))))
    if picture.taken:
        exif = exif_with_date(picture.taken, nested=True).tobytes()
        chunks.append((b"eXIf", exif.removeprefix(b"Exif\0\0")))
    return chunks


def _with_chunks(png: bytes, chunks: Sequence[Chunk]) -> bytes:
    """They go straight after the header. Pillow would leave out those that it does not know."""
    added = io.BytesIO()
    for name, data in chunks:
        PngImagePlugin.putchunk(added, name, data)
    return png[:_PNG_HEADER_BYTES] + added.getvalue() + png[_PNG_HEADER_BYTES:] if chunks else png


def _deep_grey_alpha_png(layers: Array, picture: Picture) -> bytes:
    """The one kind of PNG that is read here but that Pillow cannot write."""
    file, put = io.BytesIO(), PngImagePlugin.putchunk
    file.write(b"\x89PNG\r\n\x1a\n")
    put(file, b"IHDR", struct.pack(">IIBBBBB", *picture.size, 16, 4, 0, 0, 0))
    if picture.icc_profile:
        put(file, b"iCCP", b"ICC\0\0" + zlib.compress(picture.icc_profile))
    rows = (b"\0" + row.astype(">u2").tobytes() for row in layers)
    put(file, b"IDAT", zlib.compress(b"".join(rows)))
    put(file, b"IEND", b"")
    return file.getvalue()
