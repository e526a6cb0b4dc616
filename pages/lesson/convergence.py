import streamlit as st

from gsvt_app.lesson.wording import plain
from gsvt_app.samples import stored_result
from gsvt_app.topics.convergence import bounds, gain, guarantee
from gsvt_app.topics.convergence.controls import PRESETS, choose_first_race
from gsvt_app.topics.convergence.race_view import show_race
from gsvt_app.topics.convergence.task import python_script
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
from gsvt_app.ui.controls import hidden_number, hidden_text, set_controls, slider
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.notices import explaining_errors
from gsvt_app.ui.parts import live_scene, show
from gsvt_app.ui.window import go_to, is_narrow

heading(
    "Convergence",
    "Why does each iteration of GPG lower F? It draws a simpler curve that touches F at the "
    "current point and lies above it everywhere else: an *upper bound*. It then jumps to the "
    "bottom of that bound, where F can only be lower still. Its rival IRNN does the same, with a "
    "looser bound.",
)
choose_first_race()


@interactive
def two_bounds() -> None:
    task = "**Press Step. Which solver reaches the bottom first? Then drag the start towards 0.**"
    with figure("bounds", task) as dials:
        with dials:
            mu = slider(
                "Caution μ: how steeply the bounds curve", "bound_mu", 1.1, (0.3, 4.0, 0.05)
            )
        start = hidden_number("now", bounds.STARTS[:2], bounds.FIRST_START)
        steps = hidden_number("descents", (0, bounds.MOST_STEPS), 1)
        outcome = bounds.outcome(mu, start, steps)
        scene = live_scene(bounds.scene, now=start, bound_mu=mu, descents=steps, narrow=is_narrow())
        scene.show("surrogates", f"Each solver's bound on F. {plain(outcome)}")
        scene.show("stepper")
        verdict(outcome)


section(
    "The two bounds",
    r"""
    The figure has a single singular value $x$, and $\grey{F(x) = g(x) + h(x)}$. The open circle is
    the bottom of the bound, and the dot beneath it is where the solver lands on $F$. At the current
    point $x_k$, both solvers replace the loss $h$ by a parabola:

    $$
    q(x) = h(x_k) + \nabla h(x_k)\,(x - x_k) + \tfrac{\mu}{2}\,(x - x_k)^2 .
    $$

    The parabola lies above $h$ as long as it curves more sharply than $h$ does. The loss of
    completion is half a square in each known entry and level in each hole, so its curvature is at
    most 1, and we need $\mu > 1$. The solvers differ in what they do with the penalty:

    $$
    \blue{\text{GPG: } \; g(x) + q(x)} \qquad
    \red{\text{IRNN: } \; g(x_k) + \nabla g(x_k)\,(x - x_k) + q(x)}
    $$

    **IRNN**, the iteratively reweighted nuclear norm, replaces $g$ by its tangent line, because
    before this paper only straight penalties could be minimised exactly. A tangent lies above a
    curve that bends downwards, so its bound is never lower than GPG's.

    How can GPG afford to keep $g$? Completing the square shows that, apart from a constant,

    $$
    \blue{g(x) + q(x)} = \mu \left[ \tfrac{1}{\mu} g(x) + \tfrac12 (x - b)^2 \right], \qquad
    b = x_k - \nabla h(x_k) / \mu .
    $$

    Here $b$ is the *pull* of the previous page, and the bracket is the cost that Prox minimises,
    for the penalty $g / \mu$. For a matrix it is GSVT that does so. That is why GPG's two moves
    find the bottom of its bound exactly.
    """,
)
section(
    "Theorem 3: F never rises",
    r"""
    The same argument holds for a whole matrix. The paper's **Theorem 3** says that if $\mu > 1$,
    every step of GPG lowers $F$ by at least this much:

    $$
    F(X_k) - F(X_{k+1}) \;\ge\; \tfrac{\mu - 1}{2}\, \|X_{k+1} - X_k\|^2 .
    $$

    That amount is how far the bound lies above $F$ at the new point, at the least: one parabola
    curves by $\mu$, and the loss by at most 1. Since $F$ cannot fall below 0, the steps must shrink
    to nothing, and the run can settle only where $F$ is level. The theorem does not promise that
    this is the lowest point of all. For a general loss, the 1 is replaced by its greatest
    curvature, which the paper calls $L(h)$.
    """,
)


@interactive
def the_guarantee() -> None:
    with figure(
        "guarantee", "**Lower μ past 1, to take bolder steps. When does F first rise?**"
    ) as dials:
        with dials:
            mu = slider("Caution μ: the pull is divided by it", "risky_mu", 1.5, guarantee.CAUTIONS)
        outcome = guarantee.outcome(mu)
        live_scene(guarantee.scene, risky_mu=mu).show(
            "descent", f"F at each iteration. {plain(outcome)}"
        )
        verdict(outcome)


prose("""
    This is a 16×16 completion problem. A μ a little under 1 often works, and is quicker, so the
    theorem asks for more caution than is always needed. Near ½ the steps overshoot, and the run is
    lost.
""")

section(
    "The race",
    """
    Does the tighter bound pay on a large matrix? Here GPG and IRNN get the same problem, the same
    penalty and the same start: either zero, or *the data* with zeros in its holes. From the data
    they end near the same F, so the chart shows how far each still is above the lowest F reached,
    on a logarithmic scale. The gap between the curves, measured sideways, is GPG's lead in
    iterations.
    """,
)
with explaining_errors():
    show_python(python_script(*show_race()))

section(
    "How large is the gain?",
    """
    One race proves little, so here are many, on 40×40 matrices of rank 4. A solver has *arrived*
    when its F is within 1% of the lowest that either reaches. Each cell gives IRNN's iterations
    divided by GPG's, so a number above 1 favours GPG.
    """,
)


@interactive
def many_races() -> None:
    with figure("gain", "**Click a cell. Where is the gain large, and where does IRNN win?**"):
        cell = gain.cell_named(hidden_text("gain_cell"))
        show(
            gain.chart(cell, is_narrow()),
            "gains",
            plain(gain.findings()),
            on_event=lambda place: set_controls({"gain_cell": "_".join(map(str, place))}),
            cursor=cell,
        )
        verdict(f"{gain.findings()} {gain.describe(cell)}")
        if st.button(
            "Race this one",
            icon=":material/speed:",
            on_click=set_controls,
            args=(gain.as_race(cell),),
        ):
            go_to("figure_race")
            st.rerun()


stored = stored_result("gain")
st.caption(
    f"Stored results of `{stored['command']}`. Each cell is the median of "
    f"{len(gain.cells()['data', 0, 0])} problems, and every penalty has the same threshold."
)
prose("""
    So the gain is usually modest. It is reliably large in one situation: the start has singular
    values that are zero, and the penalty is very steep at zero, as ℓp and a sharp logarithm are.
    IRNN's tangent then charges so much that such a value can never grow, while GPG sees that the
    penalty levels off, and jumps.

    With the other sharp penalties, the two often end in different valleys, and either may win. From
    zero, IRNN's reluctance can even help it, because GPG lets in false patterns that it cannot get
    rid of. Neither bound is a cure for a poor start.

    That completes the paper's argument. The next page, the last of the lesson, puts it to work on
    photographs.
""")

from_zero = PRESETS["The paper's Figure 3c"] | {"solvers": ["GPG", "IRNN"], "start": "Zero"}
footer(
    "convergence",
    [
        Question(
            "Start both solvers from zero instead of the data. Why does IRNN get stuck?",
            from_zero,
            "It charges a zero singular value the steepest slope, ∇g(0), so one that starts at 0 "
            "may never leave. That gap comes from the start, not from the solvers' speed.",
            shows="race",
        ),
        Question(
            "From zero again, let IRNN take its tangent where its authors' code does. What "
            "changes?",
            from_zero | {"weights": "Authors' code"},
            "It keeps up with GPG. That code takes the tangent after the pull, where a missing "
            "singular value is already large. The proof that F always falls is lost.",
            shows="race",
        ),
        Question(
            "Without noise, and with λ lowered in stages, how does APGL do at rank 30? It is a "
            "standard solver for the nuclear norm.",
            PRESETS["Its noise-free test"]
            | {"rank": 30, "solvers": ["GPG", "APGL"], "race_view": "Error"},
            "It levels off far from the truth. With so few entries, the matrix of least nuclear "
            "norm is no longer the true one.",
            shows="race",
        ),
    ],
)
