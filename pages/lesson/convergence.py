from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.convergence import bounds, guarantee, race
from gsvt_app.topics.convergence.controls import PRESETS

from_zero = PRESETS["The paper's Figure 3c"] | {"start": "Zero"}

page = Page(
    "Convergence",
    "Why does each iteration of GPG lower F? It draws a simpler curve that touches F at the "
    "current point and lies above it everywhere else: an *upper bound*. It then jumps to the "
    "bottom of that bound, where F can only be lower still. Its rival IRNN does the same, with a "
    "looser bound.",
)

page.figure(bounds.FIGURE)

page.section(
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

page.section(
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
page.figure(guarantee.FIGURE)
page.prose("""
    This is a 16×16 completion problem. A μ a little under 1 often works, and is quicker, so the
    theorem asks for more caution than is always needed. Near ½ the steps overshoot, and the run is
    lost.
""")

page.section(
    "The race",
    """
    Does the tighter bound pay on a large matrix? Here GPG and IRNN get the same problem, the same
    penalty and the same start: either zero, or *the data* with zeros in its holes. From the data
    they end near the same F, so the chart shows how far each still is above the lowest F reached,
    on a logarithmic scale. The gap between the curves, measured sideways, is GPG's lead in
    iterations.
    """,
)
page.figure(race.FIGURE)
page.prose("""
    That completes the paper's argument. The next page puts it to work on photographs.
""")

page.exercise(
    Exercise(
        ("Start both solvers from zero instead of the data. Why does IRNN get stuck?"),
        race.FIGURE,
        from_zero,
        (
            "It charges a zero singular value the steepest slope, ∇g(0), so one that starts at 0 "
            "may never leave. That gap comes from the start, not from the solvers' speed."
        ),
    )
)
page.exercise(
    Exercise(
        ("From zero again, let IRNN take its tangent where its authors' code does. What changes?"),
        race.FIGURE,
        from_zero | {"weights": "Authors' code"},
        (
            "It keeps up with GPG. That code takes the tangent after the pull, where a missing "
            "singular value is already large. The proof that F always falls is lost."
        ),
    )
)
page.exercise(
    Exercise(
        (
            "Without noise, and with λ lowered in stages, how does APGL do at rank 30? It is a "
            "standard solver for the nuclear norm."
        ),
        race.FIGURE,
        PRESETS["Its noise-free test"]
        | {"rank": 30, "solvers": ("GPG", "APGL"), "race_view": "Error"},
        (
            "It levels off far from the truth. With so few entries, the matrix of least nuclear "
            "norm is no longer the true one."
        ),
    )
)
