import math

import streamlit as st

from gsvt_app.samples import denoising_example
from gsvt_app.topics.overview import python_script, threshold_sweep
from gsvt_app.ui.chart import show, slider_position
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.path import STOPS
from gsvt_app.ui.penalty_controls import penalty_row
from gsvt_app.ui.window import is_narrow

heading(
    "Remove the noise, keep the signal",
    "A noisy matrix has five singular values that matter. Drag the threshold. "
    "**Which rule leaves them their true size?**",
)


@interactive
def explore() -> None:
    figure = st.container()
    penalty = penalty_row()
    example = denoising_example("Low rank", noise=1.0, seed=0)
    chosen = slider_position("threshold", highest=100.0)
    threshold = max(round(chosen), 1) if chosen else math.ceil(example.sigma[example.rank])
    with figure:
        chart = threshold_sweep(example, penalty, threshold, is_narrow())
        show(chart, "overview", "Singular values under SVT and GSVT", position="threshold")
    st.markdown(
        "To make a matrix low rank, charge a **penalty** $g$ for each singular value. The usual "
        "choice, the *nuclear norm*, charges in proportion to size, so it cuts every singular "
        "value by the same amount: singular value thresholding, **SVT**. A *nonconvex* penalty "
        "levels off, so it removes the small ones and hardly touches the large. The paper proves "
        "that this too can be done exactly, one singular value at a time: generalized singular "
        "value thresholding, **GSVT**. Here each penalty is scaled to cut at the threshold. The "
        "*error* is the distance from the noise-free matrix, as a share of its size."
    )
    show_python(python_script(penalty, threshold))


st.subheader("The path", anchor=False)
with st.grid(3, min_column_width=230, gap="xsmall"):
    for stop in STOPS[1:]:
        with st.container(gap=None):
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
