"""Repairing a picture by several methods at once."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gsvt_core import Penalty
from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture
from gsvt_core.files.pictures.masks import encode_mask, resize_mask
from gsvt_core.files.pictures.saving import savings
from gsvt_core.inpainting import Progress, inpaint_steps
from gsvt_core.metrics import psnr, relative_error

from ...ui.previews import SMALL, error_map_url, picture_url, resized
from .packed import PackedMask, PictureFile

_INTERVAL = 0.25  # the fewest seconds between previews


@dataclass(frozen=True, eq=False)
class Download:
    label: str
    ending: str  # of the file's name
    content: bytes
    note: str


@dataclass(frozen=True, eq=False)
class Repair:
    """One method's picture so far. The scores are None where there is no truth."""

    url: str
    done: float
    seconds: float
    psnr: float | None = None
    error: float | None = None
    error_map: str | None = None
    sharp_url: str | None = None  # this and the rest come with the last update
    sharp_before_url: str | None = None
    files: tuple[Download, ...] = ()


def damaged_url(picture: Picture, missing: Array) -> str:
    damaged = picture.pixels.copy()
    damaged[missing] = 0
    return picture_url(replace(picture, pixels=damaged))


def _downloads(repaired: Picture, missing: Array, source: PictureFile) -> tuple[Download, ...]:
    results = (
        Download(
            each.label if number else "Result",
            f"-repaired{each.suffix}",
            each.encode(repaired),
            f"{each.label}. {each.cost(repaired)}",
        )
        for number, each in enumerate(savings(repaired, source.content))
    )
    mask = encode_mask(missing)
    return *results, Download("Mask", "-mask.png", mask, "White where pixels were filled.")


def repair_picture(
    file: PictureFile,
    mask: PackedMask,
    size: tuple[int, int],
    methods: Sequence[str],
    penalty: Penalty | None,
    scored: bool,
) -> Iterator[dict[str, Repair]]:
    """Whichever method has had the least time goes next, so they fill in side by side."""
    picture, missing = file.open(), mask.open()
    picture = resized(picture if scored else picture.scaled_without(missing), size)
    missing = resize_mask(missing, size)
    known = picture.evidence(missing)
    runs = {
        method: inpaint_steps(
            known,
            missing,
            method=method,
            penalty=None if method == "apgl" else penalty,
            grain=not scored,  # it helps the eye, but lowers a score
        )
        for method in methods
    }
    latest: dict[str, Progress] = {}
    seconds, due = dict.fromkeys(methods, 0.0), 0.0

    def describe(method: str, final: bool) -> Repair:
        progress, truth = latest[method], picture.pixels
        shown = picture.repaired(progress.image, missing)
        extras: dict[str, Any] = {}
        if final and method == methods[0]:
            extras |= {"files": _downloads(shown, missing, file), "sharp_url": picture_url(shown)}
            extras["sharp_before_url"] = damaged_url(picture, missing) if scored else None
        if scored and (final or truth.size < 10**6):
            extras |= {
                "psnr": psnr(shown.pixels, truth),
                "error": relative_error(shown.pixels, truth),
            }
        if scored and final:
            extras["error_map"] = error_map_url(shown.pixels, truth)
        return Repair(picture_url(shown, SMALL), progress.done, seconds[method], **extras)

    while runs:
        method, began = min(runs, key=seconds.__getitem__), time.monotonic()
        if progress := next(runs[method], None):
            latest[method] = progress
        else:
            del runs[method]
        seconds[method] += (now := time.monotonic()) - began
        if now > due:
            yield {method: describe(method, final=False) for method in methods if method in latest}
            due = time.monotonic() + max(_INTERVAL, 5 * (time.monotonic() - now))
    yield {method: describe(method, final=True) for method in methods}
