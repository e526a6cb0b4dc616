from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.convergence import bounds, goals, guarantee, race

FROM_ZERO = {"size": 60, "rank": 5, "start": "Zero", "race_view": "Error"}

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
    \begin{aligned}
    q(x) = h(x_k) &+ \nabla h(x_k)\,(x - x_k) \\ &+ \tfrac{\mu}{2}\,(x - x_k)^2 .
    \end{aligned}
    $$

    The parabola lies above $h$ as long as it curves more sharply than $h$ does. The loss of
    completion is half a square in each known entry and level in each hole, so its curvature is at
    most 1, and we need $\mu > 1$. The solvers differ in what they do with the penalty:

    - :blue[**GPG**] keeps it, so its bound is $\blue{g(x) + q(x)}$.
    - :red[**IRNN**] replaces it by its tangent line, $\red{g(x_k) + \nabla g(x_k)\,(x - x_k)}$. A
      tangent lies above a curve that bends downwards, so its bound is never lower than GPG's.

    How can GPG afford to keep $g$? Let $b = x_k - \nabla h(x_k) / \mu$, which is the *pull* of the
    previous page. Completing the square shows that, apart from a constant, its bound is

    $$
    \blue{\mu \left[ \tfrac{1}{\mu} g(x) + \tfrac12 (x - b)^2 \right]} .
    $$

    The bracket is the cost that Prox minimises, for the penalty $g / \mu$. For a matrix it is GSVT
    that does so. Exact steps were already known for convex penalties, and for counting. What the
    paper adds is a proof for every penalty.

    For a matrix, IRNN takes a tangent at each singular value of $X_k$. Their slopes are its
    *weights*, and it subtracts them from the singular values of the pulled matrix $B$:

    $$
    \begin{aligned}
    \red{w_i} &= \nabla g(\sigma_i(X_k)), \\
    \sigma_i(X_{k+1}) &= \max(\sigma_i(B) - \red{w_i} / \mu,\; 0) .
    \end{aligned}
    $$

    A larger singular value has a smaller slope. So the order is kept, and for these weights the
    naive formula is right.
    """,
)

page.section(
    "Theorem 3: F never rises",
    r"""
    The same argument holds for a whole matrix. If $\mu > 1$, every step of GPG lowers $F$ by at
    least

    $$
    \tfrac{\mu - 1}{2}\, \|X_{k+1} - X_k\|^2 ,
    $$

    because the bound curves by $\mu$, and the loss by at most 1. Since $F$ cannot fall below 0, the
    steps must shrink to nothing. The paper's **Theorem 3** adds that any point where the run
    settles is *stationary*: no direction leads downhill from it, to first order. $F$ need not be
    level there, as it has a corner wherever a singular value is 0. Nor need it be the lowest point.

    That last part asks that $F$ grow without bound as $X$ does. In completion, ℓ1, ℓp and the
    logarithm ensure this, but MCP, SCAD, Geman and Laplace do not. For a general loss, the 1 is
    replaced by its greatest curvature, which the paper calls $L(h)$.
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
    penalty and the same start: either zero, or *the data* with zeros in its holes. With the opening
    settings they end near the same F. So once a race is over, the chart shows how far each was
    above the lowest F reached. The gap between the curves, measured sideways, is GPG's lead.
    """,
)
page.figure(race.FIGURE)
page.prose("""
    One race proves little. In the app, the Experiments page has many, and the lead is usually
    modest. That completes the paper's argument, and the next page puts it to work on photographs.
""")

page.exercise(
    Predict(
        "Both solvers start at x = 0, where this penalty is at its steepest. What happens?",
        bounds.FIGURE,
        {"now": 0.0, "descents": 2},
        [
            Wrong(
                "Both stay at 0.",
                "F does rise just beside 0. But GPG's bound keeps the whole of g, so it sees the "
                "lower ground beyond.",
            ),
            Right(
                "GPG leaves, and IRNN stays.",
                "IRNN's tangent keeps the steepest slope for ever, so no step looks worthwhile. "
                "GPG sees that g levels off, and jumps.",
            ),
            Wrong(
                "Both leave, and GPG is quicker.",
                "That is so from most starts. But the tangent at 0 is so steep that the bottom of "
                "IRNN's bound is 0 itself.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Make GPG's first step go uphill, so that F is higher after it than before.",
        bounds.FIGURE,
        {"now": 1.0},
        free=["bound_mu", "now"],
        check=goals.gpg_goes_uphill,
        hint="As long as the bound lies above F, its bottom cannot be uphill. Which setting can "
        "make it dip below?",
        solution={"bound_mu": 0.3, "now": 1.5},
        why="With μ under 1 the parabola curves less than the loss does. The bound then dips below "
        "F, and its bottom promises nothing.",
    )
)
page.exercise(
    MakeItHappen(
        "Find the smallest μ with which F never rises in this run.",
        guarantee.FIGURE,
        {},
        free=["risky_mu"],
        check=goals.boldest_without_a_rise,
        hint="Go well below 1, until red crosses appear. Then come back one notch at a time.",
        solution={"risky_mu": 0.54},
        why="This problem forgives a μ far below 1, but others do not. On some, F rises even at "
        "μ = 0.98, and Theorem 3 must hold for them all.",
    )
)
page.exercise(
    Predict(
        "On a 60×60 matrix, both solvers start from zero, with a strong logarithm and no "
        "continuation. How does IRNN end?",
        race.FIGURE,
        FROM_ZERO,
        [
            Wrong(
                "It catches up with GPG, a little later.",
                "From the data it would. From zero, every one of its weights is the largest that "
                "there is.",
            ),
            Wrong("It diverges.", "With μ above 1, IRNN cannot raise F any more than GPG can."),
            Right(
                "It never leaves zero.",
                "Every weight is ∇g(0), which here is more than any singular value of the pull. So "
                "the gap comes from the start, and not from the solvers' speed.",
            ),
        ],
    )
)
page.exercise(
    Predict(
        "The code of IRNN's authors takes its weights after the pull, from B's singular values. "
        "How does that version do from zero?",
        race.FIGURE,
        FROM_ZERO | {"weights": "Authors' code"},
        [
            Right(
                "It ends as near the truth as GPG does.",
                "After the pull, a missing singular value is already large, so its weight is "
                "small. The price is that the proof that F falls is lost.",
            ),
            Wrong(
                "It still never leaves zero.",
                "Its weights no longer come from the zeros of X. They come from B, which the data "
                "has already filled.",
            ),
            Wrong(
                "It ends far nearer the truth than GPG.",
                "It is lowering the same F, and here it finds the same valley.",
            ),
        ],
    )
)
