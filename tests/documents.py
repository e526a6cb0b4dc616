"""Drawn documents and screenshots with something to erase, and what lies under it."""

import io
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

WORDS = [
    "the",
    "parcel",
    "left",
    "by",
    "noon",
    "and",
    "Nobody",
    "had",
    "signed",
    "for",
    "Invoice",
    "4455",
    "2781",
    "paid",
    "quickly",
]
# The colours of the paper and the ink, the noise in grey levels, and how far the light falls off.
PAPERS = {
    "white": ((255, 255, 255), (0, 0, 0), 0, 0),
    "tinted": ((240, 226, 190), (40, 50, 130), 1.5, 0),
    "noisy": ((215, 215, 210), (50, 50, 50), 8, 0),
    "dark": ((30, 32, 38), (215, 220, 225), 0, 0),
    "photographed": ((225, 215, 200), (60, 55, 55), 3, 0.3),
}
LAYOUTS = ("plain", "ruled", "squared", "table", "buttons")
ERASURES = ("line", "word", "letters", "signature", "paragraph", "careless")


@dataclass(frozen=True)
class Document:
    image: np.ndarray
    missing: np.ndarray
    blank: np.ndarray  # without any writing or noise
    paper: np.ndarray  # without its ruling either

    def faults(self, result):
        """(the share of the hole's paper that got ink, the share of its ruling that was lost)."""

        drawn, found = (
            ndimage.gaussian_filter(each - self.paper, (0.7, 0.7, 0)).mean(axis=2)
            for each in (self.blank, result)
        )
        # A line may stray by a pixel, and so may the writing that touches the hole.
        inside = ndimage.binary_erosion(self.missing, iterations=2)
        allowed = np.clip(found, ndimage.minimum_filter(drawn, 3), ndimage.maximum_filter(drawn, 3))
        ruled = inside & (np.abs(drawn) > 25)
        lost = ndimage.maximum_filter(np.abs(found), 3) < np.abs(drawn) / 2
        inked = (np.abs(found - allowed) > 20) & ~(ruled & lost)
        return inked[inside].mean(), lost[ruled].sum() / max(ruled.sum(), 1)


def document(paper, layout, erasure, size, rng, font=ImageFont.load_default):
    """Seven lines of writing `size` pixels high, of which the middle one is to be erased."""
    ground, ink, noise, shade = PAPERS[paper]
    pitch = round(size * (2 if layout in ("table", "buttons") else rng.uniform(1.3, 1.7)))
    shape = (20 * size, 8 * pitch)
    ruling, writing, erased, mask = (Image.new("L", shape) for _ in range(4))
    _rule(ImageDraw.Draw(ruling), layout, size, pitch, int(rng.integers(50, 160)))
    face, pen = font(size), ImageDraw.Draw(writing)
    for row in range(1, 8):
        left = 2 * size
        for number, word in enumerate(rng.choice(WORDS, 5)):
            chosen = row in (3, 4, 5) if erasure == "paragraph" else row == 4
            chosen &= number == 2 or erasure not in ("word", "careless")
            if not (chosen and erasure == "signature"):
                sheet = ImageDraw.Draw(erased) if chosen else pen
                sheet.text((left, row * pitch), word, 255, face, "ls")
            left += face.getlength(word + " ")
    if erasure == "signature":
        along = np.linspace(0, 1, 300)
        across = size * (4 + 8 * along + 0.6 * np.sin(50 * along))
        down = 4 * pitch + size * (0.5 * np.sin(rng.uniform(35, 60) * along) - 0.3)
        ImageDraw.Draw(erased).line(list(zip(across, down, strict=True)), 255, size // 12 + 1)
    margin = size // 2 if erasure == "careless" else 2
    corners = np.add(erased.getbbox(), [-margin, -margin, margin - 1, margin - 1])
    ImageDraw.Draw(mask).rectangle(corners.tolist(), 255)

    tilt = rng.uniform(-6, 6) if shade else 0
    ruling, writing, erased, mask = (
        np.asarray(each.rotate(tilt, Image.BILINEAR))[..., None] / 255
        for each in (ruling, writing, erased, mask)
    )
    missing = mask[..., 0] > 0
    if erasure in ("letters", "signature"):
        missing = ndimage.binary_dilation(erased[..., 0] > 0, iterations=3)
    light = np.linspace(1, 1 - shade, shape[0])[:, None]
    image, blank, bare = (
        light * (ground + cover * np.subtract(ink, ground))
        for cover in (np.maximum(ruling, np.maximum(writing, erased)), ruling, 0 * ruling)
    )
    if paper == "photographed":
        image, blank = (ndimage.gaussian_filter(each, (0.6, 0.6, 0)) for each in (image, blank))
    image = np.clip(image + rng.normal(0, noise, ruling.shape), 0, 255).round().astype(np.uint8)
    if paper in ("tinted", "photographed"):
        Image.fromarray(image).save(file := io.BytesIO(), "JPEG", quality=80)
        image = np.array(Image.open(file))
    return Document(image, missing, blank, bare)


def _rule(pen, layout, size, pitch, ruled):
    width, far = size // 24 + 1, 30 * size
    for row in range(9):
        base = row * pitch
        if layout in ("ruled", "squared"):
            pen.line((0, base + 1, far, base + 1), ruled, width)
        elif layout == "table":
            pen.line((0, base + 0.6 * size, far, base + 0.6 * size), 200, width)
        elif layout == "buttons":
            pen.rounded_rectangle((size, base - 1.2 * size, 19 * size, base + size / 2), 5, 70)
    for left in {"squared": range(0, far, pitch), "table": (size, 9 * size)}.get(layout, ()):
        pen.line((left, 0, left, far), ruled, width)
