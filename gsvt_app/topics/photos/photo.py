"""A picture in the editor: the untouched file, and each repair as pieces laid over it.

The browser owns the history of strokes. This is only a cache of their results, which the browser
fills again, step by step, if the server has lost it. So every request may safely be repeated.
"""

import base64
import json
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gsvt_core import Penalty
from gsvt_core.files.pictures import Picture, encode_picture
from gsvt_core.inpainting.canvas import Box
from gsvt_core.inpainting.painting import Stroke

from ...jobs.job import Job, once
from ...jobs.pool import Pool
from ...lesson.penalties import build_penalty
from ...server.endpoints import Endpoint
from .decoded import decoded, size_of
from .export import mask_file, result_file
from .opened import Opened
from .retouch import Piece, cropped, lay_pieces, retouch, surroundings

TILE = 512  # pixels a side; a laptop screen at full zoom needs about a dozen
_MOST_EDITED_BYTES = 200_000_000
_FULL = "There is no room for more repairs. Undo this one, save a lossless copy, and open that."
_SILENCE_SECONDS = 10.0  # a browser that waits for a job asks about it three times a second


@dataclass(frozen=True, eq=False)
class Edit:
    step: str  # the browser's name for it
    strokes: Sequence[Stroke]
    pieces: Sequence[Piece]


class Photo(Endpoint):
    def __init__(self, opened: Opened, pool: Pool, visitor: Hashable) -> None:
        super().__init__()
        self.opened, self._pool, self._visitor = opened, pool, visitor
        self._edits: list[Edit] = []  # with those that were undone
        self._jobs: dict[str, tuple[Hashable, Job]] = {}  # one to repair, and one to save
        self._lock, self._asked_at = threading.Lock(), time.monotonic()

    def answer(self, name: str, query: Mapping[str, str], body: bytes) -> bytes | Job:
        """In the query, `step` names the last repair that the answer includes or builds on."""
        self._asked_at = time.monotonic()
        if name == "ping":
            return b""
        if name == "preview":
            return base64.b64decode(self.opened.url.partition(",")[2])
        if name == "tile.png":
            top, left = (TILE * abs(int(query[each])) for each in ("row", "column"))
            return self._shown(self._region(np.s_[top : top + TILE, left : left + TILE], []))
        if name == "piece.png":
            piece = self._edits_until(query["step"])[-1].pieces[int(query["number"])]
            return self._shown(piece.picture)
        with self._lock:
            edits = self._edits_until(query["step"])
            return self._repair(edits, body) if name == "repair" else self._save(name, edits)

    def close(self) -> None:
        super().close()
        for _, job in list(self._jobs.values()):
            self._pool.cancel(job)

    def _edits_until(self, step: str) -> list[Edit]:
        counts = {edit.step: count for count, edit in enumerate(self._edits, 1)}
        return self._edits[: counts[step]] if step else []

    def _repair(self, earlier: list[Edit], body: bytes) -> bytes | Job:
        """The place and size of each piece of the repair, as JSON."""
        step, strokes, penalty = _read_step(body)

        def describe() -> tuple[Any, ...]:
            if sum(size_of(piece.picture) for piece in _pieces(earlier)) > _MOST_EDITED_BYTES:
                raise ValueError(_FULL)
            box = surroundings(strokes, self.opened.size)
            return retouch, self._region(box, earlier), box, strokes, penalty

        if step not in (edit.step for edit in self._edits):
            if isinstance(pieces := self._outcome("repair", step, describe), Job):
                return pieces
            self._edits = [*earlier, Edit(step, strokes, pieces)]
        pieces = self._edits_until(step)[-1].pieces
        return json.dumps([(each.left, each.top, *each.picture.size) for each in pieces]).encode()

    def _save(self, name: str, edits: list[Edit]) -> bytes | Job:
        def describe() -> tuple[Any, ...]:
            if name == "mask.png":
                strokes = [stroke for edit in edits for stroke in edit.strokes]
                return once, mask_file, self.opened.size, strokes
            saving = {f"result{each.suffix}": each for each in self.opened.savings}[name]
            return once, result_file, self.opened.file, _pieces(edits), saving

        return self._outcome("save", (name, *(edit.step for edit in edits)), describe)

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

    def _region(self, box: Box, edits: Sequence[Edit]) -> Picture:
        return lay_pieces(cropped(decoded(self.opened.file), box), box, _pieces(edits))

    def _shown(self, part: Picture) -> bytes:
        if not part.pixels.size:
            raise ValueError("That part lies outside the picture.")
        gain, peak = self.opened.gain, np.iinfo(part.pixels.dtype).max
        brightened = np.minimum(part.pixels, peak // gain) * gain
        return encode_picture(replace(part, pixels=brightened), compress_level=1)


def _pieces(edits: Sequence[Edit]) -> list[Piece]:
    return [piece for edit in edits for piece in edit.pieces]


def _read_step(body: bytes) -> tuple[str, list[Stroke], Penalty | None]:
    """A step carries the options it was painted with, so that a replay gives the same picture."""
    try:
        step = json.loads(body)
        strokes = [
            Stroke(
                tuple((float(x), float(y)) for x, y in each["points"]),
                float(each["width"] + 2 * step["growth"]),
            )
            for each in step["strokes"]
        ]
        return str(step["id"]), strokes, step["penalty"] and build_penalty(**step["penalty"])
    except (KeyError, TypeError, json.JSONDecodeError):
        raise ValueError(
            "The server could not read this stroke. Undo it, and paint again."
        ) from None
