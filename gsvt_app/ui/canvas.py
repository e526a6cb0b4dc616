"""Pictures to compare, and files to save."""

from collections.abc import Sequence

from .components import component


def wipe(
    key: str, size: tuple[int, int], before: tuple[str, str], after: tuple[str, str], opening: float
) -> None:
    """Two (label, URL) pictures, with a divider to drag. It starts at `opening`, in per cent."""
    data = {"size": size, "opening": opening, "before": before, "after": after}
    component("wipe", css="stage.css")(key=key, data=data)


def gallery(key: str, size: tuple[int, int], pictures: Sequence[tuple[str, str]]) -> None:
    """(label, URL) pictures of one scene, side by side."""
    component("gallery", css="stage.css")(key=key, data={"size": size, "pictures": pictures})


def save_buttons(key: str, files: Sequence[tuple[str, str, str, str]]) -> None:
    """A button for each (label, URL, name to save it as, note)."""
    component("downloads", css="stage.css")(key=key, data={"files": files})
