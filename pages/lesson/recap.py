from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.completion import figures as completion
from gsvt_app.topics.thresholding import denoising, goals
from gsvt_app.topics.why_nonconvex import two_holes

page = Page(
    "Recap",
    "A penalty that levels off is closer to the rank than the nuclear norm is. The paper shows "
    "that thresholding with it is still exact, and costs one SVD. Repeating that step solves "
    "harder problems, but no longer with a promise of the best answer.",
)

page.section(
    "The three theorems",
    r"""
    Throughout, $\mathrm{Prox}(b)$ is the set of $x \ge 0$ that make $g(x) + \tfrac12 (x - b)^2$
    least. At a jump it holds more than one number.

    **Theorem 2, on order.** Let $g$ be bounded below. If $b_1 > b_2$, then $x_1 \ge x_2$ for every
    $x_1$ in $\mathrm{Prox}(b_1)$ and every $x_2$ in $\mathrm{Prox}(b_2)$.

    **Theorem 1, on matrices.** Let Prox keep numbers in order, and let
    $B = U \operatorname{diag}(\sigma) V^T$ be an SVD. Choose each $x_i$ from
    $\mathrm{Prox}(\sigma_i)$, so that $x_1 \ge x_2 \ge \dots$ also where two $\sigma_i$ are equal.
    Then no matrix makes

    $$
    \sum_i g(\sigma_i(X)) + \tfrac12 \|X - B\|^2
    $$

    smaller than $X = U \operatorname{diag}(x) V^T$ does.

    **Theorem 3, on GPG.** Let $F(X) = \sum_i g(\sigma_i(X)) + h(X)$, where $g$ is continuous, and
    neither $g$ nor $h$ is ever negative. Let the gradient of $h$ change by at most $L$ times as
    much as $X$ does, and take $\mu > L$. Then:

    1. $F(X_k)$ never rises.
    2. The steps $X_{k+1} - X_k$ shrink to 0.
    3. If also $F(X)$ grows without bound as $X$ does, then every *limit point* of the run is
       stationary. That is any matrix to which the run keeps coming ever closer.

    The condition in the third part holds for ℓ1, ℓp and the logarithm. In completion it fails for
    MCP, SCAD, Geman and Laplace, because they have a ceiling, and the loss ignores the holes. No
    part says that the run finds the lowest $F$, or how quickly it settles.

    To compute Prox itself, **Algorithm 1** compares 0 with the rightmost crossing. That is proved
    to be enough under Assumption 1, and it can fail without it.
    """,
)

page.section(
    "When a nonconvex penalty is the worse choice",
    """
    - **When the singular values that you keep are largely noise.** Shrinking them is then a
      virtue. A photograph has no gap between signal and noise, and
      [SVT can beat a hard threshold](thresholding?matrix=Picture&keep=30&penalty=MCP&gamma=1.0).
    - **When you have no good start.** A penalty that is exactly level
      [stalls from most starts](why_nonconvex?landscape=MCP), while every valley of a convex
      problem is the deepest. Continuation helps, but it proves nothing.
    - **When you need a guarantee.** A convex solver can certify that its answer is the best for
      its objective. GPG promises only to go downhill.
    - **When there is plenty of data.** With enough entries known and no noise,
      [the nuclear norm recovers the matrix too](completion?known=80&rule=ℓ1), and it has no shape γ
      to choose.

    A nonconvex penalty pays when the rank is clearly low and the entries are few, or when the sizes
    of the patterns matter. Prefer one that keeps a slope, such as the logarithm, and lower λ in
    stages.
    """,
)

page.exercise(
    Predict(
        "With MCP and μ = 1.1, Theorem 3 promises that F never rises. GPG has now settled. Must it "
        "have found the lowest F?",
        two_holes.FIGURE,
        {"landscape": "MCP", "start_x": -3.0, "start_y": 5.0},
        [
            Wrong(
                "Yes, because every step minimises its bound exactly.",
                "Each step is the best for a bound that is drawn at the current point. That bound "
                "can hide a deeper valley far away.",
            ),
            Wrong(
                "Yes, because μ is above 1.",
                "That condition makes F fall. It says nothing about where the fall ends.",
            ),
            Right(
                "No, it may rest in a false valley.",
                "In the figure it stops far from the star, although F is lower there.",
            ),
        ],
    )
)
page.exercise(
    Predict(
        "A matrix of rank 2 has no noise, and 80% of its entries are known. What does the nuclear "
        "norm make of it?",
        completion.FIGURE,
        {"known": 80, "rule": "ℓ1"},
        [
            Wrong(
                "It prefers a matrix of higher rank.",
                "That happens when few entries are known. Here there are four for every unknown.",
            ),
            Right(
                "It recovers the matrix.",
                "With this much data, no other matrix that fits has a smaller nuclear norm. A "
                "curved penalty has nothing to add.",
            ),
            Wrong(
                "It finds the patterns, but at half their size.",
                "It shrinks each singular value by about λ. With no noise to remove, λ can be "
                "lowered until that hardly shows.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "This matrix has five real patterns. Choose the rank to keep so that SVT has a smaller "
        "error than the hard threshold.",
        denoising.FIGURE,
        {"penalty": "MCP", "gamma": 1.0},
        free=["keep"],
        check=goals.svt_wins,
        hint="The hard threshold keeps a pattern whole, whether it is real or not.",
        solution={"keep": 20},
        why="Beyond the fifth, the kept patterns are noise. The hard threshold keeps them whole, "
        "while SVT takes most of their size away.",
    )
)
