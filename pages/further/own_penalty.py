import streamlit as st

from gsvt_app.lesson.penalties import OWN
from gsvt_app.lesson.wording import plain
from gsvt_app.topics import own_penalty
from gsvt_app.ui.blocks import figure, footer, heading, interactive, prose, show_python, verdict
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.navigation import page_named
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_core.penalties.expression import FUNCTIONS

heading(
    "Your own penalty",
    "The lesson made two promises. Theorem 2 says that Prox keeps numbers in order, for any "
    "penalty. Algorithm 1 finds Prox, but is proved to do so only under Assumption 1. Here you can "
    "test both on a penalty of your own.",
)


@interactive
def explore() -> None:
    task = "**Type a formula, such as** `lam*atan(gamma*x)`**. Which promise can you break?**"
    with figure("formula", task, sticky=True) as dials:
        with dials:
            chosen = penalty_dials(OWN)
        penalty, scene = chosen_penalty(**chosen), live_scene(own_penalty.scene, **chosen)
        outcome = own_penalty.outcome(penalty)
        shape, operator, checks = st.columns([4, 5, 3], vertical_alignment="center")
        with shape:
            scene.show("own_shape_chart", own_penalty.describe_shape(penalty))
        with operator:
            scene.show("own_prox", plain(outcome))
        with checks:
            listed = ["**Assumption 1**, tested numerically", *own_penalty.checklist(penalty)]
            verdict("  \n".join(listed), "checks")
        verdict(outcome)
    prose("""
        Algorithm 1 compares only two candidates, 0 and the rightmost crossing. Without Assumption 1
        the cost may have a third dip between them, which it never sees. Theorem 2 needs no such
        assumption, so GSVT stays exact as long as Prox itself is found correctly.
    """)
    with st.container(horizontal=True, vertical_alignment="center"):
        if st.session_state.get("penalty") == OWN:
            st.markdown(":green[:material/check:] In use on the other pages:")
            for name in ("proximal_operators", "intersections", "thresholding", "convergence"):
                st.page_link(page_named(name).link())
        else:
            st.button(
                "Use it on the other pages",
                type="primary",
                on_click=st.session_state.update,
                args=({"penalty": OWN},),
            )
    functions = " ".join(FUNCTIONS)
    st.caption(f"A formula may hold `x lam gamma p pi e`, numbers, `+ - * / **` and `{functions}`.")
    show_python(own_penalty.python_script(penalty))


footer(
    "own_penalty",
    [
        Question(
            "The arctangent is smooth and concave. Does it pass?",
            {"formula": "lam*atan(gamma*x)", "lam": 2.0, "gamma": 1.5},
            "Not quite: its gradient starts level, so it is not convex near 0. The assumption is "
            "sufficient rather than necessary, and Algorithm 1 is right here all the same.",
            shows="formula",
        ),
        Question(
            "Cap ℓ1 at γ. Where does Algorithm 1 go wrong?",
            {"formula": "lam*min(x, gamma)", "lam": 1.0, "gamma": 3.0},
            "Just past the cap. There ∇g(b) = 0, so it stops at x = b and compares only with 0. It "
            "never sees the better minimum at b − λ.",
            shows="formula",
        ),
        Question(
            "Make g wavy. Can you get Prox to go down?",
            {"formula": "lam*(x + sin(3*x))/2", "lam": 1.0},
            "No. It may jump many times, but always upwards. That is Theorem 2, and it is why "
            "singular values keep their order.",
            shows="formula",
        ),
    ],
)
