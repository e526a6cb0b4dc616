from gsvt_app.lesson.exercises import Exercise
from gsvt_app.lesson.page import Page
from gsvt_app.topics.why_nonconvex import one_hole, two_holes

page = Page(
    "Why nonconvex?",
    "With every entry known, a straight penalty merely shrinks the answer. With entries missing, "
    "it can prefer a wrong answer altogether. To *complete* a matrix, we fill its holes so that "
    "the penalty on its singular values is least. Here is the smallest example.",
)

page.figure(one_hole.FIGURE)
page.prose("""
    At x = 4 the second row is twice the first, so the matrix has rank 1 and its singular values are
    5 and 0. At x = 1 they are 3 and 1. The :orange[nuclear norm] adds them up, finds that 3 + 1 is
    less than 5 + 0, and chooses rank 2. It would rather shrink the large singular value than get
    rid of the small one.

    A curved penalty charges little more for 5 than for 3, and much more for 1 than for 0. So it
    chooses rank 1, as counting would. No better solver could help the nuclear norm here, because
    its lowest point is in the wrong place.
""")

page.section(
    "The price: it matters where you start",
    r"""
    With two entries missing, the penalty becomes a landscape. This matrix has rank 1 when
    $x = 2.25$ and $y = 4$:

    $$
    \begin{bmatrix} 1 & 1.5 & 2 \\ 1.5 & x & 3 \\ 2 & 3 & y \end{bmatrix}
    $$

    Real problems have too many holes for us to look at the whole landscape, so a solver starts from
    a guess and walks downhill. The figure follows two solvers, which the next two pages explain:
    the paper's :blue[**GPG**], and its predecessor :red[**IRNN**]. The contours show the total
    penalty, which falls towards the middle.
    """,
)
page.figure(two_holes.FIGURE)
page.caption(
    "A solver has arrived if it ends within 0.4 of both true values, in at most 200 steps. "
    "The contours hold the known entries fixed. The solvers may change those a little too, at "
    "a cost, so a path does not always take the steepest way down the contours."
)
page.prose("""
    - **ℓ1** has a single valley, so every start ends in the same place. That place is wrong.
    - The **Logarithm** has its lowest point at the truth, and slopes towards it from
      everywhere on this map.
    - **MCP** is closer still to counting, and it shares the count's fault. It is exactly level
      for large singular values, so from most starts a solver slides to the nearest matrix of
      rank 2, feels no slope there, and stalls. **Laplace** lies between the two.

    So a curved penalty puts the lowest point in the right place, and the price is that we may
    fail to reach it. The next page shows the solver at work, with a remedy for that.
""")

page.exercise(
    Exercise(
        ("Put x at 1, and then at 4. Why does the nuclear norm prefer rank 2?"),
        one_hole.FIGURE,
        {"guess": 1.0},
        (
            "The singular values add up to 4 at x = 1, and to 5 at x = 4. The nuclear norm sees "
            "only that total, and not how many values share it."
        ),
    )
)
page.exercise(
    Exercise(
        ("MCP is nearer to counting than the logarithm is. Why does it do worse from here?"),
        two_holes.FIGURE,
        {"landscape": "MCP", "start_x": -3.0, "start_y": 6.5},
        (
            "It removes the smallest singular value, and the other two are then on the level part "
            "of the penalty. Shrinking either saves nothing, so the solver rests at rank 2."
        ),
    )
)
page.exercise(
    Exercise(
        ("Start ℓ1 exactly on the truth. Does it stay there?"),
        two_holes.FIGURE,
        {"landscape": "ℓ1", "start_x": 2.25, "start_y": 4.0},
        (
            "No. It walks away to a matrix with a smaller nuclear norm. The fault lies in the "
            "penalty, not in the start or the solver."
        ),
    )
)
