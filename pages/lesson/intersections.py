from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.intersections import figures

page = Page(
    "Intersections",
    "Prox is the lowest point of a cost that may have two dips. How can it be found without trying "
    "every x? The cost is level wherever the penalty's slope ∇g(x) equals b − x, so its dips lie "
    "where a curve crosses a line.",
)

page.figure(figures.FIGURE)

page.section("Reading the figure")
page.prose(
    r"""
    The cost is $f_b(x) = g(x) + \tfrac12 (x - b)^2$. Its slope is zero where

    $$
    \penalty{\nabla g(x)} = \grey{b - x}.
    $$

    Where the curve lies above the line, the cost rises, and where it lies below, the cost
    falls. So the :red[left crossing] is a hilltop and the :green[right crossing] is a dip. The
    middle panel shows the cost itself, as a share of the cost of choosing 0.

    Two values of b matter. At **b̄** the line first touches the curve, and a dip appears. At
    **b\***, the threshold, that dip becomes deeper than the cost at 0, and Prox moves there.
    """,
)

page.section(
    "The paper's Algorithm 1",
    r"""
    The lowest cost is either at a dip or at the edge, x = 0. So there are only two candidates:
    0 and the rightmost crossing. To reach that crossing, start at $x = b$ and repeat

    $$
    \violet{x \leftarrow b - \nabla g(x)}.
    $$

    This is the :violet[violet staircase] in the left panel: go up from the line to the curve,
    and then left to the line again. Further left the curve is only higher, so a step cannot
    pass the crossing. The steps soon become too small to see, and we stop when they are under a
    millionth.

    Then compare the cost there with
    the cost at 0, and keep the cheaper.
    """,
)
page.prose("""
    The paper proves that this works under its **Assumption 1**: the penalty starts at 0, never
    falls and bends smoothly downwards, and its slope ∇g is itself a convex curve. A line can
    cross such a curve at most twice. Of the paper's penalties only SCAD fails this test, so for
    SCAD every crossing must be compared, which a short formula does.

    The problem is now solved for one number. A matrix has many singular values, and singular
    vectors too. The next page shows why the same rule is still enough.
""")

page.exercise(
    Exercise(
        ("Here the line crosses ∇g twice. Why is Prox still 0?"),
        figures.FIGURE,
        {"penalty": "Logarithm", "lam": 2.0, "gamma": 1.5, "b": 2.4},
        (
            "The right crossing is only a *local* minimum. Between b̄ and b\\* its dip is higher "
            "than the cost at 0, which is why Algorithm 1 ends with a comparison."
        ),
    )
)
page.exercise(
    Exercise(
        ("Just above b̄, why does Algorithm 1 take so many steps?"),
        figures.FIGURE,
        {"penalty": "ℓp", "lam": 2.0, "p": 0.5, "b": 1.9},
        (
            "The line is almost tangent to ∇g, so each step gains almost nothing. It does no harm: "
            "the answer there is 0 anyway."
        ),
    )
)
page.exercise(
    Exercise(
        ("Can a nonconvex penalty have a Prox with no jump?"),
        figures.FIGURE,
        {"penalty": "Laplace", "lam": 1.0, "gamma": 1.5, "b": 0.9},
        (
            "Yes, if ∇g falls more slowly than the line. They then cross once at most, and the "
            "cost stays convex although g is not."
        ),
    )
)
