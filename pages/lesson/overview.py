from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.overview import counting, goals, patterns, threshold

page = Page(
    "A picture is a sum of patterns",
    "This lesson explains the paper *Generalized Singular Value Thresholding*, on recovering a "
    "matrix from noisy or missing entries. The singular value decomposition, or SVD, writes a "
    "matrix as a sum of patterns. The *singular values* are their sizes, and the *rank* is their "
    "number.",
)

page.figure(patterns.FIGURE)
page.prose("""
    Each pattern is one column times one row, which is why it looks like a tartan. A few large
    patterns carry most of the picture, so we say that it has nearly **low rank**. Many tables of
    measurements do too. Noise does not: it spreads itself thinly over all the patterns.

    That suggests a way to repair data. Look for a matrix that agrees with the data and has as low
    a rank as possible.
""")

page.section(
    "Rank is a count, and a count is hard to lower",
    """
    The rank charges 1 for every singular value that is not zero, whatever its size. Making a
    singular value smaller earns nothing until it vanishes altogether, so a solver gets no hint of
    which way to go. We therefore charge a **penalty** g(x) for a singular value of size x, and add
    up the charges.

    The usual choice is the straight line g(x) = λx, where λ (lambda) sets its strength. It is
    called :orange[**ℓ1**]. It charges a matrix λ times the sum of its singular values, and that sum
    is called the **nuclear norm**. A line is *convex*, which means that it never bends downwards. A
    convex problem has no *false valleys*, which are dips that are not the lowest, so going downhill
    finds the best answer. But a line is a poor likeness of a count.
    """,
)
page.figure(counting.FIGURE)
page.prose("""
    These six curves are the paper's penalties. They bend downwards, so they are **nonconvex**, and
    they can be made as like the line or as like the count as we wish.

    - **ℓp** is the power xᵖ, with p between 0 and 1. It and the **Logarithm** keep rising, ever
      more slowly.
    - **Geman** (a ratio) and **Laplace** (an exponential) approach a ceiling.
    - **MCP**, the minimax concave penalty, and **SCAD**, the smoothly clipped absolute deviation,
      reach their ceiling and are then exactly level.

    The next page gives their formulas. In each, a second number, γ (gamma) or p, sets the bend.
""")

page.section(
    "A straight penalty shrinks what it keeps",
    r"""
    Does the bend matter? Take a noisy matrix $B$, and ask for a matrix $X$ that stays close to it,
    and yet pays little penalty. That is the paper's central problem: find the $X$ with the least

    $$
    \blue{\sum_i g(\sigma_i(X))} + \grey{\tfrac12 \|X - B\|^2}.
    $$

    Here $\sigma_i(X)$ are the singular values of $X$, and $\|X - B\|^2$ is the sum of the squared
    differences between the entries. The best compromise keeps $B$'s patterns, sets every singular
    value under some **threshold** to zero, and may shrink the others. With ℓ1 this is called
    :orange[**SVT**], singular value thresholding. With any other penalty it is **GSVT**, its
    generalization.

    Below, $B$ has five real patterns. Each penalty has a threshold of its own, and a fair contest
    needs the same one for both. So the figure *stretches* each penalty: it replaces $g(x)$ by
    $c^2 g(x / c)$, which keeps the curve's shape, and multiplies its threshold by $c$. It picks the
    $c$ that puts the threshold on the red line. The small panel shows the two stretched penalties.
    """,
)
page.figure(threshold.FIGURE)
page.prose(f"""
    SVT takes the same amount off every singular value, so removing the noise also drains the
    signal. A penalty that levels off charges almost nothing more for a large value, so GSVT
    removes the small ones and leaves the large ones nearly whole.

    Neither reaches an error of 0, because noise also bends the patterns themselves, and a
    threshold changes only their sizes. The best sizes possible still leave
    {threshold.least_error():.0%}.

    So a curved penalty is worth having. But a nonconvex problem can have false valleys, and it
    is not obvious that this one can be solved exactly. The next three pages show that it can,
    starting from a single number.
""")

page.exercise(
    Predict(
        "What can a single pattern show of the photograph?",
        patterns.FIGURE,
        {"kept_patterns": 1},
        [
            Wrong(
                "The whole man, but blurred.",
                "Even a blurred man needs rows of different shapes, and in one pattern every row "
                "has the same shape.",
            ),
            Right(
                "Only bands of light and dark, across and down.",
                "One pattern is a column times a row, so every row is a brighter or darker copy of "
                "the same row. It cannot draw a slanted line.",
            ),
            Wrong(
                "One small part of the picture, sharply.",
                "A pattern is not a piece of the picture. It is a column times a row, and here it "
                "covers every pixel.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Find the smallest rank at which the picture is less than 10% away from the photograph.",
        patterns.FIGURE,
        {"kept_patterns": 60},
        free=["kept_patterns"],
        check=goals.fewest_patterns,
        hint="The error is written under the middle picture. The arrow keys move the rank by one.",
        solution={"kept_patterns": 16},
        why="Sixteen patterns of the 256 are enough, because the sizes fall so quickly. No other "
        "matrix of rank 16 comes closer.",
    )
)
page.exercise(
    Predict(
        "The logarithm is made nearly straight, and then stretched to SVT's threshold. What does "
        "GSVT now do to the five real patterns?",
        threshold.FIGURE,
        {"lam": 0.1, "gamma": 0.1, "threshold": 37.0},
        [
            Wrong(
                "It leaves them whole, because the penalty is so weak.",
                "Stretching has undone the weakness. What is left is the shape, and that is nearly "
                "a line.",
            ),
            Wrong(
                "It removes them.",
                "They lie above the threshold, so they survive under any penalty.",
            ),
            Right(
                "It shrinks them almost as much as SVT does.",
                "A straight penalty is ℓ1, so SVT is the special case that GSVT generalizes.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Make GSVT keep exactly the five real patterns, each at 99.5% or more of its noisy size.",
        threshold.FIGURE,
        {"threshold": 20.0},
        free=["penalty", "lam", "gamma", "p", "threshold"],
        check=goals.five_kept_whole,
        hint="Put the red line in the gap after the fifth bar. Then look for a penalty that "
        "becomes level, such as MCP, and make it level off sooner.",
        solution={"penalty": "MCP", "gamma": 1.2, "threshold": 40.0},
        why="The threshold lies in the gap, and the penalty is level, or very nearly, at the size "
        "of each real pattern. Shrinking one would then save nothing.",
    )
)
