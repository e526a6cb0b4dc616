from gsvt_app.lesson.page import Page
from gsvt_app.topics.inpainting import patches, removal

page = Page(
    "Inpainting",
    "A photograph with missing pixels is a completion problem. Stacks of similar patches have a "
    "low rank, so GSVT on them continues the edges and texture around a hole. **It cannot invent "
    "objects.**",
    workbench="gsvt_app.topics.photos.workbench:show_workbench",
)

page.section(
    "Why patches, and not the whole picture?",
    """
    The paper treats each colour of a photograph as one matrix, and completes it. Choose
    *Paper's method* above to see that. It leaves streaks, because a whole photograph needs many
    patterns.

    The default, *Patch groups*, is not in the paper, but it uses the same step. It starts from
    a rough fill. It cuts the picture into small overlapping squares, the *patches*, and for
    each one gathers those that look most like it. Written as the rows of a matrix, such a group
    has a very low rank. So it thresholds the group's singular values, puts the patches back,
    averages them where they overlap, restores the known pixels, and repeats.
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
    2. **Complete.** GSVT fills the hole in a small copy of it. That gives the *guide*: it has
       the lines, but no grain.
    3. **Lay texture.** Each small patch of the hole is replaced by the intact patch that looks
       most like the guide there.
    """,
)
page.figure(removal.FIGURE)
page.prose("""
    Where a scene has no long lines, completion only leaves streaks. So the repair first tests
    itself. It hides a ring of known pixels around the hole, and fills that in several ways:
    smoothly, and by completion after each of a few warps. Near each part of the ring, the way
    that did best counts for most. To try it, choose *Repair my picture* above, and the sample
    *Fence*.
""")
