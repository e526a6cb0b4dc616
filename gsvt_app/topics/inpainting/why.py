"""Why patch groups work: one group's spectrum beside the whole picture's."""

import numpy as np
import streamlit as st

from gsvt_core.checks import Array
from gsvt_core.inpainting.insight import Group, group_under, rank_for_error, spectrum

from ...ui.canvas import point_picker
from ...ui.controls import remembered
from ...ui.figure import Chart, line, log_axis
from ...ui.lesson import verdict
from ...ui.notices import notice
from ...ui.parts import show
from ...ui.previews import fitted, resized
from ...ui.spectra import RANKS
from ...ui.style import SOLVERS, Look
from ...ui.wording import plain
from .inputs import Inputs


def show_why(inputs: Inputs) -> None:
    st.header("Why patches, and not the whole picture?", anchor=False)
    st.markdown(
        "A matrix can be completed when few of its singular values matter. **Click a point** to "
        "stack the patches most like it, one a row, and compare that stack with the whole picture."
    )
    picture, (width, height) = inputs.picture.small, inputs.picture.small.size
    picked_on, (x, y) = st.session_state.get("picked", (None, (0, 0)))
    x, y = (
        (min(int(x), width - 1), min(int(y), height - 1))
        if picked_on == inputs.key
        else (width // 4, 2 * height // 3)
    )
    try:
        group = group_under(picture.pixels, y, x)
    except ValueError:
        notice("This picture is too small for patch groups.")
        return

    peak = np.iinfo(picture.pixels.dtype).max

    def whole() -> Array:
        return spectrum(
            np.atleast_3d(resized(picture, fitted(picture.size, 512)).pixels).mean(axis=2) / peak
        )

    def keep(point: list[float] | None) -> None:
        st.session_state["picked"] = inputs.key, point or (x, y)

    left, right = st.columns(2)
    with left:
        boxes = [
            (int(col), int(row), group.side)
            for row, col in zip(group.rows, group.cols, strict=True)
        ]
        point_picker("picker", inputs.picture.url, picture.size, (x, y), boxes, keep)
        st.image(
            _enlarged(group, peak),
            f"The {len(boxes)} patches, enlarged",
            "stretch",
            alt="The patches",
        )
        if picture.size != inputs.picture.size:
            st.caption(f"Taken from a {width}×{height} copy.")
    with right:
        spectra = remembered("whole_spectrum", inputs.key, whole), spectrum(group.matrix / peak)
        ranks = [rank_for_error(each, 4 / 255) for each in spectra]
        finding = (
            f"To come within 4 grey levels of 255, the whole picture needs **rank {ranks[0]}**. "
            f"This group needs its mean patch and **rank {ranks[1]}**."
        )
        show(picture_against_group(*spectra), "why_spectra", plain(finding))
        verdict(finding, "patches")


def _enlarged(group: Group, peak: int) -> Array:
    channels = group.matrix.shape[1] // group.side**2
    patches = group.matrix.reshape(2, -1, group.side, group.side, channels)
    framed = np.pad(
        patches * (255 / peak), [(0, 0), (0, 0), (0, 1), (0, 1), (0, 0)], constant_values=128
    )
    sheet = np.vstack([np.hstack(row) for row in framed]).astype(np.uint8)
    return sheet.repeat(6, axis=0).repeat(6, axis=1).squeeze()


def picture_against_group(whole: Array, group: Array) -> Chart:
    traces = [
        line(
            np.arange(1, len(values) + 1),
            np.maximum(255 * values, 0.01),
            look,
            mode="lines+markers",
        )
        for values, look in (
            (whole[:60], Look("whole picture", SOLVERS["gpg"].colour, "dash")),
            (group[:-1], Look("patch group", SOLVERS["patch"].colour)),
        )
    ]
    return Chart(traces, xaxis=RANKS, yaxis=log_axis("size a pixel, in grey levels"))
