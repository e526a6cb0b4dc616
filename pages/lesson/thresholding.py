from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.thresholding import counterexample, denoising, goals, order, vectors

page = Page(
    "Thresholding a matrix",
    "We can find Prox for one number. May we simply apply it to each singular value of a matrix? "
    "Singular values are listed largest first, so that is safe only if Prox never swaps two "
    "numbers. The paper's **Theorem 2** says that it never does, whatever the penalty.",
)

page.figure(order.FIGURE)

page.section(
    "Theorem 2: Prox keeps numbers in order",
    r"""
    Why can the strings not cross? Let $x_1$ and $x_2$ be the outputs. Each is the cheapest for its
    own input, so $x_1$ costs no more than $x_2$ would for the input $b_1$, and the other way round
    for $b_2$:

    $$
    \begin{aligned}
    &\violet{g(x_1)} + \tfrac12 (x_1 - \blue{b_1})^2 \\
    &\quad \le \violet{g(x_2)} + \tfrac12 (x_2 - \blue{b_1})^2, \\[1ex]
    &\violet{g(x_2)} + \tfrac12 (x_2 - \orange{b_2})^2 \\
    &\quad \le \violet{g(x_1)} + \tfrac12 (x_1 - \orange{b_2})^2.
    \end{aligned}
    $$

    Add the two together. The penalties cancel, and so do the squares once the brackets are
    multiplied out.
    That leaves $(x_1 - x_2)(\blue{b_1} - \orange{b_2}) \ge 0$, so the larger input cannot have
    the smaller output. We used nothing about the shape of $g$. The paper asks only that $g$ be
    bounded below, and the argument holds whenever a cheapest $x$ exists.
    """,
)

page.section(
    "Theorem 1: the singular vectors stay where they are",
    r"""
    Now we can return to the problem of the first page. Given a matrix $B$, find the matrix $X$ with
    the least cost:

    $$
    \blue{\sum_i g(\sigma_i(X))} + \grey{\tfrac12 \|X - B\|^2}
    $$

    The first term is the penalty on the singular values $\sigma_i$ of $X$. The second is half the
    sum of the squared differences between the entries of $X$ and $B$. This is the one-number
    problem again, but now we must choose the patterns too. Each is a column times a row. Scaled to
    length 1, these are its left and right *singular vectors*.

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
    \sum_i \Big[\, \blue{g(x_i)} + \grey{\tfrac12 (x_i - \sigma_i(B))^2} \,\Big]
    $$

    Prox solves each of them. Its answers $x_i$ must come out largest first, or the longest axes
    would no longer be paired, and that is just what Theorem 2 promises. So if
    $B = U \operatorname{diag}(\sigma) V^T$ is the SVD, with the left singular vectors in $U$ and
    the right ones in $V$, the best matrix is

    $$
    \mathrm{GSVT}(B) = U \operatorname{diag}(\mathrm{Prox}(\sigma))\, V^T .
    $$

    This is **Theorem 1**. One SVD solves a nonconvex problem exactly.
""")

page.section(
    "GSVT on a larger matrix",
    "Here B is a matrix with noise added. Both penalties are stretched to keep the same number of "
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
    MakeItHappen(
        "The strings cannot cross, but they can meet. Draw a penalty that sends 1.5 and 4.5 to the "
        "same output.",
        order.FIGURE,
        {"drawn": "_".join(["30"] * 31), "b1": 1.5, "b2": 4.5},
        free=["drawn"],
        check=goals.strings_meet,
        hint="Dig one deep, narrow pit midway between the two inputs. By keyboard, the left and "
        "right arrows choose a point, and the down arrow lowers it.",
        solution={"drawn": "_".join(["30"] * 15 + ["0"] + ["30"] * 15)},
        why="One x is now the cheapest for both inputs. Theorem 2 forbids only that the larger "
        "input gets the smaller output, so the two may be equal.",
    )
)
page.exercise(
    Predict(
        "B has the lengths 3 and 1.6. Give X the lengths 1 and 2.7, in that order. At which angle "
        "between their first axes is the cost least?",
        vectors.FIGURE,
        {"long_axis": 1.0, "short_axis": 2.7, "turn_by": 0},
        [
            Wrong(
                "0°",
                "That lays X's short axis along B's long one, which is the dearest angle of all.",
            ),
            Wrong("45°", "A compromise gains only half of what there is to gain."),
            Right(
                "90°",
                "That pairs the longer axes again. If Prox could swap two values, keeping B's "
                "singular vectors would be a mistake.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "X starts with B's own lengths. Bring its cost to within 0.01 of the least that any matrix "
        "has.",
        vectors.FIGURE,
        {"long_axis": 3.0, "short_axis": 1.6, "turn_by": 30},
        free=["long_axis", "short_axis", "turn_by"],
        check=goals.least_cost,
        hint="Line the axes up first. Then shorten one length at a time, for as long as the cost "
        "falls.",
        solution={
            "long_axis": vectors.BEST_LENGTHS[0],
            "short_axis": vectors.BEST_LENGTHS[1],
            "turn_by": 0,
        },
        why="You have done GSVT by hand. X's longer axis lies along B's, and each length is close "
        "to Prox of B's.",
    )
)
page.exercise(
    Predict(
        "A photograph has heavy noise, almost as strong as its own contrast. It is cut to rank 30, "
        "by SVT and by a hard threshold, which shrinks nothing that it keeps. Which result is "
        "nearer the clean photograph?",
        denoising.FIGURE,
        {"matrix": "Picture", "keep": 30, "penalty": "MCP", "gamma": 1.0},
        [
            Right(
                "SVT's",
                "Most of the 30 patterns are largely noise. SVT damps them, and the hard threshold "
                "keeps them whole. At rank 8 it is the other way round.",
            ),
            Wrong(
                "The hard threshold's",
                "Less shrinkage helps only if what is kept is real. Here most of the 30 patterns "
                "are largely noise.",
            ),
            Wrong(
                "They are equally near, as they have the same rank.",
                "They have the same patterns, but in different sizes, and the sizes count.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Keep w₁ larger than w₂, and yet make the naive formula optimal.",
        counterexample.FIGURE,
        {},
        free=["w1", "w2"],
        check=goals.naive_is_optimal,
        hint="The two singular values are 0.14 apart. How much more can you take off the larger "
        "one before they change places?",
        solution={"w1": 0.3, "w2": 0.25},
        why="The shrunk values are still in order. It is their order that matters, and not that of "
        "the weights. Weights that rise from the first to the last are simply a way to be sure of "
        "it.",
    )
)
