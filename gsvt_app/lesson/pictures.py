"""Photographs in a figure, and the samples that figures are drawn from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from gsvt_core.checks import Array
from gsvt_core.experiments.denoising import Denoising, add_noise, noisy_low_rank, pure_noise

from ..samples import load_sample
from .charts import Spec
from .prepared import prepared


@dataclass(frozen=True)
class Photograph:
    """`source` is a data URL or a path under assets/. It may be a strip of square pictures."""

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
