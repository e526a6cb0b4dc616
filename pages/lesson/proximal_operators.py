from typing import Any

import streamlit as st

from gsvt_app.lesson.penalties import FAMILIES, OWN, WIDEST
from gsvt_app.lesson.style import penalty_look
from gsvt_app.lesson.wording import first_sentence
from gsvt_app.topics.proximal_operators import comparison, one_number
from gsvt_app.ui.blocks import (
    figure,
    footer,
    heading,
    interactive,
    prose,
    section,
    show_python,
    verdict,
)
from gsvt_app.ui.controls import choice, hidden_number, several
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.penalty_controls import chosen_penalty, parameter_slider, penalty_dials
from gsvt_app.ui.window import is_narrow

heading(
    "Proximal operators",
    "How does a penalty decide what to keep? Take a single number b, and replace it by some x. You "
    "pay the penalty g(x) for the size of x, and ½(x − b)² for straying from b. The cheapest x is "
    "called **Prox**(b), and the rule that takes b to it is the *proximal operator*.",
)


def compare(chosen: dict[str, Any]) -> None:
    task = "**Compare the penalties. Which ones take less and less off a growing b?**"
    with figure("comparison", task, sticky=True) as dials:
        with st.container(horizontal=True, gap="medium"):
            overlaid = choice("Layout", ["Overlaid", "Side by side"], "layout") == "Overlaid"
            views = list(comparison.VIEWS)
            view = (
                choice("Show", views[1:], "beside") if overlaid else choice("Show", views, "view")
            )
            others = None
            if overlaid:
                others = tuple(
                    several(
                        f"Compare {chosen['family']} with",
                        list(FAMILIES),
                        "compare",
                        ["ℓ1", "ℓp", "MCP"],
                    )
                )
        with dials:
            values = {
                name: parameter_slider(name, again=name in chosen)
                for name in comparison.parameters_in_use(others, chosen)
            }
        settings = chosen | values | {"view": view, "others": others, "narrow": is_narrow()}
        scene = live_scene(comparison.scene, **settings)
        if overlaid:
            left, right = st.columns([3, 2])
            with left:
                scene.show("prox", comparison.FINDINGS["Prox"])
            with right:
                scene.show("beside_prox", comparison.FINDINGS[view])
        else:
            scene.show("operators", comparison.FINDINGS[view])


@interactive
def explore() -> None:
    task = "**Drag b. For a small b the cheapest x is 0. How large must b be before that changes?**"
    with figure("one_number", task, sticky=True) as dials:
        with dials:
            chosen = penalty_dials()
        penalty = chosen_penalty(**chosen)
        b = hidden_number("input", (0.0, WIDEST), one_number.FIRST_B)
        outcome = one_number.outcome(penalty, b)
        live_scene(one_number.scene, start=b, narrow=is_narrow(), **chosen).show(
            "one_number", f"The cost of each x. {first_sentence(outcome)}", position="input"
        )
        verdict(outcome)

    formula = "" if penalty.label == OWN else rf"\penalty{{g(x) = {penalty.latex}}}"
    prose(
        r"""
        The left panel shows the two charges and their sum, for one b. The green point is the
        lowest point of the sum:

        $$
        \mathrm{Prox}(b) = \text{the } x \ge 0 \text{ that minimises }\;
        \violet{f_b(x)} = \penalty{g(x)} + \grey{\tfrac12 (x - b)^2}
        $$
        """
        + f"""
        $$
        {formula}
        $$
        """
        * bool(formula)
        + r"""
        The right panel records that x for every b. A small b is not worth its penalty, and becomes
        0. The b at which this ends is the **threshold**, written b\*. With a penalty that bends
        sharply enough, the sum has two dips, one at 0 and one near b. As b grows the second
        becomes the deeper, and Prox **jumps** to it.
        """,
        penalty=penalty_look(penalty.label).colour,
    )
    section(
        "Which penalties leave a large b alone?",
        r"""
        The part of b that is lost, b − Prox(b), is called the *bias*. Above the threshold, x moves
        down from b for as long as the penalty saved outweighs the charge for straying. The two
        balance where the bias equals the penalty's slope, which is written ∇g. So a penalty whose
        slope fades has a bias that fades. The broad grey band is what counting would do, known as
        *hard thresholding*: it drops b or keeps it whole.
        """,
    )
    compare(chosen)
    prose("""
        Only ℓ1 keeps its distance from the dotted line: it takes λ off every number, however large.
        The others remove small numbers just as it does, but they draw ever nearer to the line, and
        MCP and SCAD reach it.

        So far we have found the lowest point by looking at the curve. A solver must find it
        thousands of times, without being fooled by the shallower dip. The next page shows how.
    """)
    show_python(one_number.python_script(penalty))


footer(
    "proximal_operators",
    [
        Question(
            "This is the paper's Figure 2. Which operator never draws nearer to the dotted line?",
            {"layout": "Side by side", "view": "Prox", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "ℓ1 never does. Its slope never falls, so it takes λ off every value, however large. "
            "For the others the bias is ∇g at the result, and that fades.",
            shows="comparison",
        ),
        Question(
            "This is the paper's Figure 1. Which gradient is not a convex curve?",
            {"layout": "Side by side", "view": "∇g", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "SCAD's is not: it is level, and then falls. The paper's method for computing Prox, "
            "on the next page, assumes a convex gradient, so SCAD needs its own formula.",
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
