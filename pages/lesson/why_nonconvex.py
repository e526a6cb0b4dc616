from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.why_nonconvex import goals, one_hole, two_holes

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

    A penalty that bends sharply enough charges little more for 5 than for 3, and much more for 1
    than for 0. So it chooses rank 1, as counting would. All six do so at the settings of the
    paper's Figure 1, which are used here, but one that is nearly straight makes the nuclear norm's
    mistake. No better solver could help then, because the lowest point is in the wrong place.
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
    a guess and walks downhill. The figure follows two solvers. At every step, both first pull the
    matrix towards its known entries, and then shrink its singular values:

    - :blue[**GPG**], the paper's *generalized proximal gradient* method, shrinks them by GSVT.
    - :red[**IRNN**], the earlier *iteratively reweighted nuclear norm* method, takes off each one
      an amount that is set by the penalty's slope at its previous size.

    The next two pages look at each in turn. The contours show the total penalty.
    """,
)
page.figure(two_holes.FIGURE)
page.caption(
    "A solver has arrived if it ends within 0.4 of both true values, in at most 200 steps. The "
    "contours hold the known entries fixed. The solvers may change those a little too, at a cost, "
    "so a path does not always take the steepest way down the contours."
)
page.prose("""
    - **ℓ1** has a single valley, so every start ends in the same place. That place is wrong.
    - The **Logarithm** has its lowest point at the truth, and both solvers get there from every
      start on this map.
    - **MCP** is closer still to counting, and it shares the count's fault. It is exactly level
      for large singular values, so from most starts a solver slides to a nearby matrix of
      rank 2, feels no slope there, and stalls.
    - **Laplace** is never quite level, so from a poor start it creeps for hundreds of steps, or
      drifts away.

    So a curved penalty can put the lowest point in the right place, and the price is that we may
    fail to reach it. The next page shows the solver at work, with a remedy for that.
""")

page.exercise(
    MakeItHappen(
        "A larger p makes ℓp straighter. Find the largest p for which it still chooses rank 1.",
        one_hole.FIGURE,
        {"curved_p": 0.3, "guess": 4.0},
        free=["curved_p", "guess"],
        check=goals.straightest_that_works,
        hint="Raise p, and watch the second curve. Stop just before its round dip on the left "
        "becomes lower than its sharp dip at x = 4.",
        solution={"curved_p": 0.7},
        why="From p = 0.75 the penalty is too nearly straight, and it makes the nuclear norm's "
        "mistake. Being nonconvex is not enough: it must bend enough.",
    )
)
page.exercise(
    Predict(
        "The penalty is ℓ1, and GPG starts exactly on the truth. What does it do?",
        two_holes.FIGURE,
        {"landscape": "ℓ1", "start_x": 2.25, "start_y": 4.0},
        [
            Wrong(
                "It stays, because the truth fits every known entry.",
                "So does every other point on the map. The known entries cannot choose among them, "
                "so the penalty does.",
            ),
            Wrong(
                "It stays, because the truth has the lowest rank.",
                "ℓ1 does not count singular values. It adds them up, and here there is a matrix of "
                "higher rank whose sum is smaller.",
            ),
            Right(
                "It walks away.",
                "Another matrix has a smaller nuclear norm. The fault lies in the penalty, and not "
                "in the start or the solver.",
            ),
        ],
    )
)
page.exercise(
    Predict(
        "MCP is nearer to counting than the logarithm is. Starting far away, at x = −3 and y = 5, "
        "how does GPG fare with it?",
        two_holes.FIGURE,
        {"landscape": "MCP", "start_x": -3.0, "start_y": 5.0},
        [
            Wrong(
                "It arrives sooner than with the logarithm.",
                "Being like the count puts the lowest point in the right place, but it leaves no "
                "slope to lead there.",
            ),
            Right(
                "It stops far from the truth.",
                "It gets rid of the smallest singular value, and the other two are on the level "
                "part of the penalty. Shrinking them saves nothing, so nothing draws it on.",
            ),
            Wrong(
                "It runs off to infinity.",
                "Nothing pushes it outwards. On level ground it simply has no reason to move.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "With MCP, find a start that is at least 4 away from the star, and from which GPG still "
        "arrives.",
        two_holes.FIGURE,
        {"landscape": "MCP"},
        free=["start_x", "start_y"],
        check=goals.arrives_from_afar,
        hint="The second panel marks the good starts in green. They reach furthest towards the top "
        "and the right.",
        solution={"start_x": 5.0, "start_y": 7.5},
        why="The good starts do not form a circle round the truth. Distance alone does not decide, "
        "and on a real problem nobody has this map.",
    )
)
