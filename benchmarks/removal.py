"""Removing an object, with the low-rank guide and without it, and erasing writing.

The object's hole is an upright ellipse of 140×300 in a picture's central 512×512. The score is the
PSNR in the hole after a Gaussian blur of σ = 2, which forgives grain that is out of place but not a
lost line.
"""

import time
from itertools import product
from unittest import mock

import numpy as np
from common import outside_data, run_sections
from documents import ERASURES, LAYOUTS, PAPERS, document
from oracles import detail
from PIL import Image
from scipy import ndimage

from gsvt_core import inpaint, inpainting
from gsvt_core.files.pictures import read_picture
from gsvt_core.inpainting import inpaint_steps, wide_holes

TUNED_ON = 16  # the first pictures of Urban100, beside all of Kodak


def ellipse(shape, height, width):
    down, across = np.ogrid[: shape[0], : shape[1]]
    return ((2 * down - shape[0]) / height) ** 2 + ((2 * across - shape[1]) / width) ** 2 < 1


def central(path):
    picture = Image.open(path).convert("RGB")
    if (side := min(picture.size)) < 512:
        picture = picture.resize([round(each * 512 / side) for each in picture.size], Image.LANCZOS)
    left, top = ((each - 512) // 2 for each in picture.size)
    return np.array(picture)[top : top + 512, left : left + 512]


def compare(paths):
    hole, rows = ellipse((512, 512), 300, 140), []
    middle = ndimage.distance_transform_edt(hole) > 12
    for truth in map(central, paths):
        with mock.patch.object(wide_holes, "low_rank_guide", return_value=None):
            plain = inpaint(truth, hole)
        for result in (inpaint(truth, hole), plain):
            blurred = ndimage.gaussian_filter(result - truth.astype(float), (2, 2, 0))
            score = 10 * np.log10(255**2 / np.mean(blurred[hole] ** 2))
            rows.append((score, detail(result, middle) / detail(truth, middle)))
    scores, kept = np.reshape(rows, (-1, 2, 2)).T
    gains = scores[0] - scores[1]
    print(
        f"{len(paths)} pictures: {scores[0].mean():.2f} dB against {scores[1].mean():.2f}; the "
        f"gain runs from {gains.min():.1f} to {gains.max():.1f}, and {np.sum(gains < -1.5)} lose "
        f"over 1.5. Median detail kept: {np.median(kept[0]):.0%} against {np.median(kept[1]):.0%}"
    )


def kodak():
    compare(sorted(outside_data().glob("kodak/*.png")))


def urban():
    """Every third of the pictures that played no part in tuning."""
    compare(sorted(outside_data().glob("urban100/*.png"))[TUNED_ON::3])


def documents(layouts=LAYOUTS):
    """Drawn pages and screenshots. Other seeds served in tuning."""
    faults = []
    for number, (layout, erasure) in enumerate(product(layouts, ERASURES)):
        rng = np.random.default_rng([100, number])
        paper, size = rng.choice(list(PAPERS)), int(rng.choice([12, 16, 22, 32]))
        page = document(paper, layout, erasure, size, rng)
        faults.append(page.faults(inpaint(page.image, page.missing)))
        print(paper, layout, erasure, size, np.round(faults[-1], 3), flush=True)
    inked, broken = (np.array(faults) > (0.005, 0.1)).sum(axis=0)
    print(f"{len(faults)} pages: false ink on {inked}, broken ruling on {broken}")


def patches_alone():
    with mock.patch.object(inpainting, "fill_paper"):
        documents(["plain"])


def person():
    photo = read_picture((outside_data() / "formats/heif/arrow.heic").read_bytes(), "arrow").pixels
    hole = ellipse(photo.shape, 1600, 520)
    began, worked = time.perf_counter(), time.process_time()
    moments = [time.perf_counter() - began for _ in inpaint_steps(photo, hole)]
    print(
        f"12 MP, a hole of 520×1600: a rough fill after {moments[0]:.1f} s, all after "
        f"{moments[-1]:.1f} s, with {time.process_time() - worked:.1f} s of processor time"
    )


if __name__ == "__main__":
    run_sections(kodak, urban, documents, patches_alone, person)
