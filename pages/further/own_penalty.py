from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics import own_penalty
from gsvt_core.penalties.expression import FUNCTIONS

page = Page(
    "Your own penalty",
    "The lesson made two promises. Theorem 2 says that Prox keeps numbers in order, for any "
    "penalty. Algorithm 1 finds Prox, but is proved to do so only under Assumption 1. Here you can "
    "test both on a penalty of your own.",
)

page.figure(own_penalty.FIGURE)
page.caption(
    f"A formula may hold `x lam gamma p pi e`, numbers, `+ - * / **` and `{' '.join(FUNCTIONS)}`."
)
page.prose("""
    Algorithm 1 compares only two candidates, 0 and the point where its staircase ends. Without
    Assumption 1 it may miss a dip, or overshoot the crossing and never settle. Theorem 2 needs no
    such assumption, so GSVT stays exact as long as Prox itself is found correctly.
""")

page.exercise(
    Predict(
        "The arctangent, `lam*atan(gamma*x)`, is smooth, rises and bends downwards. Does it pass "
        "Assumption 1?",
        own_penalty.FIGURE,
        {"formula": "lam*atan(gamma*x)"},
        [
            Wrong(
                "Yes, so Algorithm 1 is sure to be right.",
                "There is one more condition, on the slope. This slope starts level and then "
                "falls, so it is not a convex curve.",
            ),
            Right(
                "No, and yet Algorithm 1 gives Prox here.",
                "Its slope is not convex near 0. The assumption is enough, but it is not "
                "necessary.",
            ),
            Wrong(
                "No, so Algorithm 1 must go wrong somewhere.",
                "It does fail the assumption. That takes the guarantee away, but it does not force "
                "a mistake.",
            ),
        ],
    )
)
page.exercise(
    Predict(
        "The penalty `lam*(x + sin(3*x))/2` goes up and down in waves. What does its Prox do as b "
        "grows?",
        own_penalty.FIGURE,
        {"formula": "lam*(x + sin(3*x))/2", "lam": 1.0},
        [
            Wrong("It goes up and down too.", "Theorem 2 rules that out, whatever the shape of g."),
            Wrong(
                "It rises smoothly.",
                "The waves give the cost many dips, and the lowest changes from one to the next.",
            ),
            Right(
                "It jumps many times, but always upwards.",
                "That is Theorem 2, and it is why singular values keep their order.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Type a penalty that passes Assumption 1, and whose Prox has a jump.",
        own_penalty.FIGURE,
        {"formula": "lam*x"},
        free=["formula", "lam", "gamma", "p"],
        check=own_penalty.passes_and_jumps,
        hint="Its slope must fall ever more slowly, but at first faster than the line b − x. Roots "
        "do that.",
        solution={"formula": "lam*log(1 + sqrt(x))"},
        why="The slope starts off falling at least as steeply as the line b − x, so two values of "
        "x can tie. Algorithm 1 is sure to find this Prox.",
    )
)
