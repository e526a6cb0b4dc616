"""How an object is removed: the low-rank guide, and then the texture laid on it."""

from functools import cache

from ...jobs.stored import stored_updates
from ...ui.blocks import figure, prose, section, verdict
from ...ui.canvas import gallery
from ...ui.controls import control
from .removal_task import SIZE, remove_the_sign


def show_removal() -> None:
    section(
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
    task = "**Follow the rails behind the sign. What becomes of them without the guide?**"
    with figure("removal", task) as dials:
        is_guided = dials.toggle("Use the guide", True, **control("guided", True))
        _show_stages(_stages(), is_guided)
    prose("""
        Where a scene has no long lines, completion only leaves streaks. So the repair first tests
        itself. It hides a ring of known pixels around the hole, and fills that in several ways:
        smoothly, and by completion after each of a few warps. Near each part of the ring, the way
        that did best counts for most. To try it, choose *Repair my picture* above, and the sample
        *Fence*.
    """)


@cache
def _stages() -> dict[str, str | float]:
    return (stored_updates(remove_the_sign, ()) or list(remove_the_sign()))[-1]


def _show_stages(stages: dict[str, str | float], is_guided: bool) -> None:
    titles = {
        "original": "The sign is to go",
        "straightened": "1. Straightened, with its hole",
        "guide": "2. The low-rank guide",
        "result" if is_guided else "unguided": "3. With texture"
        if is_guided
        else "Texture, with no guide",
    }
    gallery(
        "removal_stages",
        SIZE,
        [(title, str(stages[name])) for name, title in titles.items()],
        least_width=190,
    )
    verdict(
        f"Tested on known pixels around the hole, completion had **{stages['error_removed']:.0%} "
        "less squared error** than a smooth fill, so the repair follows its lines."
        if is_guided
        else "**Without the guide**, each patch is chosen only to suit its neighbours, and nothing "
        "ties one side of the hole to the other.",
        "removal",
    )
