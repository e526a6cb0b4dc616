import streamlit as st

from gsvt_app.lesson.wording import first_sentence, plain
from gsvt_app.samples import SAMPLES, denoising_example
from gsvt_app.topics.thresholding import counterexample, denoising, order, vectors
from gsvt_app.ui.blocks import (
    figure,
    footer,
    heading,
    interactive,
    prose,
    section,
    show_python,
    verdict,
)
from gsvt_app.ui.controls import choice, folded, hidden_number, hidden_text, seed_input, slider
from gsvt_app.ui.exercises import Question
from gsvt_app.ui.parts import live_scene
from gsvt_app.ui.penalty_controls import chosen_penalty, penalty_dials
from gsvt_app.ui.window import is_narrow

heading(
    "Thresholding a matrix",
    "We can find Prox for one number. May we simply apply it to each singular value of a matrix? "
    "Singular values are listed largest first, so that is safe only if Prox never swaps two "
    "numbers. The paper's **Theorem 2** says that it never does, whatever the penalty.",
)


@interactive
def keeping_order() -> None:
    task = "**Draw any penalty you like, and drag the two inputs. Can you make the strings cross?**"
    with figure("order", task):
        drawn = hidden_text("drawn", order.FIRST_DRAWING)
        b1 = hidden_number("b1", order.INPUTS[:2], order.FIRST_INPUTS[0])
        b2 = hidden_number("b2", order.INPUTS[:2], order.FIRST_INPUTS[1])
        live_scene(order.scene, drawn=drawn, b1=b1, b2=b2, narrow=is_narrow()).show(
            "strings", "A string joins each input to its output, and no two strings cross."
        )
        verdict(order.outcome(drawn, b1, b2))
        st.markdown(
            r"**Why?** Let $x_1$ and $x_2$ be the outputs. Each is the cheapest for its own input, "
            "so swapping them cannot lower the total cost. The swap pays the same two penalties, "
            r"$g(x_1) + g(x_2)$, so $g$ cancels, and what is left is "
            r"$(x_1 - x_2)(b_1 - b_2) \ge 0$."
        )


section(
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

section(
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


@interactive
def turning() -> None:
    task = "**Turn the blue ellipse by its ring. Where is the cost least? Then try other lengths.**"
    with figure("vectors", task) as dials:
        with dials:
            first = slider(
                "First length of X", "long_axis", vectors.BEST_LENGTHS[0], vectors.LENGTHS
            )
            second = slider(
                "Second length of X", "short_axis", vectors.BEST_LENGTHS[1], vectors.LENGTHS
            )
        angle = hidden_number("turn_by", vectors.ANGLES[:2], vectors.FIRST_ANGLE)
        scene = live_scene(
            vectors.scene, turn_by=angle, long_axis=first, short_axis=second, narrow=is_narrow()
        )
        left, right = st.columns(2)
        with left:
            scene.show("ellipses", f"The ellipse of X is turned by {angle}° against that of B.")
        with right:
            scene.show("turning", "The cost is least where the longer axes of X and B line up.")
        scene.show("terms")
        verdict(vectors.outcome(angle, first, second))


prose(r"""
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

section(
    "GSVT on a larger matrix",
    "Here B is a matrix with noise added. Both rules are scaled to keep the same number of "
    "singular values, so they differ only in what they do to those they keep.",
)


@interactive
def on_a_matrix() -> None:
    with figure(
        "denoising", "**Change the rank to keep. Which result looks washed out?**"
    ) as dials:
        with dials:
            keep = slider("Rank to keep", "keep", 5, (1, 60, 1))
            chosen = penalty_dials(rescaled=True)
            with folded("Matrix", "matrix_box"):
                source = choice("Matrix B", ["Low rank", "Picture", "Pure noise"], "matrix")
                noise = slider(
                    "Noise, in units of the matrix's own spread",
                    "added_noise",
                    0.8,
                    (0.0, 2.0, 0.05),
                    disabled=source == "Pure noise",
                )
                seed = seed_input("matrix_seed")
        penalty = chosen_penalty(**chosen)
        outcome = denoising.outcome(denoising_example(source, noise, seed), penalty, keep)
        scene = live_scene(
            denoising.scene, source=source, keep=keep, noise=noise, seed=seed, **chosen
        )
        scene.show("matrices", "The matrix before and after each rule.")
        scene.show("spectrum", f"The singular values before and after. {plain(outcome)}")
        verdict(outcome)
    credit = f" Picture: {SAMPLES['Camera'].credit}." if source == "Picture" else ""
    st.caption(
        f"An error is the distance from {'B' if source == 'Pure noise' else 'the truth'}, as a "
        f"share of its size.{credit}"
    )
    show_python(denoising.python_script(penalty, source, noise, seed, keep))


section(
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


@interactive
def weighted() -> None:
    task = "**Change the weights. When does the red cross leave the shaded region?**"
    with figure("weights", task) as dials:
        with dials:
            w1 = slider("Weight w₁, on the larger", "w1", 0.5, (0.0, 0.6, 0.01))
            w2 = slider("Weight w₂, on the smaller", "w2", 0.25, (0.0, 0.6, 0.01))
        outcome = counterexample.outcome(w1, w2)
        plane, table = st.columns(2, vertical_alignment="center")
        with plane:
            live_scene(counterexample.scene, w1=w1, w2=w2).show("weighted", first_sentence(outcome))
        table.markdown(counterexample.costs_table(w1, w2))
        verdict(outcome)


prose("""
    With one penalty for all the singular values this cannot happen, so GSVT is always exact. Until
    now, though, every entry of B was known. The next page takes some away.
""")

footer(
    "thresholding",
    [
        Question(
            "Give X its lengths in the wrong order. Is it still best to line the axes up?",
            {"long_axis": 1.0, "short_axis": 2.7, "turn_by": 0},
            "No. It is now best to turn X by 90°, which pairs the longer axes again. If Prox could "
            "swap two values, keeping B's singular vectors would be a mistake.",
            shows="vectors",
        ),
        Question(
            "Keep rank 30 of a noisy photograph. Is less shrinkage always better?",
            {"matrix": "Picture", "keep": 30, "added_noise": 0.8, "penalty": "MCP", "gamma": 1.0},
            "No. Here most of the kept singular values are largely noise. SVT damps them, while a "
            "hard threshold keeps them whole. Lower the rank to 8 and the order reverses.",
            shows="denoising",
        ),
        Question(
            "How much of pure noise does rank 5 keep?",
            {"matrix": "Pure noise", "keep": 5},
            "It keeps very little, and the error is near 90%. The singular values of noise fall "
            "slowly, so no penalty can compress it. Low rank is a property of the data, not of the "
            "method.",
            shows="denoising",
        ),
        Question(
            "Swap the two weights. Does the naive formula still fail?",
            {"w1": 0.25, "w2": 0.5},
            "No. With the smaller weight on the larger singular value, shrinking keeps their "
            "order. The slopes of a penalty that levels off are always like this.",
            shows="weights",
        ),
    ],
)
