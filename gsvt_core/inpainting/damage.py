"""Artificial damage, for scoring a repair against the truth."""

import math

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ..checks import Array, number_between, one_of

KINDS = ("random", "text", "scratches", "blocks")
_WORDS = "singular values shrink while the large ones stay and the picture returns "
_CANVAS = 1024  # larger pictures repeat the pattern


def make_damage(kind: str, shape: tuple[int, ...], share: float, rng: np.random.Generator) -> Array:
    """A mask covering about `share` of the picture. Text cannot cover more than about a third."""
    one_of("kind", kind, KINDS)
    number_between("share", share, 0, 1)
    height, width = min(shape[0], _CANVAS), min(shape[1], _CANVAS)
    if kind == "random":
        pattern = rng.random((height, width)) < share
    else:
        sheet = Image.new("1", (width, height))
        {"text": _write, "scratches": _scratch, "blocks": _punch}[kind](sheet, share, rng)
        pattern = np.asarray(sheet)
    return np.pad(pattern, [(0, shape[0] - height), (0, shape[1] - width)], "wrap")


def _strokes_needed(sheet: Image.Image, share: float, area: float) -> int:
    """Marks land independently, so they overlap."""
    return math.ceil(-math.log1p(-share) * sheet.width * sheet.height / area)


def _write(sheet: Image.Image, share: float, rng: np.random.Generator) -> None:
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(20)
    line = _WORDS * (sheet.width // 500 + 2)
    for top in range(0, sheet.height, max(round(4.2 / share), 13)):
        pen.text((-int(rng.integers(400)), top), line, fill=1, font=font)


def _scratch(sheet: Image.Image, share: float, rng: np.random.Generator) -> None:
    pen, length = ImageDraw.Draw(sheet), max(sheet.size) / 2
    for _ in range(_strokes_needed(sheet, share, 2.4 * length)):
        heading = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.12, 16).cumsum()
        path = (length / 15 * np.stack([np.cos(heading), np.sin(heading)], axis=1)).cumsum(axis=0)
        path += rng.random(2) * sheet.size - path[8]
        pen.line(path.ravel().tolist(), fill=1, width=int(rng.integers(2, 5)))


def _punch(sheet: Image.Image, share: float, rng: np.random.Generator) -> None:
    pen, side = ImageDraw.Draw(sheet), min(max(min(sheet.size) // 8, 1), 16)
    for _ in range(_strokes_needed(sheet, share, side * side)):
        left, top = (rng.random(2) * sheet.size - side // 2).astype(int).tolist()
        pen.rectangle((left, top, left + side - 1, top + side - 1), fill=1)
