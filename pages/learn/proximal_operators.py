import math

import streamlit as st

from gsvt_app.topics.proximal_operators import VIEWS, overlaid, python_script, small_multiples
from gsvt_app.ui.chart import show
from gsvt_app.ui.controls import choice, several
from gsvt_app.ui.lesson import Question, footer, heading, interactive, show_python
from gsvt_app.ui.penalty_controls import (
    FAMILIES,
    OWN,
    build_penalty,
    chosen_penalty,
    family_picker,
    formula_input,
    parameter_slider,
)
from gsvt_app.ui.window import is_narrow

heading(
    "Proximal operators",
    r"Given a number $b$, **Prox** picks the $x$ with the least cost $g(x) + \frac12 (x-b)^2$: "
    "close to $b$, but cheap under the penalty $g$. **Which penalties leave a large $b$ alone?**",
)


@interactive
def explore() -> None:
    with st.container(horizontal=True, gap="medium"):
        family = family_picker()
        formula = formula_input() if family == OWN else ""
        values = {name: parameter_slider(name) for name in ("lam", "gamma", "p")}
    chosen = chosen_penalty(family, formula, **values)
    figure = st.container()
    with st.container(horizontal=True, gap="medium"):
        layout = choice("Layout", ["Overlaid", "Side by side"], "layout")
        views = list(VIEWS) if layout == "Side by side" else list(VIEWS)[1:]
        view = choice("Show", views, "view" if layout == "Side by side" else "beside")
        others = list(FAMILIES)
        if layout == "Overlaid":
            others = several("Compare with", others, "compare", ["ℓ1", "ℓp", "MCP"])

    penalties = [build_penalty(name, **values) for name in FAMILIES if name in (*others, family)]
    penalties += [chosen] if family == OWN else []
    up_to = float(min(math.ceil(max(2.2 * min(chosen.b_star(), 30), 2.5 * values["lam"], 2)), 60))
    with figure:
        if layout == "Side by side":
            chart = small_multiples(penalties, view, up_to, columns=2 if is_narrow() else 4)
            show(chart, "operators", f"{view} for each penalty")
        else:
            panels = {"prox": "Prox", "beside_prox": view}
            for column, (key, shown) in zip(st.columns([3, 2]), panels.items(), strict=True):
                with column:
                    chart = overlaid(penalties, shown, up_to, chosen.b_star())
                    show(chart, key, f"{shown} for each penalty")

    formulas, facts = st.columns([2, 3], vertical_alignment="center")
    if family == OWN:
        formulas.code(f"g(x) = {formula}", None, wrap_lines=True)
    else:
        formulas.latex(f"g(x) = {chosen.latex}")
    jumps = "".join(
        f" At b = {jump.b:.2f} it **jumps**: {jump.lower:.2f} and {jump.upper:.2f} cost the same "
        "(the two dots)."
        for jump in chosen.jumps(up_to)[:3]
    )
    facts.markdown(
        f"**{family}**: Prox is 0 up to the threshold b\\* = {chosen.b_star():.2f}."
        f"{jumps or ' It rises without a jump.'} The *bias* is how much of b is lost. *Hard "
        "thresholding* at the same b\\* has none beyond it: it keeps b or drops it. ∇g is the "
        "slope of g."
    )

    st.caption(
        "On singular values, ℓ1 is the nuclear norm. SCAD is the smoothly clipped absolute "
        "deviation, and MCP the minimax concave penalty."
    )
    show_python(python_script(chosen))


footer(
    "proximal_operators",
    [
        Question(
            "The paper's Figure 2. Which operator never gets back to the dotted line?",
            {"layout": "Side by side", "view": "Prox", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "ℓ1. Its slope never falls, so it takes λ off every value, however large. For the "
            "others the bias is ∇g at the result, and that fades.",
        ),
        Question(
            "The paper's Figure 1. Which gradient is not a convex curve?",
            {"layout": "Side by side", "view": "∇g", "lam": 1.0, "gamma": 1.5, "p": 0.5},
            "SCAD's: it is level, and then falls. The paper's method for computing Prox, on the "
            "next page, assumes a convex gradient, so SCAD needs its own formula.",
        ),
        Question(
            "Lower MCP's γ to 1. How does it compare with hard thresholding?",
            {"layout": "Overlaid", "penalty": "MCP", "gamma": 1.0, "compare": ["ℓ1"]},
            "They coincide. Once the penalty bends as sharply as the quadratic, nothing "
            "between 0 and b can win.",
        ),
    ],
)
