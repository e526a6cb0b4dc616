from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.outliers import phases, photograph, splitting

page = Page(
    "Outliers",
    "In completion we knew which entries were missing. Now some entries are plain wrong, and "
    "nobody says which. **Robust PCA** (principal component analysis) splits the matrix M into a "
    "part of low rank and a *sparse* part, which is zero except at the errors.",
)

page.figure(splitting.FIGURE)
page.prose("""
    Each iteration thresholds twice. It applies Prox to the *entries* of whatever the low-rank
    part leaves unexplained, which picks out the errors. Then it applies GSVT to whatever those
    errors leave. Both thresholds fall as the run goes on, until the two parts add up to M.

    This scheme is the augmented Lagrangian method, or **ALM**. With ℓ1 in both places it is
    *convex* robust PCA. The paper proposes putting GSVT into it as future work, and **with a
    nonconvex penalty, nothing proves that it converges**.
""")

page.section(
    "Which of the two penalties does the work?",
    "The penalty on the singular values and the one on the entries can each be straight or curved. "
    "These maps try all four combinations on many random problems.",
)
page.figure(phases.FIGURE)

page.section(
    "On real data",
    """
    The matrices above have an exact low rank, which flatters the nonconvex split. A photograph's
    singular values fade gradually, so no split of it is exact. When `robust_pca` finds no clear
    rank, it changes its method: it takes the convex split's suspects, treats them as holes, and
    fills them.
    """,
)
page.figure(photograph.FIGURE)

page.exercise(
    Exercise(
        ("Only one entry in twenty is wrong. Why is plain GSVT so far off?"),
        splitting.FIGURE,
        {"corrupted": 5},
        (
            "Squared error makes a gross mistake count hundreds of times over, so the patterns "
            "bend "
            "towards it. A split may set it aside instead, for a price that hardly grows with its "
            "size."
        ),
    )
)
page.exercise(
    Exercise(
        ("Spoil all of row 7. You can see that it is wrong. Can a split repair it?"),
        splitting.FIGURE,
        {"clicked": "240-279"},
        (
            "No. The row stands out, but nothing sound is left in it to say what it should have "
            "been. Errors must be scattered, just as holes must."
        ),
    )
)
