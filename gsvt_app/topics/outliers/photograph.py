"""Robust PCA on real data: a photograph with scattered specks."""

from functools import cache

import numpy as np

from gsvt_core import L1
from gsvt_core.checks import Array
from gsvt_core.metrics import relative_error
from gsvt_core.observations import Observations
from gsvt_core.robust import robust_states

from ...lesson.controls import (
    Settings,
    Slider,
)
from ...lesson.figure import Figure, View
from ...lesson.matrices import Matrices, MatrixPicture
from ...lesson.pictures import sample_pixels
from ...samples import SAMPLES

SAMPLE, _SIDE = "Camera", 64


@cache
def pictures(per_cent: int) -> dict[str, Array]:
    grey = sample_pixels(SAMPLE).reshape(_SIDE, 4, _SIDE, 4).mean(axis=(1, 3)) / 255
    specks = np.random.default_rng(0).random(grey.shape) < per_cent / 100
    spoilt = np.where(specks, 1 - np.round(grey), grey)  # white on dark, and black on light
    found = {"Photograph": grey, "With specks": spoilt}
    *_, convex = robust_states(Observations.read(spoilt), L1())
    *_, ours = robust_states(Observations.read(spoilt))
    return found | {"Convex": convex.to_array(), "robust_pca": ours.to_array()}


def _errors(per_cent: int) -> dict[str, float]:
    truth = pictures(per_cent)["Photograph"]
    return {name: relative_error(each, truth) for name, each in pictures(per_cent).items()}


def draw(settings: Settings) -> View:
    errors = _errors(per_cent := settings.specks_share)
    shown = [
        MatrixPicture(name, each, f"error {errors[name]:.1%}" * bool(errors[name]), grey=True)
        for name, each in pictures(per_cent).items()
    ]
    alt = "A photograph, the same with specks, and its repair by each method."
    credit = f"Picture: {SAMPLES[SAMPLE].credit}."
    return View({"specks": Matrices(shown, 1.0, alt, side=230)}, outcome(per_cent), credit)


def outcome(per_cent: int) -> str:
    _, spoilt, convex, ours = _errors(per_cent).values()
    if f"{convex:.1%}" == f"{ours:.1%}":
        return f"**The two do equally well**: each takes the error from {spoilt:.1%} to {ours:.1%}."
    return (
        f"**{'The convex method' if convex < ours else '`robust_pca`'} does better here.** From "
        f"an error of {spoilt:.1%}, it reaches {min(convex, ours):.1%}, and the other "
        f"{max(convex, ours):.1%}."
    )


FIGURE = Figure(
    "photograph",
    "**Add more specks. Which method keeps the thin tripod?**",
    [Slider("specks_share", "Specks", 6, (2, 30, 2), "%")],
    ["specks"],
    draw,
)
