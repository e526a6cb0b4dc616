import streamlit as st

from gsvt_app.topics.intersections import figures
from gsvt_app.topics.intersections.sentences import explain_case, explain_steps, python_script
from gsvt_app.ui.controls import IN_URL, bench, derived, spans
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.penalties import WIDEST
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_app.ui.window import is_narrow

heading(
    "Intersections",
    r"The cost $f_b(x) = g(x) + \frac12(x-b)^2$ is level where the slope $\nabla g(x)$ meets the "
    "line $b - x$. Drag that line. **When does some other $x$ first beat 0?**",
)


@interactive
def explore() -> None:
    dials, figure = bench()
    with dials:
        chosen = penalty_dials()
    penalty = chosen_penalty(**chosen)
    derived(
        r"$\bar b$ is where the line first touches $\nabla g$, and $b^*$ is where Prox leaves 0. "
        + explain_case(penalty)
    )
    spans()["b"] = 0.0, WIDEST
    typed = st.number_input("Or type b", *spans()["b"], None, 0.05, key="b", width=220, **IN_URL)
    b = figures.first_b(penalty) if typed is None else typed
    derived(explain_steps(penalty, b), "_steps")
    with figure:
        scene = live_scene(figures.scene, start=typed, narrow=is_narrow(), **chosen)
        scene.show("intersections", "The crossings, the cost and Prox", position="b")
    show_python(python_script(penalty, b))


footer(
    "intersections",
    [
        Question(
            "Here the line crosses ∇g twice. Why is Prox still 0?",
            {"penalty": "Logarithm", "lam": 2.0, "gamma": 1.5, "b": 2.4},
            "The right crossing is only a *local* minimum. Between b̄ and b\\* its dip is higher "
            "than the cost at 0, which is why Algorithm 1 ends with a comparison.",
        ),
        Question(
            "Just above b̄, why does Algorithm 1 take so many steps?",
            {"penalty": "ℓp", "lam": 2.0, "p": 0.5, "b": 1.9},
            "The line is almost tangent to ∇g, so each step gains almost nothing. It does no harm: "
            "the answer there is 0 anyway.",
        ),
        Question(
            "Can a nonconvex penalty have a Prox with no jump?",
            {"penalty": "Laplace", "lam": 1.0, "gamma": 1.5, "b": 0.9},
            "Yes, if ∇g falls more slowly than the line. They then cross once at most, and the "
            "cost stays convex although g is not.",
        ),
    ],
)
