"""Lettering, ruling and patterns: drawn things that belong to a picture, and are not damage."""

import string

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

SIDE = 96  # of a crop, in pixels
FINE = 3  # Drawing at this many times the size gives soft edges.
SHEET = 160 * FINE  # It is larger than a crop, so that it can be turned.
LATIN = [3 * string.ascii_lowercase + string.ascii_uppercase + string.digits + ".,:-'" * 2]
LATIN += [string.ascii_uppercase, 3 * string.digits + ".,-/"]
# The first code point and the count of Cyrillic, Arabic, Devanagari, Chinese and Korean letters.
OTHER_SCRIPTS = ((0x410, 64), (0x627, 20), (0x915, 37), (0x4E00, 3000), (0xAC00, 3000))


def spread(rng, low, high):
    """A random number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def typefaces(folder):
    """Pairs of a font's path and an alphabet that it can write. Most of them are Latin."""
    pairs = []
    for path in sorted(folder.rglob("*.[ot]t[fc]")):
        pairs += [(path, list(alphabet)) for alphabet in (LATIN[0], *LATIN)]
        font = ImageFont.truetype(path, 20)
        for first, count in OTHER_SCRIPTS:
            letters = [chr(first + each) for each in range(count)]
            if bytes(font.getmask(letters[0])) != bytes(font.getmask(letters[1])):
                pairs += [(path, letters)] * (6 if count > 100 else 1)
    return pairs


def lettered(image, faces, rng):
    """The picture with lines of writing on it, and how much of each pixel the letters cover."""
    if rng.random() < 0.75:  # a page, a label or a sign
        image = rng.random() + rng.normal(0, 0.1, 3) + rng.uniform(0, 0.2) * image
    writing, ruling = Image.new("L", (SHEET, SHEET)), Image.new("L", (SHEET, SHEET))
    (path, letters), size = (
        faces[rng.integers(len(faces))],
        FINE * spread(rng, 7, rng.choice([36, 36, 120])),
    )
    font, pen = ImageFont.truetype(path, size), ImageDraw.Draw(writing)
    pitch = size * (rng.uniform(1.1, 2) if rng.random() < 0.7 else rng.uniform(2, 6))
    bases = np.arange(rng.uniform(0.3, 0.8) * SHEET % pitch, SHEET, pitch)
    for base in bases:
        picks = rng.integers(len(letters), size=int(SHEET / size * rng.uniform(0.5, 2)) + 1)
        text = "".join(letters[pick] + " " * (rng.random() < 0.2) for pick in picks)
        pen.text((rng.uniform(0, 0.45) * SHEET, base), text, 255, font, "ls")
    if rng.random() < 0.4:
        rule(ImageDraw.Draw(ruling), bases + rng.uniform(0, 0.6) * size, pitch, rng)
    places = warped_places(rng)
    writing, ruling = cover_of(writing, places), cover_of(ruling, places)
    return inked(image, np.maximum(writing, ruling), rng), writing[..., 0]


def rule(pen, heights, pitch, rng):
    strength, breadth = int(rng.integers(50, 256)), int(rng.integers(2, 7))
    for height in heights:
        pen.line((0, height, SHEET, height), strength, breadth)
    if rng.random() < 0.4:
        for left in np.arange(rng.uniform(0, pitch), SHEET, pitch * rng.choice([1, 1, 4])):
            pen.line((left, 0, left, SHEET), strength, breadth)


def patterned(image, rng):
    """The picture under dots, checks or bricks."""
    pen = ImageDraw.Draw(sheet := Image.new("L", (SHEET, SHEET)))
    high = FINE * spread(rng, 4, 40)
    wide, kind, stagger = high * rng.choice([1, 1, 2, 3]), rng.integers(3), rng.choice([0, 0.5])
    radius, breadth = high * rng.uniform(0.1, 0.35), int(rng.integers(2, 3 + high / 6))
    for row, column in np.ndindex(int(SHEET / high) + 1, int(SHEET / wide) + 1):
        left, top = (column + stagger * (row % 2)) * wide, row * high
        if kind == 0:
            pen.circle((left, top), radius, 255)
        elif kind == 1:
            pen.line((left, top + high, left, top, left + wide, top), 255, breadth)
        else:
            pen.rectangle((left, top, left + wide / 2, top + high - breadth), 255)
    ground = rng.random() + rng.uniform(0, 0.5) * (image - image.mean())
    return inked(ground, cover_of(sheet, warped_places(rng)), rng)


def warped_places(rng):
    """Where on a sheet each pixel of a crop lies: straight, or slanted and wavering as by hand."""
    places = np.indices((SIDE, SIDE)) - SIDE / 2
    if rng.random() < 0.5:
        slant = np.eye(2) + rng.normal(0, rng.choice([0.05, 0.25]), (2, 2))
        waver = ndimage.gaussian_filter(rng.normal(0, 1, places.shape), (0, 5, 5))
        places = np.tensordot(slant, places, 1) + rng.uniform(0, 1.2) * waver / waver.std()
    return places + SHEET / FINE / 2


def cover_of(sheet, places):
    return ndimage.map_coordinates(np.asarray(sheet.reduce(FINE)) / 255, places, order=1)[..., None]


def inked(image, cover, rng):
    ink = rng.random(3) if rng.random() < 0.2 else (image.mean() < 0.5) + rng.normal(0, 0.15)
    return image + cover * (np.clip(ink, 0, 1) - image)
