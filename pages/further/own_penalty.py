from gsvt_app.lesson.exercises import Exercise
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
    Algorithm 1 compares only two candidates, 0 and the rightmost crossing. Without Assumption 1
    the cost may have a third dip between them, which it never sees. Theorem 2 needs no such
    assumption, so GSVT stays exact as long as Prox itself is found correctly.
""")

page.exercise(
    Exercise(
        ("The arctangent is smooth and concave. Does it pass?"),
        own_penalty.FIGURE,
        {"formula": "lam*atan(gamma*x)", "lam": 2.0, "gamma": 1.5},
        (
            "Not quite: its gradient starts level, so it is not convex near 0. The assumption is "
            "sufficient rather than necessary, and Algorithm 1 is right here all the same."
        ),
    )
)
page.exercise(
    Exercise(
        ("Cap ℓ1 at γ. Where does Algorithm 1 go wrong?"),
        own_penalty.FIGURE,
        {"formula": "lam*min(x, gamma)", "lam": 1.0, "gamma": 3.0},
        (
            "Just past the cap. There ∇g(b) = 0, so it stops at x = b and compares only with 0. It "
            "never sees the better minimum at b − λ."
        ),
    )
)
page.exercise(
    Exercise(
        ("Make g wavy. Can you get Prox to go down?"),
        own_penalty.FIGURE,
        {"formula": "lam*(x + sin(3*x))/2", "lam": 1.0},
        (
            "No. It may jump many times, but always upwards. That is Theorem 2, and it is why "
            "singular values keep their order."
        ),
    )
)
