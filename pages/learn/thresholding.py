import streamlit as st

from gsvt_app.samples import SAMPLES, denoising_example
from gsvt_app.topics.thresholding.counterexample import weighted_counterexample
from gsvt_app.topics.thresholding.denoising import before_and_after, python_script
from gsvt_app.ui.chart import show
from gsvt_app.ui.controls import choice, seed_input, slider
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.penalty_controls import penalty_row
from gsvt_app.ui.previews import matrix_url
from gsvt_core import L1
from gsvt_core.experiments.denoising import shrink_at

heading(
    "Thresholding a matrix",
    r"GSVT applies Prox to each singular value of $B = U \Sigma V^T$. Both results have the same "
    "rank. **Why is one of them paler?**",
)


@interactive
def explore() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        source = choice("Matrix B", ["Low rank", "Picture", "Pure noise"], "matrix")
        rank = slider("Rank to keep", "keep", 5, (1, 60, 1))
        only_noise, explained = source == "Pure noise", "In units of the matrix's own spread."
        noise = slider(
            "Noise", "added_noise", 0.8, (0.0, 2.0, 0.05), disabled=only_noise, help=explained
        )
        with st.popover("Seed", icon=":material/casino:"):
            seed = seed_input("matrix_seed")
    pictures, spectrum = st.grid(4, min_column_width=140), st.container()
    penalty = penalty_row()

    example = denoising_example(source, noise, seed)
    threshold = max(example.sigma[rank], 1e-12)
    convex, nonconvex = (shrink_at(example.sigma, g, threshold) for g in (L1(), penalty))
    panels = (
        {"B, all noise": example.noisy}
        if only_noise
        else {
            "Truth": example.truth,
            f"B: error {example.error(example.sigma):.1%}": example.noisy,
        }
    )
    for name, shrunk in (("SVT", convex), ("GSVT", nonconvex)):
        panels[f"{name}: error {example.error(shrunk):.1%}"] = example.rebuild(shrunk)
    for label, matrix in panels.items():
        url = matrix_url(matrix, example.truth, grey=source == "Picture")
        with pictures.container(gap="xxsmall"):
            st.markdown(f"**{label}**")
            st.image(url, width=190, alt=label)
    with spectrum:
        chart = before_and_after(example, penalty, convex, nonconvex, rank)
        show(chart, "spectrum", "Singular values before and after")
    credit = f" Picture: {SAMPLES['Camera'].credit}." if source == "Picture" else ""
    st.caption(
        "Each operator is scaled so that its threshold, the dotted line, leaves the chosen rank. "
        f"Errors are distances from {'B' if only_noise else 'the truth'}, as a share of its "
        f"size.{credit}"
    )
    show_python(python_script(penalty, source, noise, seed, rank))


with st.container(key="counterexample"):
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
            "order. IRNN's weights are always like this.",
            shows="counterexample",
        ),
    ],
)
