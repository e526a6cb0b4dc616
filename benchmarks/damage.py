"""Finding dust and scratches, beside a median filter and robust PCA on patch groups.

A gain is the rise in PSNR, against the clean picture or an expert's repair of a scan.
"""

import time
from functools import partial

import numpy as np
import skimage.data
from common import outside_data, run_sections
from dust import dusty
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image
from scipy import ndimage

from gsvt_core import inpaint
from gsvt_core.files.pictures import read_picture
from gsvt_core.inpainting import find_damage
from gsvt_core.inpainting.filters import apply_filters, learn_filters, smooth_filters
from gsvt_core.inpainting.matching import Matcher, reference_patches
from gsvt_core.inpainting.recipes import STROKES
from gsvt_core.metrics import psnr

# The damaged scan, the expert's repair, the published mask and LaMa's repair within it. All four
# served in setting the thresholds, but not in training the network.
SCANS = [
    (f"input_{name}.jpg", f"target_{name}.jpg", f"{name}_mask.png", f"lama_{name}_mask.jpg")
    for name in ("cinestill50d_half_1", "cinestill800t_half_1", "cinestill800t_half_5")
] + [("damaged_input.jpg", "restoration_gt.jpg", "our_mask.png", "restoration_lama.jpg")]
KEPT_OUT = [
    "astronaut",
    "brick",
    "camera",
    "chelsea",
    "coffee",
    "coins",
    "grass",
    "gravel",
    "moon",
    "page",
    "retina",
    "rocket",
]


def sparse_part(picture, outlier=0.2):
    """Split each patch group into low rank and sparse parts, and mark what is mostly sparse."""
    grey, side = np.atleast_3d(picture).mean(axis=2, dtype="f4") / 255, STROKES.patch
    match = Matcher(ndimage.median_filter(grey, 5), np.zeros(grey.shape, bool), STROKES)
    places = sliding_window_view(np.arange(grey.size).reshape(grey.shape), (side, side))
    references = np.array(reference_patches(np.ones(grey.shape, bool), side, side))
    total, votes = np.zeros((2, grey.size))
    for part in np.array_split(references, references.shape[1] // 200 + 1, axis=1):
        pixels = places[match(*part)].reshape(part.shape[1], STROKES.neighbours, -1)
        groups, sparse = grey.take(pixels), np.float32(0)
        for threshold in np.geomspace(8, 1.5, 5):
            filters = learn_filters(groups - sparse, partial(smooth_filters, threshold=threshold))
            rest = groups - apply_filters(groups - sparse, filters)
            sparse = rest * (np.abs(rest) > outlier)
        total += np.bincount(pixels.ravel(), sparse.ravel(), grey.size)
        votes += np.bincount(pixels.ravel(), minlength=grey.size)
    return (np.abs(total) > outlier * votes).reshape(grey.shape)


def gains(damaged, truth, **finders):
    repairs = {name: inpaint(damaged, find(damaged)) for name, find in finders.items()}
    repairs["median"] = ndimage.median_filter(damaged, 3, axes=(0, 1))
    return {name: psnr(each, truth) - psnr(damaged, truth) for name, each in repairs.items()}


def scan(name):
    return np.array(Image.open(outside_data() / "film" / name).convert("RGB"))


def film():
    for damaged, expert, *_ in SCANS:
        found = gains(scan(damaged), scan(expert), ours=find_damage)
        print(damaged, *(f"{name} {gain:+.2f} dB" for name, gain in found.items()), flush=True)


def masked():
    """The masks were published larger. A pixel is missing if a quarter of it is marked."""
    for *names, mask, lama in SCANS[:2] + SCANS[3:]:
        damaged, expert, theirs = map(scan, [*names, lama])
        reduced = Image.fromarray(scan(mask)[..., 0]).resize(damaged.shape[1::-1], Image.BOX)
        missing = np.array(reduced) > 63
        pasted = np.where(missing[..., None], theirs, damaged)
        repairs = damaged, inpaint(damaged, missing), theirs, pasted
        report = "{}: damaged {:.2f} dB, ours {:.2f}, LaMa {:.2f}, LaMa within the mask only {:.2f}"
        print(report.format(names[0], *(psnr(each, expert) for each in repairs)), flush=True)


def clean():
    pictures = {name: getattr(skimage.data, name)() for name in KEPT_OUT}
    urban = sorted(outside_data().glob("urban100/*.png"))[::4]
    for group in (pictures, {path.name: np.array(Image.open(path)) for path in urban}):
        shares = {name: find_damage(picture).mean() for name, picture in group.items()}
        worst = max(shares, key=shares.get)
        print(f"Marked: {np.mean([*shares.values()]):.3%}, at most {shares[worst]:.2%} in {worst}")


def drawn():
    rows = []
    for number, name in enumerate(KEPT_OUT):
        picture, tone = getattr(skimage.data, name)(), "light" if number % 4 else "dark"
        top, left = (max(side // 2 - 128, 0) for side in picture.shape[:2])
        truth = picture[top : top + 256, left : left + 256]
        damaged = dusty(truth, np.random.default_rng([4, number]), tone)
        rows.append(found := gains(damaged, truth, ours=find_damage, robust_pca=sparse_part))
        print(name, tone, *(f"{gain:+.1f}" for gain in found.values()), flush=True)
    print("Mean:", *(f"{name} {np.mean([row[name] for row in rows]):+.1f} dB" for name in rows[0]))


def large():
    photo = read_picture((outside_data() / "formats/heif/arrow.heic").read_bytes(), "arrow").pixels
    busy = np.tile(skimage.data.gravel()[:500, :500, None], (6, 8, 3))
    for name, picture in (("a photograph", photo), ("gravel", busy)):
        began = time.perf_counter()
        find_damage(picture)
        print(f"12 MP, {name}: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    run_sections(film, masked, clean, drawn, large)
