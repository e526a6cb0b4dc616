"""The mask beside its repair."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ...ui import running
from ...ui.notices import notice
from .editor import show_marker
from .inputs import Inputs
from .own_photo import slot
from .results import Attempt, show_repair
from .sizing import working_size


def show_panes(
    inputs: Inputs, columns: Sequence[DeltaGenerator], panel: DeltaGenerator
) -> Attempt | None:
    """The pictures go in the two `columns`, and the button that starts a repair in `panel`."""
    methods = inputs.methods
    damage, repair = (column.container(gap="xsmall") for column in columns)

    with damage:
        show_marker(inputs)
        st.caption(
            f"The magenta pixels are missing: {inputs.share:.1%} of the picture. {inputs.credit}"
        )

    with repair:
        size, quick = working_size(inputs, methods)
        clicked = panel.button(
            "Repair", type="primary", icon=":material/healing:", disabled=not size
        )
        kept = slot("attempt", inputs.sample)
        attempt: Attempt | None = st.session_state.get(kept)
        if attempt and attempt.photo is not inputs.photo:
            running.pool().cancel(attempt.job)
            attempt = st.session_state[kept] = None
        # A sample follows its controls. A visitor's own work waits for Repair or a change of
        # method.
        switched = attempt and attempt.methods != methods
        stale_sample = inputs.generated and not (attempt and attempt.matches(inputs, size))
        if size and (clicked or (quick and (switched or stale_sample))):
            attempt = st.session_state[kept] = Attempt.begin(inputs, methods, size)
        if attempt:
            show_repair(attempt, outdated=not attempt.matches(inputs, size))
        elif size:
            notice("Press Repair when all the damage is marked.")
    return attempt
