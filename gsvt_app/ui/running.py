"""A visitor's jobs: one for each page, outliving reruns and page changes."""

import atexit
import time
import uuid
from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from ..jobs.job import Job, Task
from ..jobs.limits import Limits
from ..jobs.pool import Pool
from ..jobs.stored import stored_updates
from .internals import presence_check
from .notices import notice

_watchers: dict[str, float] = {}  # when each visitor's page last redrew itself


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def pool() -> Pool:
    workers = Pool(Limits.from_environment())
    atexit.register(workers.close)  # a paused worker would not notice that the server has gone
    return workers


def visitor_id() -> str:
    return st.session_state.setdefault("visitor", uuid.uuid4().hex)


def current(slot: str) -> Job | None:
    return st.session_state.get(f"job:{slot}")


def start(
    slot: str,
    task: Task,
    *arguments: Any,
    keep_all: bool = False,
    shared_as: Hashable | None = None,
) -> Job:
    """Replaces the visitor's earlier job in this slot. A shared one may be stored already."""
    discard(slot)
    key = None if shared_as is None else (slot, shared_as)
    job = Job(task, arguments, presence_check() or (lambda: True), keep_all, key, visitor_id())
    st.session_state[f"job:{slot}"] = job
    if shared_as is not None and (updates := stored_updates(task, arguments)):
        job.status, job.updates = "done", updates
        return job
    return pool().submit(job)


def ensure(
    slot: str,
    identity: Hashable,
    describe: Callable[[], tuple[Any, ...]],
    shared: bool,
    keep_all: bool = False,
) -> Job:
    """The job for `identity`, started from `describe()`, a task and its arguments, if it is new."""
    job = current(slot)
    if job is None or st.session_state.get(f"identity:{slot}") != identity:
        st.session_state[f"identity:{slot}"] = identity
        job = start(slot, *describe(), keep_all=keep_all, shared_as=identity if shared else None)
    return job


def wait_briefly(job: Job, enough: Callable[[], bool], seconds: float = 1.5) -> None:
    """For a first result, which is better drawn a moment later than after an empty chart."""
    deadline = time.monotonic() + seconds
    while (
        job.status == "running"
        and job.seconds < seconds
        and not enough()
        and time.monotonic() < deadline
    ):
        time.sleep(0.03)


def discard(slot: str) -> None:
    if job := st.session_state.pop(f"job:{slot}", None):
        pool().cancel(job)


def live(draw: Callable[[], None], moving: Callable[[], bool], every: float = 0.4) -> None:
    """Redraw only this part of the page while it is moving, and the whole page when it stops."""
    was_moving = moving()

    @st.fragment(run_every=every * _note_watcher() if was_moving else None)
    def part() -> None:
        if was_moving:
            if not moving():
                st.rerun()
            _note_watcher()
        draw()

    part()


def _note_watcher() -> float:
    """How much less often to redraw, so that many live pages do not swamp the server."""
    _watchers[visitor_id()] = now = time.monotonic()
    for visitor, seen in _watchers.copy().items():
        if now - seen > 4:
            _watchers.pop(visitor, None)
    return min(max(len(_watchers) / 2, 1), 6)


def show_status(job: Job, done: float = 0.0, doing: str = "Working") -> None:
    """The place in the queue or the progress, with Cancel; or why the job has no result."""
    if job.active:
        text = f"{doing}…"
        if job.status == "queued":
            text = f"Waiting for a free worker: number {max(pool().place(job), 1)} in the queue"
        elif pool().place(job):
            text += " taking turns with other jobs"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(min(max(done, 0.0), 1.0), text)
            st.button("Cancel", icon=":material/close:", on_click=pool().cancel, args=(job,))
    elif job.status != "done":
        notice(job.error or "Cancelled before it finished.", "error" if job.error else "info")
        if st.button("Run again", icon=":material/replay:"):
            pool().submit(job)
            st.rerun()
