from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.overview import counting, patterns, threshold

page = Page(
    "A picture is a sum of patterns",
    "This lesson explains the paper *Generalized Singular Value Thresholding*, on recovering a "
    "matrix from noisy or missing entries. The SVD writes a matrix as a sum of patterns. The "
    "*singular values* are their sizes, and the *rank* is their number.",
)

page.figure(patterns.FIGURE)
page.prose("""
    Each pattern is one column times one row, which is why it looks like a tartan. A few large
    patterns carry most of the picture, so we say that it has nearly **low rank**. Many tables of
    measurements do too. Noise does not: it spreads itself thinly over hundreds of small patterns.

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
    called :orange[**ℓ1**], and its sum over the singular values is the **nuclear norm**. It is
    *convex*, which means that it never bends downwards. A convex problem has no false valleys, so
    going downhill always finds the best answer. But a line is a poor likeness of a count.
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
    """
    Does the bend matter? Below are the singular values of a matrix with five real patterns, to
    which noise has been added. We ask for a matrix that stays close to this one, and yet pays
    little penalty. The best compromise sets every value under some **threshold** to zero, and makes
    the others smaller. With ℓ1 this is called :orange[**SVT**], singular value thresholding. With
    any other penalty it is **GSVT**, its generalization and the paper's subject. To compare the two
    fairly, the figure stretches each penalty until its threshold is the red line. The small panel
    shows them at that scale.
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
    Exercise(
        ("What can a single pattern show of the photograph?"),
        patterns.FIGURE,
        {"kept_patterns": 1},
        (
            "Only how bright each row and each column is on the whole. Every row of a rank-1 "
            "picture is a multiple of the same row, so it cannot draw a slanted line."
        ),
    )
)
page.exercise(
    Exercise(
        ("Can any rule leave the large values entirely alone?"),
        threshold.FIGURE,
        {"penalty": "MCP", "gamma": 1.5, "threshold": 37.0},
        (
            "Yes. MCP levels off completely, so it charges nothing more for growing. Values above "
            "γ times the threshold come through unchanged."
        ),
    )
)
page.exercise(
    Exercise(
        ("Make the logarithm nearly straight. What does GSVT turn into?"),
        threshold.FIGURE,
        {"penalty": "Logarithm", "lam": 0.1, "gamma": 0.1, "threshold": 37.0},
        (
            "It turns into SVT. A straight penalty is the nuclear norm, so SVT is the special case "
            "that GSVT generalizes."
        ),
    )
)
