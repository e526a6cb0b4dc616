"""How an object is removed: the low-rank guide, and then the texture laid on it."""

import base64
from functools import cache, partial

from ...jobs.stored import stored_updates
from ...lesson.controls import Settings, Toggle
from ...lesson.figure import Figure, View
from ...lesson.pictures import Gallery, Photograph, picture_file
from ...lesson.prepared import prepared
from .removal_task import remove_the_sign


@cache
def _stages() -> dict[str, str | float]:
    return (stored_updates(remove_the_sign, ()) or list(remove_the_sign()))[-1]


def _jpeg(stage: str) -> bytes:
    return base64.b64decode(str(_stages()[stage]).partition(",")[2])


@prepared(["error_removed"])
def _measured(name: str) -> float:
    return float(_stages()[name])


_PICTURES = {
    stage: picture_file(f"removal-{stage}.jpg", partial(_jpeg, stage))
    for stage in ("original", "straightened", "guide", "result", "unguided")
}


def draw(settings: Settings) -> View:
    titles = {
        "original": "The sign is to go",
        "straightened": "1. Straightened, with its hole",
        "guide": "2. The low-rank guide",
    }
    if settings.guided:
        titles["result"] = "3. With texture"
        said = (
            "Tested on known pixels around the hole, completion had "
            f"**{_measured('error_removed'):.0%} less squared error** than a smooth fill, so the "
            "repair follows its lines."
        )
    else:
        titles["unguided"] = "Texture, with no guide"
        said = (
            "**Without the guide**, each patch is chosen only to suit its neighbours, and nothing "
            "ties one side of the hole to the other."
        )
    stages = [Photograph(title, _PICTURES[name]) for name, title in titles.items()]
    return View({"stages": Gallery(stages, "The stages of removing a sign.", side=300)}, said)


FIGURE = Figure(
    "removal",
    "**Follow the rails behind the sign. What becomes of them without the guide?**",
    [Toggle("guided", "Use the guide", True)],
    ["stages"],
    draw,
)
