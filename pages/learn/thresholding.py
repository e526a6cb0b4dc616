import streamlit as st

from gsvt_app import scripts
from gsvt_app.charts import show
from gsvt_app.controls import IN_URL, choice, penalty_row, seed_input
from gsvt_app.counterexample import weighted_counterexample
from gsvt_app.figures.spectra import before_and_after
from gsvt_app.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.previews import matrix_url
from gsvt_app.samples import SAMPLES, denoising_example
from gsvt_app.text import notice
from gsvt_core import L1
from gsvt_core.experiments.denoising import shrink_at

heading(
    "Thresholding a matrix",
    r"GSVT takes the SVD $B = U \Sigma V^T$, applies Prox to each singular value, and multiplies "
    "back. Both results below have the same rank. **Why is one of them paler?**",
)


@interactive
def explore() -> None:
    with st.container(horizontal=True, gap="medium"):
        source = choice("Matrix B", ["Low rank", "Picture", "Pure noise"], "matrix")
        rank = st.slider("Rank to keep", 1, 60, 5, key="keep", **IN_URL)
        noise = st.slider(
            "Noise",
            0.0,
            2.0,
            0.8,
            0.05,
            key="added_noise",
            disabled=source == "Pure noise",
            help="In units of the matrix's own spread.",
            **IN_URL,
        )
    results = st.container()
    penalty = penalty_row()
    with st.popover("Seed", icon=":material/casino:"):
        seed = seed_input("matrix_seed")

    example = denoising_example(source, noise, seed)
    with results:
        try:
            convex, nonconvex = (
                shrink_at(example.sigma, g, max(example.sigma[rank], 1e-12))
                for g in (L1(), penalty)
            )
        except ValueError as error:
            notice(f"Nothing to draw: {error}.", "warning")
        else:
            panels = [
                ("Truth", example.truth),
                (f"B: error {example.error(example.sigma):.1%}", example.noisy),
                (f"SVT: error {example.error(convex):.1%}", example.rebuild(convex)),
                (f"GSVT: error {example.error(nonconvex):.1%}", example.rebuild(nonconvex)),
            ]
            with st.grid(4, min_column_width=140):
                for label, matrix in panels:
                    with st.container(gap="xxsmall"):
                        st.markdown(f"**{label}**")
                        st.image(
                            matrix_url(matrix, example.truth, grey=source == "Picture"),
                            width=210,
                            alt=label,
                        )
            show(
                before_and_after(example, penalty, convex, nonconvex, rank),
                "spectrum",
                "Singular values before and after",
            )
            credit = f" Picture: {SAMPLES['Camera'].credit}." if source == "Picture" else ""
            st.caption(
                "Each operator is scaled so that its threshold, the dotted line, leaves the chosen "
                f"rank. Errors are distances from the truth, as a share of its size.{credit}"
            )
    show_python(scripts.thresholding(penalty, source, noise, seed, rank))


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
