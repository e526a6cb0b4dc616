import streamlit as st

from gsvt_app.samples import SAMPLES, denoising_example
from gsvt_app.topics.thresholding import denoising
from gsvt_app.topics.thresholding.counterexample import weighted_counterexample
from gsvt_app.ui.controls import bench, choice, derived, seed_input, slider
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials

heading(
    "Thresholding a matrix",
    r"GSVT applies Prox to each singular value of $B = U \Sigma V^T$. The *rank* is how many are "
    "left. **What does each rule do to those it keeps?**",
)


@interactive
def explore() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        source = choice("Matrix B", ["Low rank", "Picture", "Pure noise"], "matrix")
        only_noise, explained = source == "Pure noise", "In units of the matrix's own spread."
        noise = slider(
            "Noise", "added_noise", 0.8, (0.0, 2.0, 0.05), disabled=only_noise, help=explained
        )
        with st.popover("Seed", icon=":material/casino:"):
            seed = seed_input("matrix_seed")
    dials, figure = bench("_below")
    with dials:
        keep = slider("Rank to keep", "keep", 5, (1, 60, 1))
        chosen = penalty_dials()
    penalty = chosen_penalty(**chosen)
    scene = live_scene(
        denoising.scene, source=source, keep=keep, added_noise=noise, seed=seed, **chosen
    )
    with figure:
        scene.show("matrices", "The matrix before and after")
        scene.show("spectrum", "Singular values before and after")
    derived(denoising.outcome(denoising_example(source, noise, seed), penalty, keep))
    credit = f" Picture: {SAMPLES['Camera'].credit}." if source == "Picture" else ""
    st.caption(
        "Each operator is scaled so that its threshold is the dotted line. "
        f"Errors are distances from {'B' if only_noise else 'the truth'}, as a share of its "
        f"size.{credit}"
    )
    show_python(denoising.python_script(penalty, source, noise, seed, keep))


with st.container(key="second_figure"):
    interactive(weighted_counterexample)

footer(
    "thresholding",
    [
        Question(
            "Keep rank 30 of a noisy photograph. Is less shrinkage always better?",
            {"matrix": "Picture", "keep": 30, "added_noise": 0.8, "penalty": "MCP", "gamma": 1.0},
            "No. Here most of the kept singular values are largely noise. SVT damps them, while a "
            "hard threshold keeps them whole. Lower the rank to 8 and the order reverses.",
        ),
        Question(
            "How much of pure noise does rank 5 keep?",
            {"matrix": "Pure noise", "keep": 5},
            "Very little: the error is near 90%. Its singular values fall slowly with no gap, so "
            "no penalty can compress it. Low rank is a property of the data, not of the method.",
        ),
        Question(
            "Swap the two weights. Does the naive formula still fail?",
            {"w1": 0.25, "w2": 0.5},
            "No. With the smaller weight on the larger singular value, shrinking keeps their "
            "order. The slopes of a penalty that levels off are always like this.",
            shows="counterexample",
        ),
    ],
)
