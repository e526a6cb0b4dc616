from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.lesson.penalties import FAMILIES
from gsvt_app.topics.proximal_operators import comparison, goals, one_number

page = Page(
    "Proximal operators",
    "How does a penalty decide what to keep? Take a single number b, and replace it by some x. You "
    "pay the penalty g(x) for the size of x, and ½(x − b)² for straying from b. The cheapest x is "
    "called **Prox**(b), and the rule that takes b to it is the *proximal operator*.",
)

page.figure(one_number.FIGURE)
page.prose(
    r"""
    The left panel shows the two charges and their sum, for one b. The green point is the lowest
    point of the sum, so Prox(b) is the $x \ge 0$ that minimises

    $$
    \violet{f_b(x)} = \penalty{g(x)} + \grey{\tfrac12 (x - b)^2}.
    $$

    The right panel records that x for every b. A small b is not worth its penalty, and becomes 0.
    The b at which this ends is the **threshold**, written b\*. With a penalty that bends sharply
    enough, the sum has two dips, one near b and one at or nearer 0. As b grows, the one near b
    becomes the deeper, and Prox **jumps** to it.

    These are the formulas for $g(x)$:
    """,
)
page.prose("\n\n".join(f"- **{name}:** ${each.latex}$" for name, each in FAMILIES.items()))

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
    Predict(
        "The penalty is ℓ1 with λ = 2, so g(x) = 2x. What is Prox(5)?",
        one_number.FIGURE,
        {"penalty": "ℓ1", "input": 5.0},
        [
            Wrong("0", "Choosing 0 costs ½·5² = 12.5 for straying. That is more than is needed."),
            Wrong(
                "2.5",
                "ℓ1 does not divide b by λ. The slope of the penalty is 2 everywhere, and the bias "
                "equals that slope.",
            ),
            Right("3", "The bias equals the slope, which is 2. The cost is then 6 + 2 = 8."),
            Wrong(
                "5",
                "Staying at 5 costs 10. A first small step down saves 2 for each unit, and costs "
                "almost nothing for straying.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Make Prox jump at b = 3, give or take 0.05.",
        one_number.FIGURE,
        {"lam": 1.0},
        free=["penalty", "lam", "gamma", "p", "input"],
        check=goals.jumps_at_3,
        hint="A sharp bend gives a jump, and a larger λ moves it to the right. MCP with γ = 1 "
        "jumps at exactly λ.",
        solution={"penalty": "MCP", "lam": 3.0, "gamma": 1.0},
        why="At a jump, two different values of x cost the same. Just below it the smaller wins, "
        "and just above it the larger.",
    )
)
page.exercise(
    MakeItHappen(
        "This is MCP with λ = 2. Choose γ so that Prox has no jump, and yet leaves b = 5 exactly "
        "as it is.",
        one_number.FIGURE,
        {"penalty": "MCP", "gamma": 6.0, "input": 5.0},
        free=["gamma"],
        check=goals.smooth_and_unbiased,
        hint="MCP is level from γλ onwards. But if γ is too small, it bends as sharply as the grey "
        "parabola, or more.",
        solution={"gamma": 2.0},
        why="Any γ above 1, and up to 2.5, will do. Above 1 the sum has only one dip, and up to "
        "2.5 the penalty is already level at 5.",
    )
)
page.exercise(
    Predict(
        "The next page needs the slope ∇g to be a convex curve, one that never bends downwards. "
        "Which penalty's slope is not?",
        comparison.FIGURE,
        {"layout": "Side by side", "view": "∇g", "lam": 1.0},
        [
            Wrong(
                "ℓp",
                "Its slope starts infinitely high, but it falls ever more slowly, so it bends "
                "upwards.",
            ),
            Wrong(
                "MCP",
                "Its slope falls in a straight line, and is then level at 0. That corner bends "
                "upwards.",
            ),
            Right(
                "SCAD",
                "Its slope is level at first, and then falls, so it bends downwards at x = λ. This "
                "is the paper's Figure 1.",
            ),
            Wrong(
                "The logarithm",
                "Its slope falls ever more slowly, so it bends upwards. It is the penalty itself "
                "that bends downwards.",
            ),
        ],
    )
)
