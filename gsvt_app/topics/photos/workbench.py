"""The top of the Inpainting page in the served app, where pictures are damaged and repaired."""

import streamlit as st

from ...lesson.page import Page
from ...ui.blocks import figure, heading, show_python
from .editor import show_editor
from .inputs import choose_inputs, choose_use
from .panes import show_panes
from .results import show_comparison
from .script import python_script


def show_workbench(page: Page) -> None:
    with st.container(key="masthead", gap="xsmall"):
        heading(page.title, page.lead)
        toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
    with toolbar:
        scored = choose_use()

    attempt = None
    if scored:
        task = (
            "**Drag across the repair to compare it with the damage. Then paint a hole of your "
            "own.**"
        )
        with figure("repair", task, clears=["strokes"]):
            notices = st.container()
            *columns, side = st.columns([5, 5, 3.2])
            panel = side.container(gap="xsmall")
            with notices:
                inputs = choose_inputs(panel, scored)
            attempt = show_panes(inputs, columns, panel)
    elif (inputs := choose_inputs(toolbar, scored)).editing:
        show_editor(inputs)
        st.caption(f"{page.lead} {inputs.credit}")
    else:
        attempt = show_panes(inputs, st.columns(2), toolbar)
    if attempt:
        show_comparison(attempt)
    damage, methods = inputs.generated, inputs.methods
    show_python(python_script(inputs.sample, damage, methods, inputs.penalty, grain=not scored))
