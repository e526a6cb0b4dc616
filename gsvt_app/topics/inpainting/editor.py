"""The large canvas. The browser holds the history of strokes; this works through it."""

from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any

import streamlit as st

from gsvt_core.inpainting.painting import Stroke

from ...jobs.job import Job
from ...ui import running
from ...ui.canvas import served
from ...ui.components import component
from ...ui.controls import remembered
from ...ui.previews import LARGE
from ...ui.routes import SOURCES
from .inputs import Inputs, slot
from .photo import TILE, Edit, Photo
from .retouch import retouch, surroundings

_MOST_EDITED_BYTES = 200_000_000
_FULL = "No room for more repairs. Download the lossless result, and upload that to go on."


@dataclass(eq=False)
class _Session:
    photo: Photo
    steps: list[Any] = field(default_factory=list)  # each {"id", "strokes"}
    cursor: int = 0  # how many of them are not undone
    job: Job | None = None
    begun: Edit | None = None  # the job's, still without its pieces

    @property
    def is_full(self) -> bool:
        return self.photo.edited_bytes > _MOST_EDITED_BYTES

    def advance(self, inputs: Inputs) -> bool:
        """Collect a finished repair and start the next. Whether one is under way."""
        photo = self.photo
        photo.keep_only([step["id"] for step in self.steps])
        waiting = self.steps[len(photo.edits) : self.cursor]
        if self.job and self.begun:
            if waiting and waiting[0]["id"] == self.begun.step:
                if (status := self.job.status) != "done":
                    return status in ("queued", "running")
                photo.edits.append(Edit(self.begun.step, self.begun.strokes, self.job.latest))
                del waiting[0]
            running.pool().cancel(self.job)
            self.job = None
        if not waiting or self.is_full:
            return False
        strokes = [
            Stroke(tuple(map(tuple, each["points"])), each["width"] + 2 * inputs.growth)
            for each in waiting[0]["strokes"]
        ]
        box = surroundings(strokes, photo.opened.size)
        self.begun, part = Edit(waiting[0]["id"], strokes, []), photo.region(box, photo.edits)
        self.job = running.start(
            slot("retouch", inputs.sample), retouch, part, box, strokes, inputs.penalty
        )
        return True


def show_editor(inputs: Inputs) -> None:
    session = remembered(
        slot("editor", inputs.sample), inputs.key, lambda: _Session(Photo(inputs.picture))
    )
    SOURCES[session.photo.token], key = session.photo, f"editor_{inputs.key}"
    polling = session.advance(inputs)

    def receive() -> None:
        if history := st.session_state[key].get("history"):
            session.steps, session.cursor = history["steps"], history["cursor"]

    def draw() -> None:
        if not polling and session.advance(inputs) and (job := session.job):
            running.wait_briefly(job, lambda: False)  # most repairs then need no second visit
            if session.advance(inputs):
                st.rerun()
        with st.container(key="editor"):
            data = _describe(session, key)
            component("editor", css="editor.css")(key=key, data=data, on_history_change=receive)
        if session.job and not session.job.active:
            running.show_status(session.job)

    running.live(draw, lambda: session.advance(inputs), every=0.25)


def _describe(session: _Session, key: str) -> dict[str, Any]:
    photo, opened, job, status = session.photo, session.photo.opened, session.job, ""
    if job and job.status == "queued":
        status = "Waiting for a free worker…"
    elif job and job.active:
        status = f"Repairing… {job.latest if isinstance(job.latest, float) else 0:.0%}"
    elif job or session.is_full:
        status = job.error if job else _FULL
    return {
        "url": f"api/file/{photo.token}/",
        "picture": served(opened.url, key),
        "size": opened.size,
        "hasAlpha": opened.small.alpha is not None,
        "tile": TILE,
        "sharpFrom": min(LARGE / max(opened.size), 1),
        "steps": session.steps,
        "cursor": session.cursor,
        "repairs": {
            edit.step: [(each.left, each.top, *each.picture.size) for each in edit.pieces]
            for edit in photo.edits
        },
        "status": status,
        "name": PurePath(opened.file.name).stem,
        "savings": [(each.label, each.suffix, each.cost(opened.small)) for each in opened.savings],
    }
