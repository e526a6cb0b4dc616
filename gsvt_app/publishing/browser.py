"""The Python that a static site's worker runs. It has NumPy, and neither threads nor processes."""

import json
import math
from collections.abc import Iterator
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from ..jobs.job import Job
from ..lesson.answering import Jobs, answer


class Turns:
    """Runs jobs a little at a time, so that the worker can answer requests in between."""

    def __init__(self) -> None:
        self._running: dict[Job, Iterator[Any]] = {}

    def submit(self, job: Job) -> Job:
        if job not in self._running:
            job.status, job.updates, job.error = "running", [], ""
            self._running[job] = job.task(*job.arguments)
        return job

    def cancel(self, job: Job) -> None:
        if self._running.pop(job, None):
            job.status = "cancelled"

    def advance(self) -> bool:
        """Take the newest job to its next update. Returns whether any work is left."""
        for job in list(self._running)[-1:]:
            try:
                job.updates = [*job.updates, next(self._running[job])]
            except StopIteration:
                job.status = "done"
            except ValueError as error:
                job.status, job.error = "failed", str(error)
            if not job.active:
                del self._running[job]
        return bool(self._running)


_TURNS = Turns()
_JOBS, advance = Jobs(_TURNS), _TURNS.advance


def reply(request: str) -> str:
    """From JSON to JSON."""
    return json.dumps(_plain(answer(json.loads(request), _JOBS)), allow_nan=False)


def _plain(value: Any) -> Any:
    """As JSON can hold it. A number that is not finite becomes null, which is drawn as a gap."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, np.ndarray | np.generic):
        listed = value.tolist()
        return listed if np.isfinite(value).all() else _plain(listed)
    return _plain(vars(value)) if is_dataclass(value) else value
