import pandas as pd
import streamlit as st

from gsvt_app.lesson.penalties import FAMILIES
from gsvt_app.lesson.wording import plain
from gsvt_app.samples import SAMPLES, stored_result
from gsvt_app.topics.outliers import phases, photograph, splitting
from gsvt_app.ui.blocks import (
    figure,
    footer,
    heading,
    interactive,
    prose,
    section,
    show_python,
    verdict,
)
from gsvt_app.ui.controls import (
    dropdown,
    hidden_number,
    hidden_text,
    seed_button,
    set_controls,
    slider,
)
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.parts import live_scene, show
from gsvt_app.ui.window import is_narrow

heading(
    "Outliers",
    "In completion we knew which entries were missing. Now some entries are plain wrong, and "
    "nobody says which. **Robust PCA** (principal component analysis) splits the matrix M into a "
    "part of low rank and a *sparse* part, which is zero except at the errors.",
)


@interactive
def explore() -> None:
    task = (
        "**Raise the share of corrupted entries, or click to spoil some. When does each method "
        "fail?**"
    )
    with figure("split", task) as dials:
        with dials:
            rank = slider("True rank", "layers", 4, (1, 12, 1))
            share = slider("Corrupted", "corrupted", 25, (0, 60, 5), format="%d%%")
            family = dropdown("Nonconvex penalty", list(FAMILIES)[1:], "split_by", "MCP")
            seed = seed_button("outlier_seed")
        case = splitting.Case(rank, share / 100, seed, hidden_text("clicked"), family)
        turn = hidden_number("turn", (0, splitting.END), splitting.END)
        scene, outcome = live_scene(splitting.scene, case=case, turn=turn), splitting.outcome(case)

        def spoil(cells: list[int]) -> None:
            set_controls({**case.painted(cells), "turn": splitting.END})

        scene.show("split", "M, its two parts and the truth.", on_event=spoil)
        scene.show("turns")
        rivals, descent = st.columns(2, vertical_alignment="center")
        with rivals:
            scene.show("rivals", "The low-rank part by three methods.")
        with descent:
            scene.show("descent", f"The error at each iteration. {plain(outcome)}")
        verdict(outcome if turn == splitting.END else f"At the end of the run: {outcome}")
    prose("""
        Each iteration thresholds twice. It applies Prox to the *entries* of whatever the low-rank
        part leaves unexplained, which picks out the errors. Then it applies GSVT to whatever those
        errors leave. Both thresholds fall as the run goes on, until the two parts add up to M.

        This scheme is the augmented Lagrangian method, or **ALM**. With ℓ1 in both places it is
        *convex* robust PCA. The paper proposes putting GSVT into it as future work, and **with a
        nonconvex penalty, nothing proves that it converges**.
    """)
    show_python(splitting.python_script(case))


section(
    "Which of the two penalties does the work?",
    "The penalty on the singular values and the one on the entries can each be straight or curved. "
    "These maps try all four combinations on many random problems.",
)
stored = stored_result("outliers")
rows = pd.DataFrame(stored["rows"])
show(phases.diagrams(rows, 2 if is_narrow() else 4), "phases", plain(phases.credit(rows)))
st.markdown(phases.credit(rows))
st.caption(
    f"Blue is recovered, to within 0.1%. Stored results of `{stored['command']}`: 80×80 matrices, "
    f"errors of up to ten standard deviations, {rows.trials.min()} trials a point."
)

section(
    "On real data",
    """
    The matrices above have an exact low rank, which flatters the nonconvex split. A photograph's
    singular values fade gradually, so no split of it is exact. When `robust_pca` finds no clear
    rank, it changes its method: it takes the convex split's suspects, treats them as holes, and
    fills them.
    """,
)


@interactive
def on_a_photograph() -> None:
    with figure("photograph", "**Add more specks. Which method keeps the thin tripod?**") as dials:
        with dials:
            per_cent = slider("Specks", "specks_share", 6, (2, 30, 2), format="%d%%")
        live_scene(photograph.scene, per_cent=per_cent).show(
            "specks", "A photograph, the same with specks, and its repair by each method."
        )
        verdict(photograph.outcome(per_cent))
    st.caption(f"Picture: {SAMPLES[photograph.SAMPLE].credit}.")


usual = {
    "layers": 4,
    "corrupted": 0,
    "split_by": "MCP",
    "outlier_seed": 0,
    "clicked": "",
    "turn": splitting.END,
}
footer(
    "outliers",
    [
        Question(
            "Only one entry in twenty is wrong. Why is plain GSVT so far off?",
            usual | {"corrupted": 5},
            "Squared error makes a gross mistake count hundreds of times over, so the patterns "
            "bend "
            "towards it. A split may set it aside instead, for a price that hardly grows with its "
            "size.",
            shows="split",
        ),
        Question(
            "Spoil all of row 7. You can see that it is wrong. Can a split repair it?",
            usual | {"clicked": "240-279"},
            "No. The row stands out, but nothing sound is left in it to say what it should have "
            "been. Errors must be scattered, just as holes must.",
            shows="split",
        ),
    ],
)
