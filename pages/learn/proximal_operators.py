from typing import Any

import streamlit as st

from gsvt_app.topics.proximal_operators import comparison, one_number
from gsvt_app.ui.controls import bench, choice, derived, several
from gsvt_app.ui.lesson import Question, footer, heading, interactive, question_spot, show_python
from gsvt_app.ui.parts import live_scene, position_of
from gsvt_app.ui.penalties import FAMILIES, OWN, WIDEST
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_app.ui.window import is_narrow

heading(
    "Proximal operators",
    r"Replacing a number $b$ by $x$ costs the penalty $g(x)$, plus "
    r"$\frac12 (x-b)^2$. **Prox**$(b)$ is the cheapest $x$. "
    "Drag the point. **When is it 0?**",
)


def compare(chosen: dict[str, Any]) -> None:
    with st.container(horizontal=True, gap="medium"):
        overlaid = choice("Layout", ["Overlaid", "Side by side"], "layout") == "Overlaid"
        views = list(comparison.VIEWS)
        view = choice("Show", views[1:], "beside") if overlaid else choice("Show", views, "view")
        others = (
            tuple(several("Compare with", list(FAMILIES), "compare", ["ℓ1", "ℓp", "MCP"]))
            if overlaid
            else None
        )
    scene = live_scene(comparison.scene, view=view, others=others, narrow=is_narrow(), **chosen)
    if overlaid:
        left, right = st.columns([3, 2])
        with left:
            scene.show("prox", "Prox for each penalty")
        with right:
            scene.show("beside_prox", f"{view} for each penalty")
    else:
        scene.show("operators", f"{view} for each penalty")


@interactive
def explore() -> None:
    dials, figures = bench()
    with dials:
        chosen = penalty_dials(every=True)
    with figures:
        penalty = chosen_penalty(**chosen)
        b = position_of("input", WIDEST, one_number.FIRST_B)
        scene = live_scene(one_number.scene, b=b, narrow=is_narrow(), **chosen)
        scene.show("one_number", "The cost of each x, and Prox", position="input")
        formula, facts = st.columns([2, 3], vertical_alignment="center")
        if penalty.label == OWN:
            formula.code(f"g(x) = {chosen['formula']}", None, wrap_lines=True)
        else:
            formula.latex(f"g(x) = {penalty.latex}")
        with facts:
            derived(one_number.outcome(penalty, b))

        with st.container(key="second_figure", gap="xsmall"):
            st.header("Which penalties leave a large b alone?", anchor=False)
            question_spot("comparison")
            compare(chosen)
    st.caption(
        "The *bias* is how much of b is lost. *Hard thresholding* at the same b\\* keeps b or "
        "drops "
        "it. ∇g is the slope of g. On singular values, ℓ1 is the nuclear norm. SCAD is the "
        "smoothly clipped absolute deviation, and MCP the minimax concave penalty."
    )
    show_python(one_number.python_script(penalty))


footer(
    "proximal_operators",
    [
        Question(
            "The paper's Figure 2. Which operator never gets back to the dotted line?",
            {"layout": "Side by side", "view": "Prox", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "ℓ1. Its slope never falls, so it takes λ off every value, however large. For the "
            "others the bias is ∇g at the result, and that fades.",
            shows="comparison",
        ),
        Question(
            "The paper's Figure 1. Which gradient is not a convex curve?",
            {"layout": "Side by side", "view": "∇g", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "SCAD's: it is level, and then falls. The paper's method for computing Prox, on the "
            "next page, assumes a convex gradient, so SCAD needs its own formula.",
            shows="comparison",
        ),
        Question(
            "Lower MCP's γ to 1. How does it compare with hard thresholding?",
            {"layout": "Overlaid", "penalty": "MCP", "gamma": 1.0, "compare": ["ℓ1"]},
            "They coincide. Once the penalty bends as sharply as the quadratic, nothing "
            "between 0 and b can win.",
            shows="comparison",
        ),
    ],
)
