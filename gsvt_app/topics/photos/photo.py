"""An open picture on the server: the untouched file, and everything that has been made from it.

The browser owns the history of steps. This is only a cache of their results, which the browser
fills again, step by step, if the server has lost it. So every request may safely be repeated.

Whatever shows the picture is served from here, and never by Streamlit, whose files a browser may
cache and the server keeps for a while. Closing the photograph then removes every copy at once.
"""

import base64
import json
import threading
import time
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gsvt_core.files.pictures import Picture, encode_picture
from gsvt_core.inpainting.canvas import Box

from ...jobs.job import Job, once
from ...jobs.pool import Pool
from ...server.endpoints import Endpoint
from .decoded import decoded, size_of
from .export import mask_file, result_file
from .marking import Painted, find_dust, paint, propose, remove_dust
from .opened import Opened
from .packed import PackedMask
from .retouch import Piece, cropped, lay_pieces, retouch, surroundings
from .steps import History, Step

TILE = 512  # pixels a side; a laptop screen at full zoom needs about a dozen
_MOST_EDITED_BYTES = 200_000_000
_FULL = "There is no room for more repairs. Undo this one, save a lossless copy, and open that."
_SILENCE_SECONDS = 10.0  # a browser that waits for a job asks about it three times a second


class Photo(Endpoint):
    def __init__(self, opened: Opened, pool: Pool, visitor: Hashable) -> None:
        super().__init__()
        self._opened: Opened | None = opened
        self._pool, self._visitor = pool, visitor
        self._repairs: History[list[Piece]] = History()
        self._marks: History[Painted] = History()
        self.marked_until = ""  # the last stroke that the page's mask includes
        self._found: dict[Hashable, PackedMask] = {}  # by the latest search for dust
        self._offered: dict[str, str | bytes] = {}
        self._jobs: dict[str, tuple[Hashable, Job]] = {}  # the latest of each kind
        self._lock, self._asked_at = threading.Lock(), time.monotonic()

    @property
    def opened(self) -> Opened:
        if not (opened := self._opened):
            raise ValueError("The photo has been closed.")
        return opened

    @property
    def painted(self) -> Painted | None:
        return self._marks.results.get(self.marked_until)

    @property
    def has_repairs(self) -> bool:
        return bool(self._repairs.results)

    def offer(self, slot: str, content: str | bytes) -> str:
        """An address for a data URL or a file, so that it is not sent again with every change."""
        if self._opened:
            self._offered[slot] = content
        return f"{self.url}{slot}?offered={hash(content):x}"

    def adopt(self, job: Job) -> None:
        """Have a job that the page started on this picture end when the picture is closed."""
        self._jobs["page"] = None, job

    def answer(self, name: str, query: Mapping[str, str], body: bytes) -> bytes | Job:
        """In the query, `step` names the last step that the answer includes or builds on."""
        self._asked_at = time.monotonic()
        if name == "ping":
            return b""
        if name == "preview" or "offered" in query:
            held = self.opened.url if name == "preview" else self._offered[name]
            return held if isinstance(held, bytes) else base64.b64decode(held.partition(",")[2])
        if name == "tile.png":
            top, left = (TILE * abs(int(query[each])) for each in ("row", "column"))
            return self._shown(self._region(np.s_[top : top + TILE, left : left + TILE], []))
        if name == "piece.png":
            return self._shown(self._repairs.results[query["step"]][int(query["number"])].picture)
        actions = {"repair": self._repair, "mark": self._mark, "proposal": self._propose}
        with self._lock:
            if name not in actions:
                return self._save(name, query["step"])
            reply = actions[name](query["step"], Step.read(body))
        return reply if isinstance(reply, Job) else json.dumps(reply).encode()

    def close(self) -> None:
        """Let go of every pixel, because a session that was left by a reload still holds this."""
        super().close()
        with self._lock:
            for _, job in list(self._jobs.values()):
                self._pool.cancel(job)
                job.status, job.arguments, job.updates = "cancelled", (), []
            self._opened, self._repairs, self._marks = None, History(), History()
            self._found, self._offered, self._jobs = {}, {}, {}

    def _repair(self, earlier: str, step: Step) -> Any:
        """The place and size of each piece of the repair."""
        laid = self._pieces_until(earlier)

        def describe() -> tuple[Any, ...]:
            if sum(size_of(piece.picture) for piece in laid) > _MOST_EDITED_BYTES:
                raise ValueError(_FULL)
            if step.search:
                found = self._found.get((earlier, step.search))
                return remove_dust, self.opened.file, laid, step, found
            strokes = [replace(each, width=each.width + 2 * step.growth) for each in step.strokes]
            box = surroundings(strokes, self.opened.size)
            return retouch, self._region(box, laid), box, strokes, step.penalty

        if step.id not in self._repairs.results:
            if isinstance(pieces := self._outcome("repair", step.id, describe), Job):
                return pieces
            self._repairs.branch(earlier, step.id, pieces)
        return [
            (each.left, each.top, *each.picture.size) for each in self._repairs.results[step.id]
        ]

    def _mark(self, earlier: str, step: Step) -> Any:
        """Add strokes to the page's mask. They change no piece of the picture."""
        if step.id not in self._marks.results:
            before = self._marks.results[earlier] if earlier and not step.clears else None
            task = once, paint, before, self.opened.size, step.strokes
            if isinstance(painted := self._outcome("mark", step.id, lambda: task), Job):
                return painted
            self._marks.branch(earlier, step.id, painted)
        return []

    def _propose(self, earlier: str, step: Step) -> Any:
        """What the step would take for dust. Correcting that does not repeat the search."""
        if not step.search:
            raise ValueError("A proposal needs the settings of a search.")
        if (key := (earlier, step.search)) not in self._found:
            task = once, find_dust, self.opened.file, self._pieces_until(earlier), step
            if isinstance(found := self._outcome("proposal", key, lambda: task), Job):
                return found
            self._found = {key: found}
        return self._outcome(
            "proposal", (key, step), lambda: (once, propose, self._found[key], step)
        )

    def _save(self, name: str, step: str) -> bytes | Job:
        pieces = self._pieces_until(step)

        def describe() -> tuple[Any, ...]:
            if name == "mask.png":
                return once, mask_file, self.opened.size, pieces
            saving = {f"result{each.suffix}": each for each in self.opened.savings}[name]
            return once, result_file, self.opened.file, pieces, saving

        return self._outcome("save", (name, step), describe)

    def _outcome(self, kind: str, key: Hashable, describe: Callable[[], tuple[Any, ...]]) -> Any:
        """The result of the job that `describe` gives, or that job while it is unfinished."""
        held_key, job = self._jobs.get(kind, (None, None))
        if job is None or held_key != key or job.status == "cancelled":
            if job:
                self._pool.cancel(job)
            task, *arguments = describe()
            job = Job(task, tuple(arguments), self._is_awaited, visitor=self._visitor)
            self._jobs[kind] = key, self._pool.submit(job)
        if job.active:
            return job
        del self._jobs[kind]
        if job.status != "done":
            raise ValueError(job.error or "The server is shutting down. Try again shortly.")
        return job.latest

    def _is_awaited(self) -> bool:
        return time.monotonic() - self._asked_at < _SILENCE_SECONDS

    def _pieces_until(self, step: str) -> list[Piece]:
        return [piece for pieces in self._repairs.until(step).values() for piece in pieces]

    def _region(self, box: Box, pieces: list[Piece]) -> Picture:
        return lay_pieces(cropped(decoded(self.opened.file), box), box, pieces)

    def _shown(self, part: Picture) -> bytes:
        if not part.pixels.size:
            raise ValueError("That part lies outside the picture.")
        gain, peak = self.opened.gain, np.iinfo(part.pixels.dtype).max
        brightened = np.minimum(part.pixels, peak // gain) * gain
        return encode_picture(replace(part, pixels=brightened), compress_level=1)
