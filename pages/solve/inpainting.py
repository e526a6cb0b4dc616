import streamlit as st

from gsvt_app.topics.inpainting.inputs import choose_inputs, slot
from gsvt_app.topics.inpainting.results import Attempt, show_comparison, show_repair
from gsvt_app.topics.inpainting.script import python_script
from gsvt_app.topics.inpainting.sizing import working_size
from gsvt_app.topics.inpainting.why import show_why
from gsvt_app.ui import running
from gsvt_app.ui.canvas import painter
from gsvt_app.ui.controls import choice
from gsvt_app.ui.lesson import Question, footer, heading, just_tried, show_python
from gsvt_app.ui.notices import notice

METHODS = {
    "Patch groups": ("patch", "interpolation"),
    "Paper's method": ("gpg", "irnn", "apgl", "patch", "interpolation"),
}

heading(
    "Inpainting",
    "GSVT on stacks of similar patches continues the edges and texture around a hole. "
    "**It cannot invent objects.**",
)
toolbar = st.container(horizontal=True, vertical_alignment="center")
inputs = choose_inputs(toolbar)
with toolbar:
    methods = METHODS[choice("Method", list(METHODS), "method", label_visibility="collapsed")]
damage, repair = (column.container(gap="xsmall") for column in st.columns(2))

with damage:
    painter(
        inputs.key,
        inputs.picture.url,
        inputs.mask_url,
        inputs.picture.size,
        inputs.strokes,
        inputs.inverted,
        inputs.keep_strokes,
    )
    st.caption(f"Magenta is missing: {inputs.share:.1%} of the pixels. {inputs.credit}")

with repair:
    size, quick = working_size(inputs, methods)
    clicked = toolbar.button("Repair", type="primary", icon=":material/healing:", disabled=not size)
    kept = slot("attempt", inputs.sample)
    attempt: Attempt | None = st.session_state.get(kept)
    if attempt and attempt.picture_key != inputs.key:
        running.pool().cancel(attempt.job)
        attempt = st.session_state[kept] = None
    # A sample follows its controls. A visitor's own work waits for Repair or a change of method.
    switched = attempt and attempt.methods != methods
    stale_sample = inputs.generated and not (attempt and attempt.matches(inputs, size))
    if size and (clicked or (quick and (switched or stale_sample or just_tried()))):
        attempt = st.session_state[kept] = Attempt.begin(inputs, methods, size)
    if attempt:
        show_repair(attempt, outdated=not attempt.matches(inputs, size))
    elif size:
        notice("Press Repair when all the damage is marked.")
if attempt:
    show_comparison(attempt)

with st.container(key="why"):
    show_why(inputs)
show_python(python_script(inputs.sample, inputs.generated, methods, inputs.penalty))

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
            "GPG and IRNN beat the convex APGL, as in the paper's Figure 4, but all three leave "
            "streaks and lose to plain interpolation. A whole photograph is not low rank.",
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
