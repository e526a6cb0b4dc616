import streamlit as st

from gsvt_app import scripts
from gsvt_app.components import painter
from gsvt_app.controls import choice
from gsvt_app.inpainting.inputs import choose_inputs, working_size
from gsvt_app.inpainting.results import Attempt, show_comparison, show_repair, show_why
from gsvt_app.lesson import Question, footer, heading, just_tried

METHODS = {
    "Patch groups": ("patch", "interpolation"),
    "Paper's method": ("gpg", "irnn", "apgl", "patch", "interpolation"),
}

heading(
    "Inpainting",
    "GSVT on stacks of similar patches continues the edges and texture around a hole. "
    "**It cannot invent objects.**",
)
inputs = choose_inputs()
warnings = st.container()
damage, repair = st.columns(2)

with damage:
    st.markdown(f"**Damage**: {inputs.share:.1%} of the pixels. Paint to add or erase.")
    painter(
        inputs.key,
        inputs.picture_url,
        inputs.mask_url,
        inputs.picture.size,
        inputs.strokes,
        inputs.inverted,
        inputs.keep_strokes,
    )
    st.caption(inputs.credit)

with repair:
    with st.container(horizontal=True, vertical_alignment="center"):
        method = choice("Method", list(METHODS), "method", label_visibility="collapsed")
        with warnings:
            size, quick = working_size(inputs, METHODS[method])
        clicked = st.button(
            "Repair", type="primary", icon=":material/healing:", disabled=size is None
        )
    attempt: Attempt | None = st.session_state.get("attempt")
    unasked = quick and (
        attempt is None
        or just_tried()
        or attempt.methods != METHODS[method]
        or (inputs.generated and not attempt.matches(inputs, size))
    )
    if size and (clicked or unasked):
        attempt = st.session_state["attempt"] = Attempt.begin(inputs, METHODS[method], size)
    if attempt:
        show_repair(attempt, outdated=not attempt.matches(inputs, size))
if attempt:
    show_comparison(attempt)

with st.container(key="why"):
    show_why(inputs)

sample = {"use": "Damage a clean picture and score the repair", "picture": "Astronaut"}
footer(
    "inpainting",
    [
        Question(
            "The paper treats each colour channel as one matrix. How does that compare?",
            sample | {"damage": "Random", "amount": 40, "method": "Paper's method"},
            "GPG and IRNN beat the convex APGL, as in the paper's Figure 4, but all three leave streaks "
            "and lose to plain interpolation. A whole photograph is not low rank.",
        ),
        Question(
            "Remove nine pixels in ten. Is anything left to work with?",
            sample | {"damage": "Random", "amount": 90, "method": "Patch groups"},
            "Enough for the shapes. Each patch keeps different pixels, so a group of similar ones "
            "knows much more than any one of them.",
        ),
        Question(
            "Punch holes in a brick wall. Which fill continues the mortar?",
            sample
            | {"picture": "Bricks", "damage": "Blocks", "amount": 15, "method": "Patch groups"},
            "Patch groups. Interpolation sees only the rim of a hole, while a group holds intact "
            "copies of the same pattern.",
        ),
    ],
    scripts.inpainting(inputs.sample, inputs.generated, METHODS[method], inputs.penalty),
)
