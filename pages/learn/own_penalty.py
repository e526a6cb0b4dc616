import numpy as np
import streamlit as st

from gsvt_app.topics.own_penalty import (
    against_algorithm_1,
    checklist,
    python_script,
    value_and_gradient,
)
from gsvt_app.ui.chart import show
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.path import STOPS
from gsvt_app.ui.penalty_controls import OWN, penalty_row
from gsvt_app.ui.penalty_curves import prox_curve
from gsvt_core.penalties.expression import FUNCTIONS
from gsvt_core.penalties.fixed_point import algorithm1_answers
from gsvt_core.penalties.scalar import ScalarProblem

heading(
    "Your own penalty",
    r"Type a formula for $g(x)$, such as `lam*atan(gamma*x)`. Algorithm 1 is proved only under "
    "Assumption 1. **What breaks without it?**",
)


@interactive
def explore() -> None:
    penalty = penalty_row(OWN)

    up_to = float(np.clip(np.ceil(2.5 * penalty.b_star()), 5, 60))
    b, prox, _ = prox_curve(penalty, up_to)
    b, prox = b[~np.isnan(prox)], prox[~np.isnan(prox)]
    answers, cost = algorithm1_answers(penalty, b), ScalarProblem(penalty).f
    wrong = cost(answers, b) > cost(prox, b) + 1e-6 * up_to**2

    shape, operator, checks = st.columns([4, 5, 4])
    with shape:
        show(value_and_gradient(penalty, up_to), "own_shape_chart", "Your penalty and its slope")
    with operator:
        chart = against_algorithm_1(penalty, up_to, b, answers, wrong)
        show(chart, "own_prox", "Prox, and the answers of Algorithm 1")
    with checks:
        st.markdown("  \n".join(["**Assumption 1**, tested numerically", *checklist(penalty)]))
        if penalty.satisfies_assumption():
            outcome = "It holds, so Algorithm 1 gives Prox."
        elif wrong.any():
            outcome = (
                "It fails, so Prox comes from a global search. Algorithm 1 would be **wrong** at "
                f"the crosses, from b = {b[wrong][0]:.2f}."
            )
        else:
            outcome = "It fails, so Prox comes from a global search, but Algorithm 1 agrees here."
        st.markdown(f"{outcome} The threshold is b\\* = {penalty.b_star():.2f}.")
        if np.all(np.diff(prox) >= -1e-6 * up_to):
            st.markdown(
                "Prox **never goes down**, as Theorem 2 promises for any g that is bounded below. "
                "So GSVT is still exact."
            )
        else:
            st.markdown(
                "The curve dips, which Theorem 2 rules out: g has detail too fine for the search."
            )

    with st.container(horizontal=True, vertical_alignment="center"):
        if st.session_state.get("penalty") == OWN:
            st.markdown(":green[:material/check:] In use on the other pages:")
            for stop in STOPS:
                if stop.name in (
                    "proximal_operators",
                    "intersections",
                    "thresholding",
                    "convergence",
                ):
                    st.page_link(stop.page())
        else:
            st.button(
                "Use it on the other pages",
                type="primary",
                on_click=st.session_state.update,
                args=({"penalty": OWN},),
            )
    functions = " ".join(FUNCTIONS)
    st.caption(f"A formula may hold `x lam gamma p pi e`, numbers, `+ - * / **` and `{functions}`.")
    show_python(python_script(penalty))


footer(
    "own_penalty",
    [
        Question(
            "The arctangent is smooth and concave. Does it pass?",
            {"formula": "lam*atan(gamma*x)", "lam": 2.0, "gamma": 1.5},
            "Not quite: its gradient starts level, so it is not convex near 0. The assumption is "
            "sufficient rather than necessary, and Algorithm 1 is right here all the same.",
        ),
        Question(
            "Cap ℓ1 at γ. Where does Algorithm 1 go wrong?",
            {"formula": "lam*min(x, gamma)", "lam": 1.0, "gamma": 3.0},
            "Just past the cap. There ∇g(b) = 0, so it stops at x = b and compares only with 0. It "
            "never sees the better minimum at b − λ.",
        ),
        Question(
            "Make g wavy. Can you get Prox to go down?",
            {"formula": "lam*(x + sin(3*x))/2", "lam": 1.0},
            "No. It may jump many times, but always upwards. That is Theorem 2, and it is why "
            "singular values keep their order.",
        ),
    ],
)
