"""Small crops of photographs with simulated dust, hairs, scratches and cracks.

The ranges are wide on purpose: the detector should learn what damage has in common, and not how
this file draws it.
"""

import io

import numpy as np
from drawings import FINE, SIDE, lettered, patterned, spread
from PIL import Image, ImageDraw
from scipy import ndimage


def example(pictures, faces, rng):
    """A crop in eight bits, and two planes: how the damage changed it, and where writing is."""
    clean, letters = crop(pictures[rng.integers(len(pictures))], rng), np.zeros((SIDE, SIDE))
    if (kind := rng.random()) < 0.27:
        sign = rectangle(rng, 25, 200) | (rng.random() < 0.7)
        written, letters = lettered(clean, faces, rng)
        clean, letters = np.where(sign[..., None], written, clean), letters * sign
    elif kind < 0.34:
        clean = patterned(clean, rng)
    clean = damaged = aged(clean, rng)
    for is_light, chance in ((True, 0.6), (False, 0.3)):
        if rng.random() < chance:
            damaged = marked(damaged, is_light, rng)
    change = damaged - clean
    if (
        rng.random() < 0.3
    ):  # It looks for writing around a hole, which has been given a flat colour.
        hole = rectangle(rng, 12, 110)
        damaged[hole], change[hole], letters[hole] = np.median(clean, axis=(0, 1)), 0, 0
    strongest = np.take_along_axis(change, np.abs(change).argmax(axis=2)[..., None], 2)[..., 0]
    writing = ndimage.maximum_filter(letters, 3) > 0.2
    return scanned(damaged, rng), np.dstack([strongest, writing]).astype(np.float16)


def rectangle(rng, least, most):
    """A mask with sides between these lengths."""
    offsets = np.indices((SIDE, SIDE)) - rng.uniform(0.1, 0.9, (2, 1, 1)) * SIDE
    down, across = (np.abs(each) < spread(rng, least, most) / 2 for each in offsets)
    return down & across


def crop(picture, rng):
    side = min(SIDE * (1 if rng.random() < 0.35 else spread(rng, 0.35, 5)), *picture.size)
    left, top = (int(rng.uniform(0, each - side)) for each in picture.size)
    box = left, top, left + side, top + side
    return np.asarray(picture.resize((SIDE, SIDE), Image.LANCZOS, box), np.float32) / 255


def aged(image, rng):
    """Perhaps soft, faded, toned and grainy."""
    image = np.clip(image, 0, 1)[..., rng.permutation(3) if rng.random() < 0.3 else np.s_[:]]
    if rng.random() < 0.4:
        image = ndimage.gaussian_filter(image, spread(rng, 0.4, 1.6), axes=(0, 1))
    is_grey = rng.random() < 0.4
    if is_grey:
        image = image.mean(axis=2, keepdims=True).repeat(3, axis=2)
    image = np.clip(image, 0, 1) ** spread(rng, 0.65, 1.6)
    if rng.random() < 0.25:  # as in a picture that holds little but this
        image = (image - image.mean()) / max(np.ptp(image), 0.3) + rng.uniform(0.35, 0.65)
    if rng.random() < 0.5:
        image = rng.uniform(0, 0.15) + image * rng.uniform(0.6, 1)
    if is_grey and rng.random() < 0.5:
        image = image * (1 + rng.uniform(0, 0.3) * np.array([0.4, -0.3, -1.5]))
    if rng.random() < 0.6:
        grain = rng.normal(0, 1, (SIDE, SIDE, 1)) + (not is_grey) * rng.normal(0, 0.6, image.shape)
        grain = ndimage.gaussian_filter(grain, rng.uniform(0, 0.9), axes=(0, 1))
        image = image + spread(rng, 0.004, rng.choice([0.05, 0.05, 0.2])) * grain / grain.std()
    return np.clip(image, 0, 1)


def marked(image, is_light, rng):
    sheet = Image.new("L", (SIDE * FINE,) * 2)
    pen = ImageDraw.Draw(sheet)
    kinds = {speck: (0.75, 30), hair: (0.35, 3), scratch: (0.35, 10), crack: (0.2, 3)}
    for draw, (chance, most) in kinds.items():
        for _ in range(int(spread(rng, 1, most + 1)) * (rng.random() < chance)):
            draw(pen, rng.random(2) * sheet.size, rng)
    is_hard = rng.random() < 0.15
    sheet = sheet.resize((SIDE, SIDE), Image.NEAREST if is_hard else Image.BOX)
    cover = ndimage.gaussian_filter(np.asarray(sheet) / 255, rng.uniform(0, 0.7))
    if rng.random() < 0.35:  # mottled, as torn paper is
        mottle = ndimage.gaussian_filter(rng.normal(0, 1, cover.shape), rng.uniform(0.7, 3))
        cover *= np.clip(1 + rng.uniform(0.1, 0.4) * mottle / mottle.std(), 0, 1)
    cover = cover[..., None]
    if not is_light:
        return image + cover * (rng.uniform(0, 0.15) - image)
    colour = min(rng.uniform(0.75, 1.2), 1)
    if np.ptp(image, axis=2).max() > 0.01 and rng.random() < 0.4:  # cream paper, or the film's dye
        tint = [0, 0.4, 1] if rng.random() < 0.75 else rng.random(3)
        colour = colour - rng.uniform(0, 0.3) * np.array(tint)
    return image + cover * np.maximum(colour - image, 0)


def opacity(rng):
    return int(255 * min(rng.uniform(0.25, 1.3), 1))


def speck(pen, place, rng):
    radius = FINE * (spread(rng, 0.5, 3) if rng.random() < 0.97 else rng.uniform(3, 6))
    angles = np.linspace(0, 2 * np.pi, 10, endpoint=False)
    radii = radius * np.exp(rng.normal(0, rng.uniform(0, 0.4), 10))
    outline = radii * (np.cos(angles) + 1j * rng.uniform(0.45, 1) * np.sin(angles))
    outline = outline * np.exp(2j * np.pi * rng.random()) + complex(*place)
    pen.polygon(outline.view(float).tolist(), opacity(rng))


def path_through(place, headings, step):
    path = FINE * step * np.stack([np.cos(headings), np.sin(headings)], axis=1).cumsum(axis=0)
    return path + place - path[len(path) // 2]


def hair(pen, place, rng):
    bends = ndimage.gaussian_filter1d(rng.normal(0, spread(rng, 0.1, 1), rng.integers(4, 50)), 2)
    path = path_through(place, rng.uniform(0, 2 * np.pi) + bends.cumsum(), 1.5)
    pen.line(path.ravel().tolist(), opacity(rng), int(rng.integers(2, 7)), "curve")


def scratch(pen, place, rng):
    """Straight and uneven, and mostly along the film."""
    heading = rng.normal(0, 0.03) if rng.random() < 0.7 else rng.uniform(0, np.pi)
    path = path_through(place, np.full(int(spread(rng, 2, 60)), heading), 3)
    breadth, strength = int(rng.integers(2, 5)), spread(rng, 50, 300)
    strengths = np.clip(rng.normal(1, rng.uniform(0.1, 0.5), len(path) - 1) * strength, 0, 255)
    for start, end, each in zip(path[:-1], path[1:], strengths, strict=True):
        pen.line([*start, *end], int(each), breadth)


def crack(pen, place, rng, breadth=None):
    count, breadth = int(rng.integers(6, 45)), breadth or spread(rng, 0.8, 5)
    headings = rng.normal(0, rng.uniform(0.03, 0.2), count).cumsum() + rng.uniform(0, 2 * np.pi)
    path = path_through(place, headings + rng.normal(0, rng.uniform(0, 0.5), count), 4)
    breadths = FINE * breadth * np.exp(rng.normal(0, rng.uniform(0, 0.45), count - 1))
    strength = opacity(rng)
    for start, end, each in zip(path[:-1], path[1:], breadths, strict=True):
        pen.line([*start, *end], strength, max(round(each), 1))
        pen.circle(tuple(end), 0.4 * each, strength)
    while breadth > 1 and rng.random() < 0.45:  # a branch
        crack(pen, path[rng.integers(count)], rng, breadth * rng.uniform(0.3, 0.6))


def scanned(image, rng):
    """Perhaps sharpened and compressed."""
    if rng.random() < 0.35:
        image = image + rng.random() * (image - ndimage.gaussian_filter(image, (1, 1, 0)))
    picture = Image.fromarray(np.rint(255 * np.clip(image, 0, 1)).astype(np.uint8))
    if rng.random() < 0.5:
        picture.save(file := io.BytesIO(), "JPEG", quality=int(rng.integers(60, 98)))
        picture = Image.open(file)
    return np.array(picture)
