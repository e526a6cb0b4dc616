from gsvt_app.lesson.exercises import MakeItHappen, Predict, Right, Wrong
from gsvt_app.lesson.page import Page
from gsvt_app.topics.inpainting import goals, patches, removal, repairs

page = Page(
    "Inpainting",
    "A photograph with missing pixels is a completion problem. Stacks of similar patches have a "
    "low rank, so thresholding their singular values continues the edges and texture around a "
    "hole. **It cannot invent objects.**",
    workbench="gsvt_app.topics.photos.workbench:show_workbench",
)

page.section(
    "The paper's method",
    """
    The paper treats each colour of a photograph as one matrix, and completes it by GPG with the
    logarithm. That beats the nuclear norm, as its Figure 4 says. But it leaves streaks, because a
    whole photograph needs many patterns. *Interpolation*, which only smooths across each hole, is
    here for comparison.
    """,
)
page.figure(repairs.FIGURE)

page.section(
    "Why patches, and not the whole picture?",
    r"""
    *Patch groups* are not in the paper, but they use the same step. The method starts from a rough
    fill. It cuts the picture into small overlapping squares, the *patches*, and for each one
    gathers those that look most like it. Written as the rows of a matrix, such a group usually has
    a very low rank. So it thresholds the group's singular values, puts the patches back, averages
    them where they overlap, restores the known pixels, and repeats.

    Its threshold is a smooth one, which is quicker to apply because it needs no SVD:

    $$
    \sigma \;\to\; \sigma \left(1 - \frac{1}{(1 + \sigma^2 / t^2)^2}\right).
    $$

    It all but removes a value well below the level $t$, and hardly touches one well above, as the
    logarithm's Prox does. The level falls as the repair goes on. The rule keeps numbers in order,
    so it is the Prox of some penalty, and Theorem 1 covers it.
    """,
)
page.figure(patches.FIGURE)

page.section(
    "Removing an object",
    """
    Patch groups see only the rim of a wide hole, so they lose track of a rail that runs behind
    it. Here the paper's own method is the better tool. Level and upright lines make a matrix of
    very low rank, and completion carries them right across a wide hole. So such a hole is
    repaired in three steps:

    1. **Straighten.** The picture is warped until its long lines are level or upright.
    2. **Complete.** GSVT with the logarithm fills the hole in a small copy of it. That gives the
       *guide*: it has the lines, but no grain.
    3. **Lay texture.** Each small patch of the hole is replaced by the intact patch that looks
       most like the guide there.
    """,
)
page.figure(removal.FIGURE)
page.prose("""
    Where a scene has no long lines, completion only leaves streaks. So the repair first tests
    itself. It hides a ring of known pixels around the hole, and fills that in several ways:
    smoothly, and by completion after each of a few warps. Near each part of the ring, the way
    that did best counts for most. To try it in the app, choose *Repair my picture*, and the sample
    *Fence*.
""")

page.exercise(
    Predict(
        "Of this cat's pixels, 40% are missing at random. Which comes nearer the original: the "
        "paper's GPG on the whole picture, or plain interpolation?",
        repairs.FIGURE,
        {"repaired": "Cat", "repaired_by": "Interpolation"},
        [
            Wrong(
                "GPG, because it uses the whole picture.",
                "It does, but it knows nothing of neighbours. Shuffle the rows and columns, and it "
                "gives the same answer, shuffled.",
            ),
            Right(
                "Interpolation",
                "Nearly every missing pixel has a known neighbour, and that says more than the "
                "rank does. A whole photograph is not of very low rank.",
            ),
            Wrong(
                "They are within half a decibel of each other.",
                "The gap is nearly 4 dB. That is more than the paper's gain over the nuclear norm.",
            ),
        ],
    )
)
page.exercise(
    MakeItHappen(
        "Find a place where the group needs no pattern at all, beyond its average patch.",
        patches.FIGURE,
        {"patches_of": "Camera", "patch_x": 140, "patch_y": 75},
        free=["patch_x", "patch_y"],
        check=goals.needs_only_its_average,
        hint="Look for a place where many patches are nearly identical.",
        solution={"patch_x": 200, "patch_y": 25},
        why="A typical pixel of these patches is within 4 grey levels of their average patch. So a "
        "missing one can usually be read from the others.",
    )
)
page.exercise(
    MakeItHappen(
        "Now find a place where the group needs rank 15 or more.",
        patches.FIGURE,
        {"patches_of": "Camera", "patch_x": 200, "patch_y": 25},
        free=["patch_x", "patch_y"],
        check=goals.needs_many_patterns,
        hint="Look for fine detail that appears nowhere else in the picture.",
        solution={"patch_x": 135, "patch_y": 90},
        why="Even the nearest patches are unlike this one, so the group is far from having a low "
        "rank. A hole here would be harder to fill.",
    )
)
