"""What a picture file holds beside its pixels. The date taken is kept, and the rest is named.

The rest is dropped because a thumbnail, a gain map or a video would show what was removed, and a
location would travel with a picture that its owner takes for a new one.
"""

import re
from typing import Any

from PIL import Image
from PIL.ExifTags import IFD, Base

Tags = dict[int, Any]

_DATE = r"(\d{4})[:-](\d\d)[:-](\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(?:\.(\d+))?([+-]\d\d:\d\d)?)?"
_XMP_DATES = "exif:DateTimeOriginal", "photoshop:DateCreated", "xmp:CreateDate"
# Makers put these in different places, so the whole file is searched for their marks.
_ATTACHMENTS = {
    "the HDR gain map (so highlights will be dimmer on an HDR screen)": (
        b"hdr-gain-map", b"HDRGainMap", b"aux:hdrgainmap", b"iso:ts:21496", b"\0\0tmap",
    ),
    "the motion photo's video": (b"ftypmp4", b"ftypisom", b"ftypqt  ", b"MotionPhoto_Data"),
    "the 360° panorama tag": (b"GPano:ProjectionType",),
    "the depth map": (b"GDepth:", b"depthmap", b"auxid:2", b"portraiteffectsmatte"),
    "the content credentials": (b"jumdc2pa",),
}  # fmt: skip
_DESCRIPTIONS = Base.ImageDescription, Base.UserComment, Base.XPTitle, Base.XPComment
_CAMERA = Base.Make, Base.Model, Base.ExposureTime, Base.FNumber, Base.LensModel, Base.MakerNote
_DATES = (
    Base.DateTimeOriginal, Base.OffsetTimeOriginal, Base.SubsecTimeOriginal, Base.DateTimeDigitized,
    Base.DateTime,
)  # fmt: skip
# These say how the pixels are stored, which the saved file says in its own way.
_LAYOUT = (
    Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit, Base.ExifVersion,
    Base.YCbCrPositioning, Base.ColorSpace, Base.ExifImageWidth, Base.ExifImageHeight, *IFD,
)  # fmt: skip


def exif_tags(image: Any) -> Tags:
    """The main tags and the camera's own, together. Damaged tags do not spoil the picture."""
    tags: Tags = {}
    try:
        exif = image.getexif()
        tags |= exif
        tags |= exif.get_ifd(IFD.Exif)
        tags[IFD.GPSInfo], tags[IFD.IFD1] = exif.get_ifd(IFD.GPSInfo), exif.get_ifd(IFD.IFD1)
        if IFD.Interop in tags:
            tags[IFD.Interop] = exif.get_ifd(IFD.Interop)
    except Exception:  # Pillow fails in many ways on them
        return tags
    return tags


def says_adobe_rgb(tags: Tags) -> bool:
    """A camera that is set to Adobe RGB says so by this tag alone."""
    interoperability = tags.get(IFD.Interop)
    return isinstance(interoperability, dict) and interoperability.get(Base.InteropIndex) == "R03"


def date_taken(image: Any, tags: Tags) -> str | None:
    """In ISO 8601, with the fraction of a second and the time zone if the file has them."""
    original = str(tags.get(Base.DateTimeOriginal, "")).strip("\0 ")
    if fraction := str(tags.get(Base.SubsecTimeOriginal, "")).strip("\0 "):
        original += f".{fraction}"
    candidates = [original + str(tags.get(Base.OffsetTimeOriginal, ""))]
    for name in _XMP_DATES:
        candidates += re.findall(f"{name}(?:=[\"']|>)([^\"'<]+)", _xmp(image))
    candidates.append(image.info.get("Creation Time", ""))
    candidates += [tags.get(tag, "") for tag in (Base.DateTimeDigitized, Base.DateTime)]
    for candidate in candidates:
        if (found := re.match(_DATE, str(candidate), re.ASCII)) and found[1] != "0000":
            year, month, day, minute, second, fraction, zone = found.groups("")
            time = f"{minute or '00:00'}{second or ':00'}{'.' if fraction else ''}{fraction[:9]}"
            return f"{year}-{month}-{day}T{time}{zone}"
    return None


def exif_with_date(taken: str, nested: bool) -> Image.Exif:
    """Pillow cannot nest tags in a compressed TIFF, whose readers also look for them at the top."""
    exif, date = Image.Exif(), taken[:19].replace("-", ":").replace("T", " ")
    if not nested:
        exif[Base.DateTime] = exif[Base.DateTimeOriginal] = date
        return exif
    camera = exif.get_ifd(IFD.Exif)
    camera[Base.DateTimeOriginal] = date
    for tag, pattern in (
        (Base.SubsecTimeOriginal, r"\.(\d+)"),
        (Base.OffsetTimeOriginal, "([+-].+)"),
    ):
        if found := re.search(pattern, taken[19:]):
            camera[tag] = found[1]
    return exif


def dropped_parts(image: Any, tags: Tags, content: bytes) -> list[str]:
    """What the file holds that a saved copy will not, in words."""
    parts = [part for part, marks in _ATTACHMENTS.items() if any(each in content for each in marks)]
    texts = {key.lower() for key in getattr(image, "text", {})}
    texts -= {"creation time", "xml:com.adobe.xmp"}
    xmp = _xmp(image)

    def has(*numbers: int) -> bool:
        return any(str(tags.get(number) or "").strip("\0 ") for number in numbers)

    found = {
        "the location": has(IFD.GPSInfo) or "GPSLatitude" in xmp,
        "the camera's details": has(*_CAMERA),
        "the author or copyright": has(Base.Artist, Base.Copyright)
        or bool(texts & {"author", "copyright"} or re.search("dc:(creator|rights)", xmp)),
        "the stored captions": has(*_DESCRIPTIONS)
        or bool(texts - {"author", "copyright", "software"} or image.info.get("comment"))
        or bool(re.search("dc:(title|description|subject)", xmp)),
        "the thumbnail": has(IFD.IFD1) or bool(image.info.get("thumbnails")),
    }
    parts += [part for part, is_there in found.items() if is_there]
    # A TIFF describes its own layout by tags with low numbers.
    others = {number for number in tags if image.format != "TIFF" or number > Base.Copyright}
    others -= {*_DATES, *_LAYOUT, Base.InterColorProfile}
    if others or xmp or texts or image.info.get("photoshop"):
        parts.append("any other tags" if parts else "the file's tags")
    return parts


def _xmp(image: Any) -> str:
    packet = image.info.get("xmp") or b""
    return packet.decode("utf-8", "replace") if isinstance(packet, bytes) else str(packet)
