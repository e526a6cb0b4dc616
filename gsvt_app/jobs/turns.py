"""Whose jobs run next. Visitors take turns, however many jobs each has and however long."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import zip_longest

from .job import Job

TURN_SECONDS = 4.5  # enough to repair a sample on one core: a paused job costs another process


class Turns:
    def __init__(self) -> None:
        self._used: dict[Hashable, float] = {}  # of each visitor's turn; the first is next

    def charge(self, visitors: Iterable[Hashable], seconds: float) -> None:
        for visitor in visitors:
            self._used[visitor] = self._used.get(visitor, 0.0) + seconds
            if self._used[visitor] >= TURN_SECONDS:
                del self._used[visitor]
                self._used[visitor] = 0.0

    def order(self, jobs: Sequence[Job]) -> list[Job]:
        """One job of each visitor before a second of anyone's. Their own newest is first."""
        own: dict[Hashable, list[Job]] = {}
        for job in jobs:
            own.setdefault(job.visitor, []).insert(0, job)
        waiting = (visitor for visitor in self._used if visitor in own)
        self._used = {visitor: self._used.get(visitor, 0.0) for visitor in (*waiting, *own)}
        rounds = zip_longest(*(own[visitor] for visitor in self._used))
        return [job for each in rounds for job in each if job]


def may_start(job: Job, started: Collection[Job], most: int) -> bool:
    """A paused job keeps its memory, so only `most` start, half of them kept for newcomers."""
    has_one = any(each.visitor == job.visitor for each in started)
    return len(started) < (most // 2 if has_one else most)
