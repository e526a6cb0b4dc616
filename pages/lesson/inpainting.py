import streamlit as st

from gsvt_app.topics.inpainting.removal import show_removal
from gsvt_app.topics.photos.editor import show_editor
from gsvt_app.topics.photos.inputs import choose_inputs, choose_use
from gsvt_app.topics.photos.panes import show_panes
from gsvt_app.topics.photos.results import show_comparison
from gsvt_app.topics.photos.script import python_script
from gsvt_app.topics.photos.why import show_why
from gsvt_app.ui.blocks import figure, footer, heading, show_python
from gsvt_app.ui.exercises import Question

LEAD = (
    "A photograph with missing pixels is a completion problem. Stacks of similar patches have a "
    "low rank, so GSVT on them continues the edges and texture around a hole. **It cannot invent "
    "objects.**"
)

with st.container(key="masthead", gap="xsmall"):
    heading("Inpainting", LEAD)
    toolbar = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
with toolbar:
    scored = choose_use()

attempt = None
if scored:
    task = (
        "**Drag across the repair to compare it with the damage. Then paint a hole of your own.**"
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
    st.caption(f"{LEAD} {inputs.credit}")
else:
    attempt = show_panes(inputs, st.columns(2), toolbar)
if attempt:
    show_comparison(attempt)

with st.container(key="why"):
    show_why(inputs)
    show_removal()
show_python(python_script(inputs.sample, inputs.generated, inputs.methods, inputs.penalty))

sample = {
    "use": "Damage and score", "picture": "Astronaut", "invert": False, "grow": 0,
    "own_shape": False,
}  # fmt: skip
footer(
    "inpainting",
    [
        Question(
            "The paper treats each colour channel as one matrix. How does that compare?",
            sample | {"damage": "Random", "amount": 40, "method": "Paper's method"},
            "GPG and IRNN beat APGL, the solver for the nuclear norm, as in the paper's Figure 4, "
            "but all three leave streaks and lose to plain interpolation. A whole photograph is "
            "not low rank.",
            clears=("strokes",),
        ),
        Question(
            "Remove nine pixels in ten. Is anything left to work with?",
            sample | {"damage": "Random", "amount": 90, "method": "Patch groups"},
            "Enough for the shapes. Each patch keeps different pixels, so a group of similar ones "
            "knows much more than any one of them.",
            clears=("strokes",),
        ),
        Question(
            "Punch holes in a brick wall. Which fill continues the mortar?",
            sample
            | {"picture": "Bricks", "damage": "Blocks", "amount": 15, "method": "Patch groups"},
            "Patch groups. Interpolation sees only the rim of a hole, while a group holds intact "
            "copies of the same pattern.",
            clears=("strokes",),
        ),
    ],
)
