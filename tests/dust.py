"""Drawn dust and cracks, as on an old print."""

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage


def dusty(picture, rng, tone="light"):
    """A copy of an 8-bit picture, with specks and cracks."""
    height, width = picture.shape[:2]
    fine = int(rng.choice([1, 3]))  # drawing at three times the size gives soft edges
    sheet = Image.new("L", (fine * width, fine * height))
    pen, least = ImageDraw.Draw(sheet), int(rng.integers(130, 250))
    for _ in range(int(height * width / 1000 / 20 ** rng.random())):
        centre, radii = (
            rng.random(2) * sheet.size,
            fine * rng.uniform(0.6, 3) * rng.uniform(0.7, 1, 2),
        )
        pen.ellipse([*(centre - radii), *(centre + radii)], int(rng.integers(least, 256)))
    for _ in range(int(np.sqrt(height * width) / rng.uniform(40, 200))):
        heading = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.2, rng.integers(5, 40)).cumsum()
        path = 8 * fine * np.stack([np.cos(heading), np.sin(heading)], axis=1).cumsum(axis=0)
        path += rng.random(2) * sheet.size - path.mean(axis=0)
        breadth = int(rng.integers(fine, 3 * fine + 1))
        pen.line(path.ravel().tolist(), int(rng.integers(least, 256)), breadth)
    cover = ndimage.gaussian_filter(np.asarray(sheet.reduce(fine)) / 255, rng.uniform(0, 0.6))
    level = rng.uniform(230, 255) if tone == "light" else rng.uniform(0, 25)
    shares = cover if picture.ndim == 2 else cover[..., None]
    return np.rint(picture + shares * (level - picture)).astype(np.uint8)
