"""Sample data. assets/samples/CREDITS.md gives the sources of the pictures.

Each function imports its own libraries, because the lesson reads the credits with NumPy alone.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from gsvt_core.files.pictures import Picture
    from gsvt_core.ratings import Ratings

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

FLAWED = {
    name: Sample(ASSETS / "samples" / file, credit)
    for name, file, credit in [
        ("Date stamp", "date-stamp.jpg", "Rachel Michetti, CC0, with a date added"),
        ("Old print", "old-print.jpg", "Eileen Collins, by NASA, public domain, with damage added"),
        (
            "Dusty scan",
            "dusty-scan.jpg",
            "Lav Varshney, CC0, with damage added. Try finding the dust",
        ),
        ("Launch pad", "launch-pad.jpg", "SpaceX, public domain. Try removing a mast"),
        ("Fence", "fence.jpg", "a drawing, with textures by linolafett and CC0Textures, CC0"),
    ]
}
"""Each has something worth removing."""


@cache
def load_sample(name: str) -> "Picture":
    """Return one of the `SAMPLES`, such as "Camera", as a picture with its `pixels`."""
    from gsvt_core.files.pictures import read_picture

    return read_picture(SAMPLES[name].path.read_bytes(), name)


@cache
def stored_result(name: str) -> dict[str, Any]:
    """What `gsvt reproduce NAME` wrote."""
    return json.loads((ASSETS / "results" / f"{name}.json").read_text("utf-8"))


def sample_ratings() -> "Ratings":
    """Return 24,000 made-up ratings of 300 items by 400 users."""
    from gsvt_core.ratings.synthetic import synthetic_ratings

    return synthetic_ratings(400, 300, 24_000, np.random.default_rng(2015))


PENGUINS_CREDIT = (
    "Palmer penguins, by Gorman, Horst and Hill, CC0. A tenth of the measurements is removed."
)


@cache
def sample_penguins() -> bytes:
    """The real table has almost no gaps, so some are made. Two unmeasured birds are left out."""
    import pandas as pd

    file = ASSETS / "samples" / "penguins.csv"
    birds = pd.read_csv(file, dtype=str).dropna(subset="body_mass_g").drop(columns="year")
    measured = [name for name in birds if name.endswith(("_mm", "_g"))]
    hidden = np.random.default_rng(2015).random((len(birds), len(measured))) < 0.1
    birds[measured] = birds[measured].mask(hidden)
    return birds.to_csv(index=False, lineterminator="\n").encode()


@cache
def sample_table(related: bool = True) -> bytes:
    """Made-up weather stations, whose columns follow two hidden factors or are unrelated."""
    import pandas as pd

    rng, stations = np.random.default_rng(2015), 60
    columns = {  # mean, spread, and dependence on height and on dampness
        "Altitude (m)": (900, 300, 1.0, 0.0),
        "Temperature (°C)": (9, 2.5, -0.95, -0.2),
        "Pressure (hPa)": (910, 30, -1.0, 0.05),
        "Rain (mm)": (1100, 250, 0.4, 0.9),
        "Humidity (%)": (72, 6, -0.1, 1.0),
        "Sunshine (h)": (1800, 220, 0.3, -0.9),
        "Frost (days)": (110, 28, 0.9, 0.35),
        "Wind (km/h)": (16, 4, 0.75, 0.6),
    }
    facts = np.array(list(columns.values()))
    scores = rng.standard_normal((stations, 2)) @ facts[:, 2:].T
    noise = rng.standard_normal(scores.shape)
    values = facts[:, 0] + facts[:, 1] * (scores + 0.12 * noise if related else noise)
    values[rng.random(values.shape) < 0.15] = np.nan
    names = pd.Index([f"Station {number + 1}" for number in range(stations)], name="Station")
    table = pd.DataFrame(values, names, list(columns))
    return table.to_csv(float_format="%.1f", lineterminator="\n").encode()
