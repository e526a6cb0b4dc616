from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.thresholding import counterexample, denoising, order, vectors

page = Page(
    "Thresholding a matrix",
    "We can find Prox for one number. May we simply apply it to each singular value of a matrix? "
    "Singular values are listed largest first, so that is safe only if Prox never swaps two "
    "numbers. The paper's **Theorem 2** says that it never does, whatever the penalty.",
)

page.figure(order.FIGURE)
page.prose(r"""
    **Why?** Let $x_1$ and $x_2$ be the outputs. Each is the cheapest for its own input, so swapping
    them cannot lower the total cost. The swap pays the same two penalties, $g(x_1) + g(x_2)$, so
    $g$ cancels, and what is left is $(x_1 - x_2)(b_1 - b_2) \ge 0$.
""")

page.section(
    "Theorem 2: Prox keeps numbers in order",
    r"""
    Here is that proof in full. The output $x_1$ costs no more than $x_2$ would for the input $b_1$,
    and the other way round for $b_2$:

    $$
    \violet{g(x_1)} + \tfrac12 (x_1 - \blue{b_1})^2
    \le \violet{g(x_2)} + \tfrac12 (x_2 - \blue{b_1})^2
    $$

    $$
    \violet{g(x_2)} + \tfrac12 (x_2 - \orange{b_2})^2
    \le \violet{g(x_1)} + \tfrac12 (x_1 - \orange{b_2})^2
    $$

    Add the two lines. The penalties cancel, and so do the squares once the brackets are multiplied
    out. That leaves $(x_1 - x_2)(\blue{b_1} - \orange{b_2}) \ge 0$, so the larger input cannot have
    the smaller output. We used nothing about the shape of $g$. The paper asks only that $g$ be
    bounded below, and the argument holds whenever a cheapest $x$ exists.
    """,
)

page.section(
    "Theorem 1: the singular vectors stay where they are",
    r"""
    Now we can state the problem that GSVT solves. Given a matrix $B$, find the matrix $X$ with the
    least cost:

    $$
    \violet{\text{cost}(X)} = \blue{\sum_i g(\sigma_i(X))} + \grey{\tfrac12 \|X - B\|^2}
    $$

    The first term is the penalty on the singular values $\sigma_i$ of $X$. The second is half the
    sum of the squared differences between the entries of $X$ and $B$. This is the one-number
    problem again, but now we must choose singular vectors too.

    A 2×2 matrix turns a circle into an ellipse. The ellipse's axes point along the singular
    vectors, and their lengths are the singular values. Below, $B$ has the singular values 3 and
    1.6, and $g$ is the logarithm. Both matrices are symmetric, so their left and right singular
    vectors are the same, and turn together.
    """,
)
page.figure(vectors.FIGURE)
page.prose(r"""
    Turning $X$ does not change its penalty, and $X$ is nearest to $B$ when their axes line up,
    longest with longest. That is true at any size of matrix, and is known as von Neumann's trace
    inequality. Once $X$ shares both sets of singular vectors with $B$, the two differ only in their
    singular values, because rotating does not change a distance. The cost then falls apart into a
    one-number problem for each:

    $$
    \violet{\text{cost}(X)} = \sum_i \blue{g(x_i)} + \grey{\tfrac12 (x_i - \sigma_i(B))^2}
    $$

    Prox solves each of them. Its answers $x_i$ must come out largest first, or the longest axes
    would no longer be paired, and that is just what Theorem 2 promises. So if
    $B = U \operatorname{diag}(\sigma) V^T$ is the SVD, the best matrix is

    $$
    \mathrm{GSVT}(B) = U \operatorname{diag}(\mathrm{Prox}(\sigma))\, V^T .
    $$

    This is **Theorem 1**. One SVD solves a nonconvex problem exactly.
""")

page.section(
    "GSVT on a larger matrix",
    "Here B is a matrix with noise added. Both rules are scaled to keep the same number of "
    "singular values, so they differ only in what they do to those they keep.",
)
page.figure(denoising.FIGURE)

page.section(
    "What goes wrong without the order",
    r"""
    Theorem 2 may look like a formality. To see that it is not, charge each singular value its own
    weight, so that the cost is $w_1 \sigma_1(X) + w_2 \sigma_2(X) + \tfrac12 \|X - B\|^2$. An
    earlier paper claimed that you may just subtract each weight from its singular value. We call
    that the *naive formula*. Take a 2×2 matrix $B$ with the singular values 0.54 and 0.40, and the
    weights 0.5 and 0.25.

    The formula gives 0.04 and 0.15, so the value that was the larger has become the smaller. But
    $w_1$ is charged on whichever value is larger, so each now pays the weight meant for the other.
    The GSVT paper refutes the claim with an example that costs less. The true optimum costs less
    still: it gives both values their average, which is the least change that restores the order.
    """,
)
page.figure(counterexample.FIGURE)
page.prose("""
    With one penalty for all the singular values this cannot happen, so GSVT is always exact. Until
    now, though, every entry of B was known. The next page takes some away.
""")

page.exercise(
    Exercise(
        ("Give X its lengths in the wrong order. Is it still best to line the axes up?"),
        vectors.FIGURE,
        {"long_axis": 1.0, "short_axis": 2.7, "turn_by": 0},
        (
            "No. It is now best to turn X by 90°, which pairs the longer axes again. If Prox could "
            "swap two values, keeping B's singular vectors would be a mistake."
        ),
    )
)
page.exercise(
    Exercise(
        ("Keep rank 30 of a noisy photograph. Is less shrinkage always better?"),
        denoising.FIGURE,
        {"matrix": "Picture", "keep": 30, "added_noise": 0.8, "penalty": "MCP", "gamma": 1.0},
        (
            "No. Here most of the kept singular values are largely noise. SVT damps them, while a "
            "hard threshold keeps them whole. Lower the rank to 8 and the order reverses."
        ),
    )
)
page.exercise(
    Exercise(
        ("How much of pure noise does rank 5 keep?"),
        denoising.FIGURE,
        {"matrix": "Pure noise", "keep": 5},
        (
            "It keeps very little, and the error is near 90%. The singular values of noise fall "
            "slowly, so no penalty can compress it. Low rank is a property of the data, not of the "
            "method."
        ),
    )
)
page.exercise(
    Exercise(
        ("Swap the two weights. Does the naive formula still fail?"),
        counterexample.FIGURE,
        {"w1": 0.25, "w2": 0.5},
        (
            "No. With the smaller weight on the larger singular value, shrinking keeps their "
            "order. The slopes of a penalty that levels off are always like this."
        ),
    )
)
