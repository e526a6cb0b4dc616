import numpy as np
import streamlit as st

from gsvt_app.lesson.marks import as_text
from gsvt_app.topics.completion import figures
from gsvt_app.topics.completion.puzzle import SHAPE, Puzzle, outcome_at, python_script
from gsvt_app.ui.blocks import (
    figure,
    footer,
    heading,
    interactive,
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
from gsvt_app.ui.parts import live_scene

UNPAINTED = {"holes": "", "shown": ""}

heading(
    "Completion",
    "GSVT needs every entry, so how can it fill holes? The paper's solver, **GPG** (generalized "
    "proximal gradient), keeps a whole estimate X. It *pulls* X towards the known entries, "
    "*thresholds* the result, and repeats. The dark cells are the holes.",
)


@interactive
def explore() -> None:
    task = "**Press Play to watch the run from its start. Then paint holes of your own.**"
    with figure("filling", task) as dials:
        with dials:
            rank = slider("True rank", "patterns", 2, (1, 8, 1))
            share = slider("Entries known", "known", 60, (10, 100, 5), format="%d%%")
            convex = dropdown("Penalty", ["Logarithm", "ℓ1"], "rule") == "ℓ1"
            seed = seed_button("puzzle_seed")
        puzzle = Puzzle(rank, share / 100, seed, hidden_text("holes"), hidden_text("shown"), convex)
        step = hidden_number("step", (0, figures.END), figures.END)
        scene = live_scene(figures.scene, puzzle=puzzle, patterns=rank, known=share, step=step)

        def paint(cells: list[int]) -> None:
            set_controls({**puzzle.painted(cells), "step": figures.END})

        scene.show(
            "filling", "The truth, its known entries, the estimate and its error.", on_event=paint
        )
        scene.show("player")
        verdict(outcome_at(puzzle, step))
        spectrum, equation = st.columns([3, 2], vertical_alignment="center")
        with spectrum:
            scene.show(
                "halves", "The threshold keeps the large singular values, and drops the rest."
            )
        with equation:
            scene.show("equation")
    st.caption(
        "Blue is negative and orange is positive. Drag across the second picture to make holes. "
        "If you start the drag on a hole, it gives entries back instead."
    )
    section(
        "The two moves",
        r"""
        Call the matrix with holes $M$. We want a matrix $X$ of low rank that agrees with its known
        entries. So we look for the $X$ that makes this **objective** least:

        $$
        F(X) = \blue{\sum_i g(\sigma_i(X))} + \grey{h(X)}, \qquad
        \grey{h(X) = \tfrac12 \sum_{\text{known}} (X_{jk} - M_{jk})^2}
        $$

        The *loss* $h$ ignores the holes, so this is not quite the problem that GSVT solves. GPG
        turns it into that problem, once in every iteration.

        1. **Pull.** Take a step downhill on the loss alone: $\grey{B = X - \nabla h(X) / \mu}$.
           The gradient $\nabla h(X)$ is the matrix of misfits $X_{jk} - M_{jk}$, with 0 in the
           holes. So this moves each known entry most of the way to its value, and leaves the holes
           alone. The number $\mu$ (mu) is the solver's caution. Here it is 1.1, and a larger one
           would take shorter steps.
        2. **Threshold.** Set $\blue{X = \mathrm{GSVT}(B)}$, with the penalty $g / \mu$, so that a
           shorter pull is matched by a gentler threshold. This drops the small patterns. Each
           pattern that stays covers the whole matrix, holes included, and that is how the holes
           fill.

        The previous page showed that a curved penalty can stall from a poor start. The remedy used
        here is **continuation**: start with a large λ, and lower it a little at every iteration.
        The red threshold therefore sinks as the run goes on, and the strongest patterns enter
        first. A smaller λ also makes $F$ smaller, so $F$ drops a little between iterations as well
        as within them.
        """,
    )
    section(
        "What can come back",
        r"""
        An $n \times n$ matrix of rank $r$ takes $r(2n - r)$ numbers to write down: $r$ whole rows,
        and for each of the other $n - r$ rows, how much of those $r$ it contains. We call these its
        *unknowns*. At least that many entries must be known, and every row and column needs at
        least $r$ of them. No solver can do with less. The nuclear norm needs a good deal more than
        a curved penalty does, as the last exercise below shows.

        Why should repeating these two moves lead anywhere? The next page shows that, at a given λ,
        no iteration can raise $F$.
        """,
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
            shows="filling",
        ),
        Question(
            "At rank 6, how many entries must be known?",
            usual | {"patterns": 6, "known": 45},
            "There are 204 unknowns, so at least 51% must be known. In practice it takes a good "
            "margin more: raise the share until the error picture goes blank.",
            shows="filling",
        ),
        Question(
            "Here the nuclear norm, ℓ1, fails. Does the logarithm?",
            usual | {"known": 40, "rule": "ℓ1"},
            "No, it succeeds. ℓ1 keeps charging for the large singular values, so it prefers a "
            "smaller matrix of higher rank. The logarithm levels off, and finds the true one.",
            shows="filling",
        ),
    ],
)
