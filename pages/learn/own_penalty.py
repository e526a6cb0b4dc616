import streamlit as st

from gsvt_app.topics import own_penalty
from gsvt_app.ui.controls import bench, derived
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.path import stop_named
from gsvt_app.ui.penalties import OWN
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_core.penalties.expression import FUNCTIONS

heading(
    "Your own penalty",
    r"Type a formula for $g(x)$, such as `lam*atan(gamma*x)`. Algorithm 1 is proved only under "
    "Assumption 1. **What breaks without it?**",
)


@interactive
def explore() -> None:
    dials, figure = bench()
    with dials:
        chosen = penalty_dials(OWN)
    penalty, scene = chosen_penalty(**chosen), live_scene(own_penalty.scene, **chosen)
    shape, operator, checks = figure.columns([4, 5, 4])
    with shape:
        scene.show("own_shape_chart", "Your penalty and its slope")
    with operator:
        scene.show("own_prox", "Prox, and the answers of Algorithm 1")
    with checks:
        listed = ["**Assumption 1**, tested numerically", *own_penalty.checklist(penalty)]
        derived("  \n".join(listed) + f"\n\n{own_penalty.outcome(penalty)}")

    with st.container(horizontal=True, vertical_alignment="center"):
        if st.session_state.get("penalty") == OWN:
            st.markdown(":green[:material/check:] In use on the other pages:")
            for name in ("proximal_operators", "intersections", "thresholding", "convergence"):
                st.page_link(stop_named(name).page())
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
