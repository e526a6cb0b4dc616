from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.intersections import capped, figures, goals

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
    middle panel shows the cost itself, above or below the cost of choosing 0.

    Two values of b matter. At **b̄** the line first touches the curve, and a dip appears. At
    **b\***, the threshold, that dip becomes deeper than the cost at 0, and Prox moves there. With a
    gentle penalty the two coincide, and there is no hilltop.
    """,
)

page.section(
    "The paper's Algorithm 1",
    r"""
    The lowest cost is either at a dip or at the edge, x = 0. If the line crosses the curve at most
    twice, there are only two candidates: 0 and the rightmost crossing. To reach that crossing,
    start at $x = b$ and repeat

    $$
    \violet{x \leftarrow b - \nabla g(x)}.
    $$

    This is the :violet[violet staircase] in the left panel: go up from the line to the curve,
    and then left to the line again. Further left the curve is only higher, so a step cannot
    pass the crossing. The steps soon become too small to see, and we stop when they are under a
    millionth. Then we compare the cost there with the cost at 0, and keep the cheaper. If x falls
    below 0 on the way, there is no crossing, and the answer is 0.
    """,
)
page.prose("""
    The paper proves that this works under its **Assumption 1**: the penalty starts at 0, never
    falls, has no corner and never bends upwards, and its slope ∇g is a convex curve. A line can
    cross such a curve at most twice. Of the paper's penalties only SCAD fails this test, so for
    SCAD every crossing must be compared, which a short formula does.
""")

page.section(
    "Without the assumption, it can fail",
    """
    *Capped ℓ1* is the penalty λ·min(x, γ), here with λ = 2. It is straight up to the cap γ, and
    then level, so it has a corner. Its cost can have one dip at b, beyond the cap, and another at
    b − λ, before it. Beyond the cap ∇g is 0, so Algorithm 1 never leaves x = b.
    """,
)
page.figure(capped.FIGURE)
page.prose("""
    Prox itself is still well defined, and comparing every dip finds it. It is only the shortcut
    that needs the assumption.

    The problem is now solved for one number. A matrix has many singular values, and each has its
    pattern. The next page shows why the same rule is still enough.
""")

page.exercise(
    Predict(
        "For this logarithm, b̄ = 2.29 and b\\* = 2.46. At b = 2.4 the line crosses ∇g twice. What "
        "is Prox(2.4)?",
        figures.FIGURE,
        {"b": 2.4},
        [
            Right(
                "0",
                "Between b̄ and b\\* there is a dip, but it is higher than the cost at 0. That is "
                "why Algorithm 1 ends with a comparison.",
            ),
            Wrong("The left crossing", "The cost is level there, but that is a hilltop."),
            Wrong(
                "The right crossing",
                "That is a dip, and Algorithm 1 does walk to it. But until b reaches b\\*, it is "
                "not the lowest point.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "The penalty is ℓp. Find a b from which Algorithm 1 needs at least 20 steps.",
        figures.FIGURE,
        {"penalty": "ℓp", "b": 3.5},
        free=["b"],
        check=goals.crawls,
        hint="Each step is as long as the gap between the line and the curve. Where is that gap "
        "narrow for a long way?",
        solution={"b": 1.9},
        why="Near b̄ the line is almost tangent to ∇g, so the staircase must squeeze through a "
        "narrow gap. No harm is done, because Prox is 0 there anyway.",
    )
)
page.exercise(
    MakeItHappen(
        "The penalty is Laplace, with λ = 1. Find the smallest γ for which Prox has no jump.",
        figures.FIGURE,
        {"penalty": "Laplace", "lam": 1.0, "gamma": 0.4, "b": 1.3},
        free=["gamma", "b"],
        check=goals.just_loses_its_jump,
        hint="A jump needs two crossings, and so a curve that starts off steeper than the line.",
        solution={"gamma": 1.0, "b": 1.0},
        why="At 0, this ∇g falls with the steepness λ/γ², and the line with the steepness 1. From "
        "γ = 1 onwards they cross once at most, and the cost is convex although g is not.",
    )
)
page.exercise(
    MakeItHappen(
        "Find a cap for which Algorithm 1 is right at every b.",
        capped.FIGURE,
        {},
        free=["cap", "capped_b"],
        check=goals.never_wrong,
        hint="It goes wrong only when the dip at b − λ is the lowest. Make the cap so low that "
        "this dip never wins.",
        solution={"cap": 1.0, "capped_b": 2.5},
        why="With a cap of at most λ/2, Prox is always 0 or b, and those are just the two that "
        "Algorithm 1 compares. So Assumption 1 is enough, but it is not necessary.",
    )
)
