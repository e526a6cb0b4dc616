from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.completion import figures, goals

page = Page(
    "Completion",
    "GSVT needs every entry, so how can it fill holes? The paper's solver, **GPG** (generalized "
    "proximal gradient), keeps a whole estimate X. It *pulls* X towards the known entries, "
    "*thresholds* the result, and repeats. The dark cells are the holes.",
)

page.figure(figures.FIGURE)
page.caption(
    "Blue is negative and orange is positive. Drag across the second picture to make holes. If you "
    "start the drag on a hole, it gives entries back instead."
)

page.section(
    "The two moves",
    r"""
    Call the matrix with holes $M$. We want a matrix $X$ of low rank that agrees with its known
    entries. So we look for the $X$ that makes this **objective** least:

    $$
    \begin{aligned}
    F(X) &= \blue{\sum_i g(\sigma_i(X))} + \grey{h(X)}, \\
    \grey{h(X)} &= \grey{\tfrac12 \sum_{\text{known}} (X_{jk} - M_{jk})^2}.
    \end{aligned}
    $$

    The *loss* $h$ ignores the holes, so this is not quite the problem that GSVT solves. GPG
    turns it into that problem, once in every iteration.

    1. **Pull.** Take a step downhill on the loss alone: $\grey{B = X - \nabla h(X) / \mu}$.
       The gradient $\nabla h(X)$ is the matrix of misfits $X_{jk} - M_{jk}$, with 0 in the
       holes. So this moves each known entry most of the way to its value, and leaves the holes
       alone. The number $\mu$ (mu) is the solver's caution. Here it is 1.1, and a larger one
       would take shorter steps.
    2. **Threshold.** Set $\blue{X = \mathrm{GSVT}(B)}$, with the penalty $g / \mu$, so that a
       shorter pull is matched by a gentler threshold. This drops the small patterns. Each
       pattern that stays covers the whole matrix, holes included, and that is how the holes
       fill.

    The previous page showed that a curved penalty can stall from a poor start. The remedy used
    here is **continuation**: start with a large λ, and lower it a little at every iteration.
    The red threshold therefore sinks as the run goes on, and the strongest patterns enter
    first. A smaller λ also makes $F$ smaller, so $F$ drops a little between iterations as well
    as within them.
    """,
)

page.section(
    "What can come back",
    r"""
    An $n \times n$ matrix of rank $r$ takes $r(2n - r)$ numbers to write down: $r$ whole rows, and
    for each of the other $n - r$ rows, how much of those $r$ it contains. We call these its
    *unknowns*. At least that many entries must be known, and every row and column needs at least
    $r$ of them. No solver can do with less. In practice it takes a margin more, and the nuclear
    norm usually needs a wider margin than the logarithm does.

    Why should repeating these two moves lead anywhere? The next page shows that, at a given λ,
    no iteration can raise $F$.
    """,
)

page.exercise(
    Predict(
        "All of row 7 is removed from this matrix of rank 2. Every other entry is known. What "
        "happens to the row?",
        figures.FIGURE,
        {"known": 100, "holes": "120-139"},
        [
            Wrong(
                "It comes back, as 95% of the entries are known.",
                "It matters where the known entries lie. None of these says anything about row 7.",
            ),
            Wrong(
                "It becomes the average of rows 6 and 8.",
                "Singular values do not change when rows are shuffled, so the solver has no idea "
                "of neighbours.",
            ),
            Right(
                "It stays blank.",
                "Low rank says that row 7 is some mix of the two patterns, but not which. The mix "
                "that pays the least penalty is none of either.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Bring row 7 back, by giving back as few of its cells as you can. Click a hole to give it "
        "back.",
        figures.FIGURE,
        {"known": 100, "holes": "120-139"},
        free=["holes", "shown"],
        check=goals.row_from_fewest_cells,
        hint="The row is a mix of two patterns, so two numbers must be found. Choose two columns "
        "that are neither alike nor opposite in the picture of the truth, such as 4 and 17.",
        solution={"holes": "120-122_124-135_137-139", "shown": "123_136"},
        why="Two known cells fix the amounts of the two patterns. Not every pair works, though. If "
        "two columns hold the patterns in nearly the same proportion, the second cell adds almost "
        "nothing to the first.",
    )
)
page.exercise(
    Predict(
        "A matrix of rank 3 has 111 unknowns, and 180 of its entries are known. The logarithm "
        "recovers it. What does the nuclear norm do, given all the time it needs?",
        figures.FIGURE,
        {"patterns": 3, "known": 45, "rule": "ℓ1"},
        [
            Wrong(
                "It recovers it too, only more slowly.",
                "With more known entries it would. Here its own best answer is 11% from the truth, "
                "and time cannot change that.",
            ),
            Right(
                "It ends on a wrong matrix that fits every known entry.",
                "Here, one of the matrices that fit has a higher rank than the truth, and yet a "
                "smaller nuclear norm. Choose the logarithm in the figure to see the difference.",
            ),
            Wrong(
                "It gets stuck in a false valley.",
                "Its problem is convex, so it has no false valleys. It finds its lowest point, "
                "which is in the wrong place.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Recover this matrix of rank 3, to within 2%, from as few entries as you can.",
        figures.FIGURE,
        {"patterns": 3, "known": 80, "rule": "ℓ1"},
        free=["known", "rule"],
        check=goals.fewest_entries,
        hint="Lower the share until the error picture fills with colour. Then change the penalty, "
        "and go on.",
        solution={"known": 40, "rule": "Logarithm"},
        why="The logarithm does it from 160 entries, for 111 unknowns. The nuclear norm needs 220 "
        "here. That is what a curved penalty gains: the same matrix from fewer entries.",
    )
)
