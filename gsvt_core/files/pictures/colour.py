"""Colour spaces that a file states by a code, and not by a profile.

Few formats can hold such a code, but nearly all can hold an ICC profile. So we make the profile
that the code stands for, and the pixels keep their values. The codes are those of ITU-T H.273.
"""

import struct
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...checks import Array

Chunk = tuple[bytes, bytes]  # of a PNG file: its name and its content

PQ, HLG = 16, 18  # the two transfer functions of HDR
_UNSPECIFIED = 2
_D65 = 0.3127, 0.3290
_SRGB = (*_D65, 0.64, 0.33, 0.30, 0.60, 0.15, 0.06)  # x and y of white, red, green and blue
_ADOBE_RGB = (*_D65, 0.64, 0.33, 0.21, 0.71, 0.15, 0.06)
_PRIMARIES = {
    **dict.fromkeys((1, _UNSPECIFIED), _SRGB),
    5: (*_D65, 0.64, 0.33, 0.29, 0.60, 0.15, 0.06),  # PAL
    6: (*_D65, 0.63, 0.34, 0.31, 0.595, 0.155, 0.07),  # NTSC
    9: (*_D65, 0.708, 0.292, 0.170, 0.797, 0.131, 0.046),  # BT.2020
    11: (0.314, 0.351, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06),  # cinema's P3
    12: (*_D65, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06),  # Display P3
}
_LIKE_SRGB = (1, _UNSPECIFIED, 6, 13, 14, 15)  # viewers show video's curves as they do sRGB's
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0}
_SIGNAL = np.linspace(0, 1, 1024)
_D50 = np.array([0.9642, 1.0, 0.8249])  # the white to which every profile refers
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)
_KNEE = 0.6  # the share of white above which HDR highlights are compressed for an ordinary screen


def colour_chunks(image: Any, content: bytes) -> tuple[Chunk, ...]:
    """What the file says about its colours, other than by a profile, as a PNG would say it."""
    if image.format == "PNG":
        wanted = b"cHRM", b"cICP", b"mDCV", b"cLLI"
        return tuple(chunk for chunk in _chunks_before_pixels(content) if chunk[0] in wanted)
    codes = _UNSPECIFIED, _UNSPECIFIED
    if stated := image.info.get("nclx_profile"):
        codes = stated["color_primaries"], stated["transfer_characteristics"]
    elif image.format == "AVIF" and (at := content.find(b"colrnclx", 0, 65_536)) >= 0:
        codes = content[at + 9], content[at + 11]
    is_ordinary = _PRIMARIES.get(codes[0]) == _SRGB and codes[1] in _LIKE_SRGB
    if is_ordinary or (image.info.get("icc_profile") and codes[1] not in (PQ, HLG)):
        return ()
    return ((b"cICP", bytes([*codes, 0, 1])),)  # the decoder has made it RGB of full range


def is_hdr(chunks: Sequence[Chunk]) -> bool:
    return any(
        name == b"cICP" and data[1:2] in (bytes([PQ]), bytes([HLG])) for name, data in chunks
    )


def implied_profile(image: Any, chunks: Sequence[Chunk], grey: bool) -> bytes | None:
    """A profile for a file that has none. None if its colours are sRGB, or of an unknown kind."""
    if len(codes := dict(chunks).get(b"cICP", b"")) == 4:
        primaries, light = _PRIMARIES.get(codes[0]), _light(codes[1], is_full_range=codes[3] == 1)
        if primaries is None or light is None:
            return None
        return _profile(primaries, light, grey, codes if is_hdr(chunks) else None)
    primaries = image.info.get("chromaticity", ())
    is_stated = len(primaries) == 8 and min(primaries[1::2]) > 0 and "srgb" not in image.info
    if is_stated and not np.allclose(primaries, _SRGB, atol=0.005):
        try:
            return _profile(primaries, _SIGNAL ** (1 / (image.info.get("gamma") or 0.45)), grey)
        except (np.linalg.LinAlgError, struct.error):
            return None  # three primaries on one line describe no colours
    return None


def adobe_rgb_profile() -> bytes:
    return _profile(_ADOBE_RGB, _SIGNAL**2.2, grey=False)


def _chunks_before_pixels(content: bytes) -> Iterator[Chunk]:
    at = 8
    while (name := content[at + 4 : at + 8]) not in (b"", b"IDAT"):
        end = at + 8 + int.from_bytes(content[at : at + 4])
        yield name, content[at + 8 : end]
        at = end + 4


def _light(transfer: int, is_full_range: bool) -> Array | None:
    """The light that each level stands for, from 0 to 1."""
    signal = _SIGNAL if is_full_range else np.clip((255 * _SIGNAL - 16) / 219, 0, 1)
    if transfer in _LIKE_SRGB:
        return np.where(signal < 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)
    if transfer in _GAMMAS:
        return signal ** _GAMMAS[transfer]
    if transfer == PQ:
        root = signal ** (1 / 78.84375)
        ratio = np.maximum(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)
        nits = 10_000 * ratio ** (1 / 0.1593017578125)
    elif transfer == HLG:
        bright = (np.exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12
        nits = 1000 * np.where(signal < 0.5, signal**2 / 3, bright) ** 1.2
    else:
        return None
    light = nits / 203  # the white of paper in an HDR picture
    excess = np.maximum(light - _KNEE, 0)
    return np.minimum(light, _KNEE) + excess / (1 + excess / (1 - _KNEE))


def _profile(
    primaries: Sequence[float], light: Array, grey: bool, hdr_codes: bytes | None = None
) -> bytes:
    """An ICC display profile. A viewer that knows HDR reads `hdr_codes`, and ignores the rest."""
    x, y = np.reshape(primaries, (4, 2)).T
    colours = np.array([x / y, np.ones(4), (1 - x - y) / y])
    white, rgb = colours[:, 0], colours[:, 1:]
    gains = (_BRADFORD @ _D50) / (_BRADFORD @ white)
    to_d50 = np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD)
    red, green, blue = (to_d50 @ rgb * np.linalg.solve(rgb, white)).T

    levels = np.rint(65_535 * light).astype(">u2")
    curve = b"curv" + struct.pack(">4xI", len(levels)) + levels.tobytes()
    tags = {b"desc": _text("The original's colour space"), b"cprt": _text("No copyright")}
    tags |= {b"wtpt": _numbers(b"XYZ ", _D50), b"chad": _numbers(b"sf32", to_d50.ravel())}
    if grey:
        tags[b"kTRC"] = curve
    else:
        for letter, colour in ((b"r", red), (b"g", green), (b"b", blue)):
            tags |= {letter + b"XYZ": _numbers(b"XYZ ", colour), letter + b"TRC": curve}
        if hdr_codes:
            tags[b"cicp"] = b"cicp" + bytes(4) + hdr_codes

    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for name, data in tags.items():
        table += name + struct.pack(">II", start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    kind = b"mntr" + (b"GRAY" if grey else b"RGB ") + b"XYZ "
    header = struct.pack(
        ">I4xI12s3H6x4s28x", start + len(body), 0x04400000, kind, 2025, 1, 1, b"acsp"
    )
    return (header + _numbers(b"XYZ ", _D50)[8:]).ljust(128, b"\0") + table + body


def _numbers(kind: bytes, values: Array) -> bytes:
    return kind + struct.pack(f">4x{len(values)}i", *(round(65_536 * each) for each in values))


def _text(words: str) -> bytes:
    encoded = words.encode("utf-16-be")
    return b"mluc" + struct.pack(">4xII4sII", 1, 12, b"enUS", len(encoded), 28) + encoded
