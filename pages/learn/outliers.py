import pandas as pd
import streamlit as st

from gsvt_app.samples import stored_result
from gsvt_app.topics.outliers import phases, splitting
from gsvt_app.ui.controls import bench, dropdown, seed_input, set_controls, slider
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.marks import kept_marks
from gsvt_app.ui.parts import live_scene, position_of, show
from gsvt_app.ui.penalties import FAMILIES
from gsvt_app.ui.window import is_narrow

heading(
    "Outliers",
    "Some entries are plain wrong, and nobody says which. **Robust PCA** splits M into low rank "
    "plus a few errors. **How many can it take?**",
)


@interactive
def explore() -> None:
    dials, figure = bench("_below")
    with dials:
        rank = slider("True rank", "layers", 4, (1, 12, 1))
        share = slider("Corrupted", "corrupted", 25, (0, 60, 5), format="%d%%")
        family = dropdown("Nonconvex penalty", list(FAMILIES)[1:], "split_by", "MCP")
    notes = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=160):
            seed = seed_input("outlier_seed")
        st.button(
            "Undo my clicks",
            icon=":material/ink_eraser:",
            on_click=set_controls,
            args=({"clicked": ""},),
        )
    case = splitting.Case(rank, share / 100, seed, kept_marks("clicked"), family)
    scene = live_scene(
        splitting.scene, case=case, turn=position_of("turn", splitting.END, splitting.END)
    )
    with figure:
        scene.show(
            "split", "M and its two parts", on_event=lambda cells: set_controls(case.painted(cells))
        )
        scene.show("turns", position="turn")
        rivals, descent = st.columns(2, vertical_alignment="center")
        with rivals:
            scene.show("rivals", "The low-rank part by three methods")
        with descent:
            scene.show("descent", "The error at each iteration")
    notes.markdown(splitting.outcome(case))
    notes.markdown(
        "Each iteration thresholds twice: the *entries* of what the low-rank part leaves, and then "
        "the *singular values* of what the sparse part leaves. Both thresholds fall as it goes. "
        "This "
        "is the augmented Lagrangian method, in which the paper proposes GSVT as future work. With "
        "ℓ1 "
        "for both it is *convex* robust PCA. **With a nonconvex penalty, nothing proves that it "
        "converges.**"
    )
    show_python(splitting.python_script(case))


st.header("Which of the two penalties does the work?", anchor=False)
stored = stored_result("outliers")
rows = pd.DataFrame(stored["rows"])
show(phases.diagrams(rows, 2 if is_narrow() else 4), "phases", "Success by rank and corruption")
st.markdown(phases.credit(rows))
st.caption(
    f"Blue is recovered, to within 0.1%. Stored results of `{stored['command']}`: 80×80 matrices, "
    f"errors of up to ten standard deviations, {rows.trials.min()} trials a point."
)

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
        ),
        Question(
            "Spoil all of row 7. Can any method tell?",
            usual | {"clicked": "240-279"},
            "No. Nothing sound is left in that row to say what it should be, and a wrong row is "
            "itself of rank 1. Errors must be scattered, just as holes must.",
        ),
    ],
)
