"""Patch-group GSVT beside OpenCV's Telea and FSR_FAST and scikit-image's biharmonic."""

import time

import cv2
import numpy as np
import skimage.data
from common import outside_data, run_sections, timed, with_peak_memory
from oracles import detail
from PIL import Image
from scipy import ndimage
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


def _varied_pictures():
    """Fine patterns and ordinary scenes, by name. Those in `textures/` are cropped alike."""
    data, (down, across) = skimage.data, np.mgrid[:256, :256]
    shading = 0.6 + 0.4 * ndimage.gaussian_filter(data.camera()[::2, ::2] / 255, 3)
    patterns = {
        "pinstripes": np.sin((down + 0.3 * across) * 2.4),
        "halftone": np.tanh(2 * np.cos((down + across) * 0.9) * np.cos((down - across) * 0.9)),
        "rings": np.cos(((down - 128) ** 2 + (across - 128) ** 2) / 170),
    }
    for name, pattern in patterns.items():
        grain = np.random.default_rng(0).normal(0, 2, pattern.shape)
        yield name, np.clip(shading * (140 + 80 * pattern) + grain, 0, 255).astype(np.uint8)
    for name in ("grass", "gravel", "brick", "moon", "retina", "hubble_deep_field", "rocket"):
        yield name, getattr(data, name)()[150:406, 200:456]
    yield "page", data.page()[:, :256]
    for path in sorted(outside_data().glob("textures/*")):
        yield path.stem, np.array(Image.open(path))[-256:, -256:]


def varied():
    for share in (0.5, 0.8):
        leads = {}
        for name, truth in _varied_pictures():
            missing = np.random.default_rng(1).random(truth.shape[:2]) < share
            damaged = truth.copy()
            damaged[missing] = 0
            ours, theirs = (psnr(fill(damaged, missing), truth) for fill in (inpaint, fsr_fast))
            leads[name] = ours - theirs
            print(f"  {name}: {ours:.2f} dB, FSR_FAST {theirs:.2f}", flush=True)
        worst = min(leads, key=leads.get)
        print(
            f"{share:.0%} missing, {len(leads)} pictures: ahead by "
            f"{np.mean(list(leads.values())):.2f} dB on average, and by "
            f"{leads[worst]:.2f} on the worst, {worst}"
        )


def strokes(widths=(8, 12, 16, 20, 30, 40, 80), **options):
    """The detail along the middle of a stroke, as a share of the truth's."""
    data, crop = skimage.data, np.s_[256:512, 256:512]
    grainy = data.moon()[crop] + np.random.default_rng(0).normal(0, 5, (256, 256))
    pictures = {name: getattr(data, name)()[crop] for name in ("grass", "gravel", "brick")}
    pictures |= {"fur": data.chelsea()[:256, :256], "film grain": np.clip(grainy, 0, 255)}
    for name, truth in pictures.items():
        cells = []
        for width in widths:
            missing = apply_strokes(
                np.zeros((256, 256), bool), [Stroke(((60, 60), (190, 200)), width)]
            )
            middle = ndimage.distance_transform_edt(missing) > width / 4
            kept = detail(inpaint(truth, missing, **options), middle) / detail(truth, middle)
            cells.append(f"{width}: {kept:.0%}")
        print(f"{name}, by width: {', '.join(cells)}", flush=True)


def grain():
    strokes((4, 8, 12), grain=True)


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
    run_sections(kodak, others, varied, strokes, grain, large)
