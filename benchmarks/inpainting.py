"""Patch-group GSVT beside OpenCV's Telea and FSR_FAST and scikit-image's biharmonic."""

import time

import cv2
import numpy as np
import skimage.data
from common import outside_data, run_sections, timed, with_peak_memory
from PIL import Image
from skimage.restoration import inpaint_biharmonic

from gsvt_core import inpaint
from gsvt_core.files.pictures import read_picture
from gsvt_core.inpainting import inpaint_steps
from gsvt_core.inpainting.painting import Stroke, apply_strokes
from gsvt_core.metrics import psnr


def telea(image, missing):
    return cv2.inpaint(image, missing.astype(np.uint8), 3, cv2.INPAINT_TELEA)


def fsr_fast(image, missing):
    flip = (lambda a: np.ascontiguousarray(a[..., ::-1])) if image.ndim == 3 else np.asarray
    result = np.zeros_like(image)
    cv2.xphoto.inpaint(flip(image), ~missing * np.uint8(255), result, cv2.xphoto.INPAINT_FSR_FAST)
    return flip(result)


def biharmonic(image, missing):
    return np.rint(
        255 * inpaint_biharmonic(image, missing, channel_axis=2 if image.ndim == 3 else None)
    )


METHODS = {"Telea": telea, "biharmonic": biharmonic, "FSR_FAST": fsr_fast, "GSVT": inpaint}


def compare(label, images, missing):
    cells, seconds = [], dict.fromkeys(METHODS, 0.0)
    for name, method in METHODS.items():
        scores = []
        for truth in images:
            damaged = truth.copy()
            damaged[missing] = 0
            result, elapsed = timed(method, damaged, missing)
            damaged[missing] = result[missing]
            scores.append(psnr(damaged, truth))
            seconds[name] += elapsed / len(images)
        cells.append(f"{name} {np.mean(scores):.2f}")
    ratio = seconds["GSVT"] / seconds["FSR_FAST"]
    print(
        f"{label}: {', '.join(cells)} dB; {seconds['GSVT']:.1f} s, {ratio:.2f} of FSR_FAST's time",
        flush=True,
    )


def masks():
    for name in ("random40", "text", "blocks16"):
        yield (
            name,
            np.array(Image.open(outside_data() / "inpainting" / f"mask_{name}.png").convert("L"))
            > 127,
        )


def kodak():
    images = [
        np.array(Image.open(path).convert("RGB"))
        for path in sorted(outside_data().glob("inpainting/kodim*"))
    ]
    for name, missing in masks():
        compare(name, images, missing)


def others():
    """Pictures that played no part in tuning."""
    data, crop = skimage.data, np.s_[100:356, 200:456]
    colour = [
        data.rocket()[crop],
        data.stereo_motorcycle()[0][crop],
        data.immunohistochemistry()[crop],
    ]
    grey = [data.brick()[crop], data.coins()[:256, :256], data.gravel()[crop]]
    shares = [
        (f"random{n}", np.random.default_rng(n).random((256, 256)) < n / 100) for n in (10, 70, 90)
    ]
    for name, missing in [*masks(), *shares]:
        compare(f"colour {name}", colour, missing)
        compare(f"grey {name}", grey, missing)


def _large_job(scratch):
    photo = read_picture((outside_data() / "formats/heif/arrow.heic").read_bytes(), "arrow").pixels
    missing = np.random.default_rng(0).integers(10, size=photo.shape[:2], dtype=np.uint8) < 4
    if scratch:
        missing = apply_strokes(np.zeros_like(missing), [Stroke(((100, 100), (2900, 3900)), 8)])
    began, first = time.perf_counter(), None
    for progress in inpaint_steps(photo, missing):
        elapsed, done = time.perf_counter() - began, progress.done
        first = first or elapsed
        if elapsed > 40:
            break
    peer = timed(biharmonic, photo, missing)[1] if scratch == "peer" else None
    return first, elapsed, done, peer


def large():
    (first, elapsed, _, _), peak = with_peak_memory(_large_job, True)
    print(
        f"12 MP, a scratch 8 wide from corner to corner: first step {first:.2f} s, all "
        f"{elapsed:.1f} s, {peak:.2f} GB"
    )
    (_, elapsed, _, peer), peer_peak = with_peak_memory(_large_job, "peer")
    print(f"  {elapsed / peer:.1f} times biharmonic's time, {peak / peer_peak:.2f} of its memory")
    (_, elapsed, done, _), peak = with_peak_memory(_large_job, False)
    print(f"12 MP, 40% missing everywhere: {done:.0%} done in {elapsed:.0f} s, {peak:.2f} GB")


if __name__ == "__main__":
    run_sections(kodak, others, large)
