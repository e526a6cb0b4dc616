from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.completion import figures

page = Page(
    "Completion",
    "GSVT needs every entry, so how can it fill holes? The paper's solver, **GPG** (generalized "
    "proximal gradient), keeps a whole estimate X. It *pulls* X towards the known entries, "
    "*thresholds* the result, and repeats. The dark cells are the holes.",
)

page.figure(figures.FIGURE)
page.caption(
    "Blue is negative and orange is positive. Drag across the second picture to make holes. "
    "If you start the drag on a hole, it gives entries back instead."
)

page.section(
    "The two moves",
    r"""
    Call the matrix with holes $M$. We want a matrix $X$ of low rank that agrees with its known
    entries. So we look for the $X$ that makes this **objective** least:

    $$
    F(X) = \blue{\sum_i g(\sigma_i(X))} + \grey{h(X)}, \qquad
    \grey{h(X) = \tfrac12 \sum_{\text{known}} (X_{jk} - M_{jk})^2}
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
    An $n \times n$ matrix of rank $r$ takes $r(2n - r)$ numbers to write down: $r$ whole rows,
    and for each of the other $n - r$ rows, how much of those $r$ it contains. We call these its
    *unknowns*. At least that many entries must be known, and every row and column needs at
    least $r$ of them. No solver can do with less. The nuclear norm needs a good deal more than
    a curved penalty does, as the last exercise below shows.

    Why should repeating these two moves lead anywhere? The next page shows that, at a given λ,
    no iteration can raise $F$.
    """,
)

page.exercise(
    Exercise(
        ("Remove all of row 7. Why does it stay blank, when far more is missing elsewhere?"),
        figures.FIGURE,
        {"holes": "120-139"},
        (
            "Low rank says only that row 7 is some mix of the two patterns, not which. Click two "
            "of its cells: two numbers fix two amounts, and the whole row returns."
        ),
    )
)
page.exercise(
    Exercise(
        ("At rank 6, how many entries must be known?"),
        figures.FIGURE,
        {"patterns": 6, "known": 45},
        (
            "There are 204 unknowns, so at least 51% must be known. In practice it takes a good "
            "margin more: raise the share until the error picture goes blank."
        ),
    )
)
page.exercise(
    Exercise(
        ("Here the nuclear norm, ℓ1, fails. Does the logarithm?"),
        figures.FIGURE,
        {"known": 40, "rule": "ℓ1"},
        (
            "No, it succeeds. ℓ1 keeps charging for the large singular values, so it prefers a "
            "smaller matrix of higher rank. The logarithm levels off, and finds the true one."
        ),
    )
)
