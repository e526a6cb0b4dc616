from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.proximal_operators import comparison, one_number

page = Page(
    "Proximal operators",
    "How does a penalty decide what to keep? Take a single number b, and replace it by some x. You "
    "pay the penalty g(x) for the size of x, and ½(x − b)² for straying from b. The cheapest x is "
    "called **Prox**(b), and the rule that takes b to it is the *proximal operator*.",
)

page.figure(one_number.FIGURE)
page.prose(
    r"""
    The left panel shows the two charges and their sum, for one b. The green point is the
    lowest point of the sum:

    $$
    \mathrm{Prox}(b) = \text{the } x \ge 0 \text{ that minimises }\;
    \violet{f_b(x)} = \penalty{g(x)} + \grey{\tfrac12 (x - b)^2}
    $$

    The right panel records that x for every b. A small b is not worth its penalty, and becomes
    0. The b at which this ends is the **threshold**, written b\*. With a penalty that bends
    sharply enough, the sum has two dips, one at 0 and one near b. As b grows the second
    becomes the deeper, and Prox **jumps** to it.
    """,
)

page.section(
    "Which penalties leave a large b alone?",
    r"""
    The part of b that is lost, b − Prox(b), is called the *bias*. Above the threshold, x moves
    down from b for as long as the penalty saved outweighs the charge for straying. The two
    balance where the bias equals the penalty's slope, which is written ∇g. So a penalty whose
    slope fades has a bias that fades. The broad grey band is what counting would do, known as
    *hard thresholding*: it drops b or keeps it whole.
    """,
)
page.figure(comparison.FIGURE)
page.prose("""
    Only ℓ1 keeps its distance from the dotted line: it takes λ off every number, however large.
    The others remove small numbers just as it does, but they draw ever nearer to the line, and
    MCP and SCAD reach it.

    So far we have found the lowest point by looking at the curve. A solver must find it
    thousands of times, without being fooled by the shallower dip. The next page shows how.
""")

page.exercise(
    Exercise(
        ("This is the paper's Figure 2. Which operator never draws nearer to the dotted line?"),
        comparison.FIGURE,
        {"layout": "Side by side", "view": "Prox", "lam": 1.0, "gamma": 1.5, "p": 0.5},
        (
            "ℓ1 never does. Its slope never falls, so it takes λ off every value, however large. "
            "For the others the bias is ∇g at the result, and that fades."
        ),
    )
)
page.exercise(
    Exercise(
        ("This is the paper's Figure 1. Which gradient is not a convex curve?"),
        comparison.FIGURE,
        {"layout": "Side by side", "view": "∇g", "lam": 1.0, "gamma": 1.5, "p": 0.5},
        (
            "SCAD's is not: it is level, and then falls. The paper's method for computing Prox, "
            "on the next page, assumes a convex gradient, so SCAD needs its own formula."
        ),
    )
)
page.exercise(
    Exercise(
        ("Lower MCP's γ to 1. How does it compare with hard thresholding?"),
        comparison.FIGURE,
        {"layout": "Overlaid", "penalty": "MCP", "gamma": 1.0, "compare": ("ℓ1",)},
        (
            "They coincide. Once the penalty bends as sharply as the quadratic, nothing "
            "between 0 and b can win."
        ),
    )
)
