"""Why patch groups work: one group's singular values beside the whole picture's."""

from functools import cache, partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gsvt_core.checks import Array
from gsvt_core.inpainting.insight import Group, group_under, rank_for_error, spectrum
from gsvt_core.inpainting.recipes import SPECKS

from ...lesson.charts import Chart, Grip, Move, Spec, line, log_axis
from ...lesson.colouring import png_url
from ...lesson.controls import Choice, Settings, Slider
from ...lesson.figure import Figure, Part, View
from ...lesson.pictures import Gallery, Photograph, jpeg_of, picture_file, sample_pixels
from ...lesson.spectra import RANKS
from ...lesson.style import GREY, SOLVERS, Look
from ...lesson.wording import plain
from ...samples import SAMPLES

_SIDE = 256  # of every sample
_PLACES = 0, _SIDE - 1, 1
_UPSIDE_DOWN = 0, _SIDE - 1, -1  # rows run downwards, so the up arrow lowers their number
ERROR = 4  # in grey levels a pixel, which the eye hardly sees
_RANDOM_GROUPS = 21
_PICTURES = {
    name: picture_file(f"{name}.jpg", partial(jpeg_of, SAMPLES[name].path))
    for name in ("Astronaut", "Bricks", "Camera")
}


@cache
def whole_spectrum(name: str) -> Array:
    return spectrum(np.atleast_3d(sample_pixels(name)).mean(axis=2))


@cache
def random_spectrum(name: str) -> Array:
    """Of as many patches from anywhere in the picture: the median over some such groups."""
    pixels, count = np.atleast_3d(sample_pixels(name)), SPECKS.neighbours
    patches = sliding_window_view(pixels, (SPECKS.patch, SPECKS.patch), axis=(0, 1))
    places = np.random.default_rng(0).integers(len(patches), size=(_RANDOM_GROUPS, 2, count))
    return np.median([spectrum(patches[y, x].reshape(count, -1)) for y, x in places], axis=0)


def group_of(settings: Settings) -> Group:
    return group_under(sample_pixels(settings.patches_of), settings.patch_y, settings.patch_x)


def draw(settings: Settings) -> View:
    name, group = settings.patches_of, group_of(settings)
    spectra = {
        "whole picture": whole_spectrum(name),
        "similar patches": spectrum(group.matrix),
        "patches from anywhere": random_spectrum(name),
    }
    whole, similar, unrelated = (rank_for_error(each, ERROR) for each in spectra.values())
    said = (
        f"These {len(group.rows)} similar patches need their average plus **rank {similar}**, for "
        "an "
        f"error of {ERROR} grey levels in 255. As many patches from anywhere in the picture "
        f"typically need rank {unrelated}, and the whole picture needs rank {whole}."
    )
    patches = Photograph(f"The {len(group.rows)} patches, enlarged", png_url(_sheet(group)))
    parts: dict[str, Part] = {
        "picker": _picker(name, (settings.patch_x, settings.patch_y), group),
        "group": Gallery([patches], "The patches of the group, side by side."),
        "spectra": _spectra(spectra, plain(said)),
    }
    return View(parts, said, f"Picture: {SAMPLES[name].credit}.")


def _picker(name: str, point: tuple[int, int], group: Group) -> Chart:
    corners = group.side * np.array([[0, 1, 1, 0, 0, np.nan], [0, 0, 1, 1, 0, np.nan]])
    x, y = group.cols[:, None] + corners[0], group.rows[:, None] + corners[1]
    picture: Spec = {"source": _PICTURES[name], "layer": "below"}
    picture |= {"xref": "x", "yref": "y", "x": 0, "y": 0, "sizex": _SIDE, "sizey": _SIDE}
    bare: Spec = {"visible": False, "constrain": "domain"}
    moves = [Move("patch_x", "x", point[0], _PLACES), Move("patch_y", "y", point[1], _UPSIDE_DOWN)]
    return Chart(
        [line(x, y, Look("similar patches", "#FFE600"), 1, hoverinfo="skip")],
        "The picture, with the patches that are most like the chosen one outlined.",
        xaxis=bare | {"range": [0, _SIDE]},
        yaxis=bare | {"range": [_SIDE, 0], "scaleanchor": "x"},
        images=[picture],
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        showlegend=False,
        height=330,
    ).handled_by(Grip("The chosen patch", point, moves))


def _sheet(group: Group) -> Array:
    """The patches in a square, with a grey line round each."""
    patches = group.matrix.reshape(len(group.rows), group.side, group.side, -1)
    across = int(np.ceil(np.sqrt(len(patches))))
    margins = [(0, across**2 - len(patches)), (0, 1), (0, 1), (0, 0)]
    framed = np.pad(patches, margins, constant_values=128)
    sheet = np.vstack([np.hstack(list(row)) for row in np.split(framed, across)]).astype(np.uint8)
    return np.broadcast_to(sheet, (*sheet.shape[:2], 3)).repeat(6, axis=0).repeat(6, axis=1)


def _spectra(spectra: dict[str, Array], finding: str) -> Chart:
    styles = (SOLVERS["gpg"].colour, "dash"), (SOLVERS["patch"].colour, "solid"), (GREY, "dot")
    traces = [
        line(np.arange(1, 31), np.maximum(values[:30], 0.01), Look(name, *style))
        for (name, values), style in zip(spectra.items(), styles, strict=True)
    ]
    return Chart(
        traces,
        finding,
        xaxis=RANKS | {"range": [0, 31]},
        yaxis=log_axis("size a pixel, in grey levels", [0.01, 100], range=[-2.1, 2]),
        height=330,
    )


FIGURE = Figure(
    "patches",
    "**Drag the ring over the picture. Where does a group need the fewest patterns?**",
    [
        Choice("patches_of", "Picture", "Astronaut", list(_PICTURES)),
        Slider("patch_x", "", _SIDE // 4, _PLACES),
        Slider("patch_y", "", 2 * _SIDE // 3, _PLACES),
    ],
    [{"picker": 4, "group": 3, "spectra": 5}],
    draw,
)
