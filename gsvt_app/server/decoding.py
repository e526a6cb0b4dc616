"""Work on uploaded pictures, with its memory bounded across all visitors.

A decoder is C code that reads a stranger's file. It runs in another process, so that a crash or an
endless loop costs that one upload and not the whole server.
"""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from gsvt_core.files.pictures.codecs import count_pixels

from ..jobs.process import Worker, WorkerDied

Result = TypeVar("Result")

_ORDINARY_PIXELS = 16_000_000  # a phone's photograph, which should not wait behind a huge one
_TRIFLING_PIXELS = 300_000  # too few to be worth a wait
LONGEST_SECONDS = 90.0  # over ten times what the largest picture allowed takes


class _Queue:
    """Decodes one picture at a time, and works on one mask at a time."""

    def __init__(self, keeps_process: bool) -> None:
        # One thread and not a lock, because the allocator keeps freed memory for each thread.
        self.thread = ThreadPoolExecutor(1, "decoding")
        # Work on masks has a thread of its own, so that it never holds up an upload.
        self.thread_for_masks = ThreadPoolExecutor(1, "masks")
        self._worker: Worker | None = None
        self._keeps_process = keeps_process

    def start(self) -> Worker:
        if not (self._worker and self._worker.alive):
            self._worker = Worker()
        return self._worker

    def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        worker = self.start()
        watchdog = threading.Timer(LONGEST_SECONDS, worker.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            return worker.call(function, *arguments)
        finally:
            watchdog.cancel()
            if not self._keeps_process:
                worker.close()


# The process that has decoded a huge picture is ended, which returns its memory.
_ORDINARY, _HUGE = _Queue(keeps_process=True), _Queue(keeps_process=False)


def _queue_for(pixels: int) -> _Queue:
    return _ORDINARY if pixels <= _ORDINARY_PIXELS else _HUGE


def prepare_decoder() -> None:
    """Start the decoding process while the visitor is still choosing a file."""
    with suppress(RuntimeError):  # no thread can be had now; an upload will try again
        _ORDINARY.thread.submit(_ORDINARY.start)


def decode_apart(
    content: bytes, name: str, read: Callable[..., Result], *more: Any, max_pixels: float = math.inf
) -> Result:
    """`read(content, name, *more)` in another process, when no file of its size is being read.

    A picture of over `max_pixels` is refused from its header, by the process that is always ready.
    """
    try:
        pixels = _ORDINARY.thread.submit(
            _ORDINARY.call, count_pixels, content, name, max_pixels
        ).result()
        queue = _queue_for(pixels)
        return queue.thread.submit(queue.call, read, content, name, *more).result()
    except WorkerDied:
        raise ValueError(
            f"{name} could not be read: its decoder crashed or did not finish. The file may be "
            "damaged. Try saving it as a PNG or a JPEG."
        ) from None
    except OSError as error:
        raise ValueError(f"The server could not start a decoder: {error.strerror}.") from None


def in_turn(pixels: int, work: Callable[[], Result]) -> Result:
    """Do `work` on arrays of this size in the server, when no like work is going on."""
    if pixels <= _TRIFLING_PIXELS:
        return work()
    return _queue_for(pixels).thread_for_masks.submit(work).result()
