"""A piece of work, and what has come of it so far."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

Task = Callable[..., Iterator[Any]]
Status = Literal["queued", "running", "done", "failed", "cancelled"]


@dataclass(eq=False)
class Job:
    task: Task
    arguments: tuple[Any, ...]  # kept, so that the job can be run again
    wanted: Callable[[], bool] = lambda: True  # false once its visitor has gone
    keep_all: bool = False  # every update, or only the latest
    shared_as: Hashable | None = None  # set only where the input is the app's own, not a visitor's
    visitor: Hashable = field(default_factory=object)
    status: Status = "queued"  # "running" lasts through any wait for another turn
    updates: list[Any] = field(default_factory=list)
    error: str = ""
    seconds: float = 0.0  # spent in its turns

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def latest(self) -> Any:
        return self.updates[-1] if self.updates else None

    def snapshot(self) -> "Job":
        """A copy that holds still. The status is read first, so a finished one has every update."""
        return replace(self, status=self.status, updates=self.updates)


def once(function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
    """A task whose only update is the result of a plain function."""
    yield function(*arguments)


@dataclass(frozen=True)
class Sketch:
    """A rough picture to show until the real one is ready."""

    url: str
    box: tuple[int, int, int, int]  # left, top, width and height


@dataclass(frozen=True)
class Underway:
    """An update from a job that a browser is waiting for."""

    done: float  # from 0 to 1
    sketch: Sketch | None = None
