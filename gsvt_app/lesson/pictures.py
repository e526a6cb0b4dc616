"""Photographs in a figure, and the samples that figures are drawn from."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import ClassVar

from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, add_noise, noisy_low_rank, pure_noise

from ..samples import load_sample
from .charts import Spec
from .prepared import prepared

_JPEG_QUALITY = 92  # at which the streaks of a poor repair are still plain to see

PICTURE_FILES: dict[str, Callable[[], bytes]] = {}
"""The pictures that a host serves beside its scripts, by name, so that no view has to hold them."""


def picture_file(name: str, make: Callable[[], bytes]) -> str:
    """Enter a picture, and return its name. Only a host calls `make`, so it may use any library."""
    PICTURE_FILES[name] = cache(make)
    return name


def jpeg_of(path: Path) -> bytes:
    from PIL import Image

    with Image.open(path) as image:
        image.save(file := io.BytesIO(), "JPEG", quality=_JPEG_QUALITY, subsampling=0)
    return file.getvalue()


@dataclass(frozen=True)
class Photograph:
    """`source` is a data URL, or a name from `picture_file`. It may be a strip of squares."""

    title: str
    source: str
    place: int = 0
    of: int = 1


@dataclass(frozen=True)
class Gallery:
    photographs: Sequence[Photograph]
    alt: str
    side: int = 260
    kind: ClassVar[str] = "gallery"

    def to_dict(self) -> Spec:
        return vars(self) | {"photographs": [vars(each) for each in self.photographs]}


@prepared(["Camera", "Astronaut", "Bricks"])
def sample_pixels(name: str) -> Array:
    return load_sample(name).pixels


@lru_cache(maxsize=16)
def denoising_example(source: str, noise: float, seed: int) -> Denoising:
    if source == "Picture":
        return add_noise(sample_pixels("Camera") / 255, noise, seed)
    return pure_noise(seed) if source == "Pure noise" else noisy_low_rank(noise, seed)
