"""Why patch groups work: one group's spectrum beside the whole picture's."""

import numpy as np
import streamlit as st

from gsvt_core.checks import Array
from gsvt_core.inpainting.insight import Group, group_under, rank_for_error, spectrum

from ...lesson.charts import Chart, line, log_axis
from ...lesson.spectra import RANKS
from ...lesson.style import SOLVERS, Look
from ...lesson.wording import plain
from ...ui.blocks import section, verdict
from ...ui.canvas import point_picker
from ...ui.controls import remembered
from ...ui.notices import notice
from ...ui.parts import show
from ...ui.previews import fitted, resized
from .inputs import Inputs


def show_why(inputs: Inputs) -> None:
    section(
        "Why patches, and not the whole picture?",
        """
        The paper treats each colour of a photograph as one matrix, and completes it. Choose
        *Paper's method* above to see that. It leaves streaks, because a whole photograph needs many
        patterns.

        The default, *Patch groups*, is not in the paper, but it uses the same step. It starts from
        a rough fill. It cuts the picture into small overlapping squares, the *patches*, and for
        each one gathers those that look most like it. Written as the rows of a matrix, such a group
        has a very low rank. So it thresholds the group's singular values, puts the patches back,
        averages them where they overlap, restores the known pixels, and repeats.

        **Click a point** in the picture to see its group, beside the whole picture's singular
        values.
        """,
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
            "For an error of 4 grey levels a pixel, on a scale of 255, the whole picture needs "
            f"**rank {ranks[0]}**. This group needs only its average patch plus **rank "
            f"{ranks[1]}**."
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
