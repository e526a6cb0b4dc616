import streamlit as st

from gsvt_app.topics import overview
from gsvt_app.ui.controls import bench, derived
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.parts import live_scene, position_of
from gsvt_app.ui.path import STOPS, sections
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_app.ui.window import is_narrow

heading(
    "Remove the noise, keep the signal",
    "*Singular values* are the sizes of a matrix's patterns. Five of these are real. Drag the red "
    "line. **Which rule keeps them true to size?**",
)


@interactive
def explore() -> None:
    dials, figure = bench("_below")
    with dials:
        chosen = penalty_dials()
    penalty = chosen_penalty(**chosen)
    level = overview.threshold_at(position_of("threshold", highest=100.0))
    scene = live_scene(overview.scene, level=level, narrow=is_narrow(), **chosen)
    spectrum, prices = figure.columns([7, 3])
    with spectrum:
        scene.show("overview", "Singular values under SVT and GSVT", position="threshold")
    with prices:
        st.markdown(
            "Each rule charges a **penalty** g(x) for keeping a size x. **SVT**, singular value "
            "thresholding, charges in proportion: the *nuclear norm*. **GSVT**, its "
            "generalization, takes any curve. Choose one below: λ is its strength, and γ or p its "
            "shape."
        )
        scene.show("prices", "The two penalties")
    derived(overview.outcome(penalty, level))
    st.markdown(
        "A straight penalty takes the same amount off every singular value. A *nonconvex* one "
        "levels off, so it removes the small ones and hardly touches the large. The paper proves "
        "that this too can be done exactly, one singular value at a time. Here each penalty is "
        "rescaled to cut at the threshold, so λ changes only how curved it is."
    )
    show_python(overview.python_script(penalty, level))


st.header("The path", anchor=False)
with st.grid(3, min_column_width=230, border=True):
    for section, stops in sections().items():
        with st.container(gap=None):
            st.markdown(f"**{section}**")
            for stop in stops:
                if stop is not STOPS[0]:
                    st.page_link(stop.page())
                    st.caption(stop.summary)

footer(
    "overview",
    [
        Question(
            "Can any rule leave the large values entirely alone?",
            {"penalty": "MCP", "gamma": 1.5, "threshold": 37.0},
            "Yes. MCP levels off completely, so it charges nothing more for growing. Values above "
            "γ times the threshold come through unchanged.",
        ),
        Question(
            "Make the logarithm nearly straight. What does GSVT turn into?",
            {"penalty": "Logarithm", "lam": 0.1, "gamma": 0.1, "threshold": 37.0},
            "Into SVT. A straight penalty is the nuclear norm, so SVT is the special case that "
            "GSVT generalizes.",
        ),
    ],
)
