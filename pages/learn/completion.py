import numpy as np
import streamlit as st

from gsvt_app.topics.completion import figures
from gsvt_app.topics.completion.puzzle import SHAPE, Puzzle, outcome, python_script
from gsvt_app.ui.controls import bench, dropdown, seed_input, set_controls, slider
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.marks import as_text, kept_marks
from gsvt_app.ui.parts import live_scene, position_of

UNPAINTED = {"holes": "", "shown": ""}

heading(
    "Completion",
    "The dark cells are holes. **GPG**, generalized proximal gradient, fills them by repeating two "
    "moves. Press Step, then paint holes of your own. **Which can never come back?**",
)


@interactive
def explore() -> None:
    dials, figure = bench("_below")
    with dials:
        rank = slider("True rank", "patterns", 2, (1, 8, 1))
        share = slider("Entries known", "known", 60, (10, 100, 5), format="%d%%")
        convex = dropdown("Penalty", ["Logarithm", "ℓ1"], "rule") == "ℓ1"
    notes = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        with st.container(width=160):
            seed = seed_input("puzzle_seed")
        st.button(
            "Undo my painting",
            icon=":material/ink_eraser:",
            on_click=set_controls,
            args=(UNPAINTED,),
        )
    puzzle = Puzzle(rank, share / 100, seed, kept_marks("holes"), kept_marks("shown"), convex)
    scene = live_scene(
        figures.scene, puzzle=puzzle, step=position_of("step", figures.END, figures.END)
    )
    with figure:
        scene.show(
            "filling", "The matrix", on_event=lambda cells: set_controls(puzzle.painted(cells))
        )
        scene.show("player", position="step")
        spectrum, equation = st.columns(2)
        with spectrum:
            scene.show("halves", "Singular values before and after the threshold")
        with equation:
            scene.show("equation")
    notes.markdown(outcome(puzzle))
    notes.caption(
        "Blue is negative and orange positive. A matrix of n×n and rank r has r(2n − r) "
        "*unknowns*: the numbers it takes to write it down. λ is lowered a little at every "
        "iteration, so the strongest patterns enter first. Painting from a hole gives entries back."
    )
    show_python(python_script(puzzle))


usual = UNPAINTED | {
    "patterns": 2,
    "known": 60,
    "rule": "Logarithm",
    "puzzle_seed": 0,
    "step": figures.END,
}
rows, columns = np.indices(SHAPE)
footer(
    "completion",
    [
        Question(
            "Remove all of row 7. Why does it stay blank, when far more is missing elsewhere?",
            usual | {"holes": as_text(rows == 6)},
            "Low rank says only that row 7 is some mix of the two patterns, not which. Click two "
            "of its cells: two numbers fix two amounts, and the whole row returns.",
        ),
        Question(
            "At rank 6, how many entries must be known?",
            usual | {"patterns": 6, "known": 45},
            "At least the 204 unknowns, which is 51%. In practice it takes a good margin more: "
            "raise the share until the error picture goes blank.",
        ),
        Question(
            "Here the nuclear norm, ℓ1, fails. Does the logarithm?",
            usual | {"known": 40, "rule": "ℓ1"},
            "No. ℓ1 keeps charging for the large singular values, so it prefers a smaller matrix "
            "of higher rank. The logarithm levels off, and finds the true one.",
        ),
    ],
)
