import streamlit as st

from gsvt_app.topics.intersections.figures import linked_panels, reach
from gsvt_app.topics.intersections.sentences import explain_case, python_script
from gsvt_app.ui.chart import show
from gsvt_app.ui.controls import IN_URL
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.penalty_controls import penalty_row
from gsvt_app.ui.window import is_narrow
from gsvt_core.penalties import algorithm1

MOST_STEPS = 500

heading(
    "Intersections",
    r"The cost $f_b(x) = g(x) + \frac12(x-b)^2$ is level where the slope $\nabla g(x)$ meets the "
    "line $b - x$. Drag $b$ under the charts. **When does the dip first beat $x = 0$?**",
)


@interactive
def explore() -> None:
    penalty = penalty_row()
    figure = st.container()
    st.markdown(
        r"$\bar b$ is where the line first touches $\nabla g$, and $b^*$ is where Prox leaves 0. "
        + explain_case(penalty)
    )
    typed = st.number_input("Or type b", 0.0, 60.0, None, 0.05, key="b", width=220, **IN_URL)
    b = round(0.66 * reach(penalty), 2) if typed is None else typed
    steps = len(algorithm1(penalty, b, tolerance=1e-6, max_iterations=MOST_STEPS).iterates) - 1
    count = (
        f"it takes **{steps} steps**"
        if steps < MOST_STEPS
        else f"it has **not settled** in {steps} steps"
    )
    st.markdown(
        r"The violet staircase is the paper's **Algorithm 1**: from $x = b$, repeat $x \leftarrow "
        r"b - \nabla g(x)$, then compare the cost there with that at 0. At "
        f"b = {b:.2f} {count}. It is proved to reach the rightmost crossing under *Assumption 1*: "
        "g starts at 0, rises, bends down smoothly, and ∇g is convex."
    )
    with figure:
        chart = linked_panels(penalty, b, is_narrow())
        show(chart, "intersections", "The crossings, the cost and Prox", position="b")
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
