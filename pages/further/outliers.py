from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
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
    Each iteration thresholds twice. It applies Prox to the *entries* of whatever the low-rank part
    leaves unexplained, which picks out the errors. Then it applies GSVT to whatever those errors
    leave. The two parts do not yet add up to M, so what is missing is added to a running total, the
    *multiplier*, which is added to M in the next iteration.

    This scheme is the augmented Lagrangian method, or **ALM**. With ℓ1 in both places it is
    *convex* robust PCA, which is run here until it reaches its best split. The paper proposes
    putting GSVT into it as future work, and **with a nonconvex penalty, nothing proves that it
    converges**. Our nonconvex run also lowers its thresholds as it goes. If its split is not exact,
    it ends by treating the entries that it set aside as holes, and filling them.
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
    Predict(
        "Only one entry in twenty is wrong. How does plain GSVT do, when it is told the rank?",
        splitting.FIGURE,
        {"corrupted": 5},
        [
            Wrong(
                "It is exact, since the errors are so few.",
                "They are few, but large. Squaring makes each of them count many times over.",
            ),
            Right(
                "It is far off.",
                "Its loss squares each misfit, so the patterns bend towards the gross errors. A "
                "split may set an error aside instead, for a price that grows no faster than its "
                "size.",
            ),
            Wrong(
                "It is about 5% off.",
                "The error depends on the size of the wrong entries, and not only on their share.",
            ),
        ],
    )
)
page.exercise(
    Predict(
        "All of row 7 is spoilt, and nothing else. Can a split repair it?",
        splitting.FIGURE,
        {"corrupted": 0, "clicked": "240-279"},
        [
            Wrong(
                "Yes, because the row stands out.",
                "Seeing that a row is wrong does not tell what it should have been.",
            ),
            Wrong(
                "Only the nonconvex split can.",
                "No penalty can supply what the data no longer holds.",
            ),
            Right(
                "No.",
                "Nothing sound is left in the row to say which mix of the patterns it was. Errors "
                "must be scattered, just as holes must.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Find a share of corrupted entries at which the nonconvex split is exact, and the convex "
        "one is over 1% off.",
        splitting.FIGURE,
        {"corrupted": 0},
        free=["corrupted"],
        check=splitting.only_nonconvex_is_exact,
        hint="With few errors both are exact, and with very many neither is. Look between.",
        solution={"corrupted": 20},
        why="Here another split costs less than the true one, if both penalties are straight. The "
        "curved ones still find the truth.",
    )
)
