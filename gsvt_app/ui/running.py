"""A visitor's jobs: one for each page, outliving reruns and page changes."""

import os
import time
from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from gsvt_core.threads import available_cores

from ..jobs.pool import Job, Pool, Task
from .notices import notice

_watchers: dict[str, float] = {}  # when each visitor's page last redrew itself


@st.cache_resource(show_spinner=False, on_release=Pool.close)
def pool() -> Pool:
    return Pool(max(int(os.environ.get("GSVT_JOBS", min(available_cores(), 8))), 1))


def current(slot: str) -> Job | None:
    return st.session_state.get(f"job:{slot}")


def start(
    slot: str,
    task: Task,
    *arguments: Any,
    keep_all: bool = False,
    shared_as: Hashable | None = None,
) -> Job:
    """Replaces the visitor's earlier job in this slot."""
    discard(slot)
    key = None if shared_as is None else (slot, shared_as)
    job = st.session_state[f"job:{slot}"] = Job(task, arguments, _tab_is_open(), keep_all, key)
    return pool().submit(job)


def ensure(
    slot: str, identity: Hashable, describe: Callable[[], tuple[Any, ...]], shared: bool
) -> Job:
    """The job for `identity`, started from `describe()`, a task and its arguments, if it is new."""
    job = current(slot)
    if job is None or st.session_state.get(f"identity:{slot}") != identity:
        st.session_state[f"identity:{slot}"] = identity
        job = start(slot, *describe(), shared_as=identity if shared else None)
    return job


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
    context, now = get_script_run_ctx(), time.monotonic()
    _watchers[context.session_id if context else ""] = now
    for visitor, seen in _watchers.copy().items():
        if now - seen > 4:
            _watchers.pop(visitor, None)
    return min(max(len(_watchers) / 2, 1), 6)


def show_status(job: Job, done: float = 0.0, doing: str = "Working", restart: str = "") -> None:
    """The place in the queue or the progress, with Cancel; or why the job has no result.

    `restart` is the slot of a job made by `ensure`, which has no button of its own to start it.
    """
    if job.active:
        place = pool().place(job)
        text = f"Waiting for a free worker: number {place} in the queue" if place else f"{doing}…"
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(min(max(done, 0.0), 1.0), text)
            st.button("Cancel", icon=":material/close:", on_click=pool().cancel, args=(job,))
    elif job.status == "failed":
        notice(job.error, "error")
    elif job.status == "cancelled":
        notice("Cancelled before it finished.")
        if restart and st.button("Run again", icon=":material/replay:"):
            discard(restart)
            st.rerun()


def _tab_is_open() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: bool(server.is_active_session(session))
