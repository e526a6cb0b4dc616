"""The sample pictures. assets/samples/CREDITS.md gives their sources."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

from gsvt_core.files.pictures import Picture, read_picture

from .locations import ASSETS


@dataclass(frozen=True)
class Sample:
    path: Path
    credit: str


SAMPLES = {
    name: Sample(ASSETS / "samples" / f"{name.lower()}.png", credit)
    for name, credit in {
        "Astronaut": "Eileen Collins, by NASA, public domain",
        "Coffee": "Rachel Michetti, CC0",
        "Cat": "Stéfan van der Walt, CC0",
        "Rocket": "SpaceX, public domain",
        "Camera": "Lav Varshney, CC0",
        "Bricks": "CC0Textures, CC0",
    }.items()
}


@cache
def load_sample(name: str) -> Picture:
    return read_picture(SAMPLES[name].path.read_bytes(), name)
