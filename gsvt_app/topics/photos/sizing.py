"""Warning of a long repair, and offering a smaller working size."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from gsvt_core.files.pictures.masks import resize_mask
from gsvt_core.inpainting import estimate_seconds
from gsvt_core.inpainting.per_channel import MAX_PIXELS, SOLVERS

from ...ui import running
from ...ui.controls import remembered
from ...ui.notices import notice
from ...ui.previews import fitted
from .inputs import Inputs

_LONG_SECONDS = 30  # a repair that should take longer is not started unasked


def working_size(inputs: Inputs, methods: Sequence[str]) -> tuple[tuple[int, int] | None, bool]:
    """(the size to repair at, if it can be done; whether it is quick enough to start unasked)."""
    full, channels = inputs.picture.size, np.atleast_3d(inputs.picture.small.pixels).shape[2]
    if inputs.share in (0, 1):
        notice(
            "Paint over the damage to mark it."
            if inputs.share == 0
            else "Every pixel is marked, which leaves nothing to fill from."
        )
        return None, False

    cap = running.pool().limits.job_seconds

    def estimates() -> dict[tuple[int, int], float]:
        found, whole = {}, inputs.missing.open()
        for size in dict.fromkeys(fitted(full, side) for side in (max(full), 2048, 1024, 512, 256)):
            missing = resize_mask(whole, size)
            allowed = missing.size <= MAX_PIXELS or not SOLVERS.keys() & methods
            found[size] = (
                sum(estimate_seconds(missing, channels, each) for each in methods)
                if allowed
                else np.inf
            )
            if found[size] <= min(_LONG_SECONDS, cap):
                break
        return found

    seconds = remembered(
        "estimates", (inputs.identity, methods), lambda: inputs.picture.in_turn(estimates)
    )
    if seconds[full] <= min(_LONG_SECONDS, cap):
        return full, True
    possible = seconds[full] < cap
    reason = (
        f"At full size this takes {_duration(seconds[full])}."
        if seconds[full] < np.inf
        else "The paper's method is limited to about 1 megapixel."
    )
    if cap < seconds[full] < np.inf:
        reason += f" This server stops a job after {cap:g} seconds."
    notice(f"{reason} You can work on a smaller copy, which gives a smaller result.", "warning")
    labels = {
        f"{w}×{h}, {_duration(time)}": (w, h) for (w, h), time in seconds.items() if time < cap
    }
    chosen = st.selectbox("Working size", labels, 0 if possible else None, width=320)
    return labels.get(chosen or ""), False


def _duration(seconds: float) -> str:
    return (
        f"about {seconds / 60:.0f} minutes"
        if seconds > 100
        else f"about {max(round(seconds / 5), 1) * 5} seconds"
    )
