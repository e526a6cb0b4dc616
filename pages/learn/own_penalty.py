import numpy as np
import streamlit as st

from gsvt_app import scripts
from gsvt_app.charts import show
from gsvt_app.controls import OWN, penalty_row
from gsvt_app.figures.operators import against_algorithm_1, overlaid
from gsvt_app.lesson import STOPS, Question, footer, heading
from gsvt_core.penalties.assumption import check_assumption
from gsvt_core.penalties.expression import FUNCTIONS
from gsvt_core.penalties.fixed_point import algorithm1_answers
from gsvt_core.penalties.scalar import ScalarProblem

heading(
    "Your own penalty",
    r"Type a formula for $g(x)$, such as `lam*atan(gamma*x)`. Algorithm 1 is proved only under the "
    "paper's Assumption 1. **What breaks without it, and what does not?**",
)
penalty = penalty_row(OWN)

up_to = float(np.clip(np.ceil(2.5 * penalty.b_star()), 5, 60))
b = np.linspace(0, up_to, 161)
prox, answers, cost = penalty.prox(b), algorithm1_answers(penalty, b), ScalarProblem(penalty).f
wrong = cost(answers, b) > cost(prox, b) + 1e-6 * up_to**2

operator, shape, checks = st.columns([5, 4, 4])
with operator:
    show(
        against_algorithm_1(penalty, up_to, b, answers, wrong),
        "own_prox",
        "Prox, and the answers of Algorithm 1",
    )
with shape:
    for view in ("g", "∇g"):
        show(
            overlaid([penalty], view, up_to, 0, height=172),
            f"own_{len(view)}",
            f"{view} of your penalty",
        )
with checks:
    st.markdown(
        "**Assumption 1**, tested numerically  \n"
        + "  \n".join(
            f":green[:material/check:] {finding.condition}"
            if finding.holds
            else f":red[:material/close:] {finding.condition}: "
            f"**no**, near x = {round(finding.fails_near or 0, 2):g}"
            for finding in check_assumption(penalty)
        )
    )
    method = (
        "It holds, so Algorithm 1 gives Prox."
        if penalty.satisfies_assumption()
        else "It fails, so Prox comes from a global search."
    )
    outcome = (
        f"Algorithm 1 would be **wrong** at {wrong.sum()} of the {len(b)} points drawn, from b = "
        f"{b[wrong][0]:.2f}."
        if wrong.any()
        else "The two agree at every point drawn." * (not penalty.satisfies_assumption())
    )
    st.markdown(f"{method} {outcome} The threshold is b\\* = {penalty.b_star():.2f}.")
    if np.all(np.diff(prox) >= -1e-6 * up_to):
        st.markdown(
            "Prox **never goes down**, as Theorem 2 promises for any g that is bounded below. So "
            "GSVT is still exact."
        )
    else:
        st.markdown(
            "The curve dips, which Theorem 2 rules out: g has detail too fine for the search."
        )

with st.container(horizontal=True, vertical_alignment="center"):
    if st.session_state.get("penalty") == OWN:
        st.markdown(":green[:material/check:] In use on the other pages:")
        for stop in STOPS:
            if stop.name in ("proximal_operators", "intersections", "thresholding", "convergence"):
                st.page_link(stop.page())
    else:
        st.button(
            "Use it on the other pages",
            type="primary",
            on_click=st.session_state.update,
            args=({"penalty": OWN},),
        )
st.caption(
    f"A formula may hold `x lam gamma p pi e`, numbers, `+ - * / **` and `{' '.join(FUNCTIONS)}`."
)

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
    scripts.own_penalty(penalty),
)
