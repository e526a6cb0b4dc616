"""One process kept for quick calls that come too often for the server's own interpreter."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .process import Worker, WorkerDied


class Helper:
    """For one thread. Until its process is up, or if that dies, it does the work itself."""

    def __init__(self, prepare: Callable[[], None]) -> None:
        """The process runs `prepare` before it is given any work."""
        self._prepare = prepare
        self._worker: Worker | None = None
        self._starting = threading.Lock()

    def start(self) -> None:
        """Start the process in the background."""
        if self._worker is None and self._starting.acquire(blocking=False):
            threading.Thread(target=self._start, daemon=True).start()

    def wait_until_started(self, seconds: float) -> None:
        """A process that takes longer is used once it is up."""
        if self._starting.acquire(timeout=seconds):
            self._starting.release()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if worker := self._worker:
            try:
                return worker.call(function, *arguments)
            except WorkerDied:
                self._worker = None
            except ValueError:
                pass  # calling it here raises the error itself, with its traceback
        self.start()
        return function(*arguments)

    def _start(self) -> None:
        with suppress(OSError, WorkerDied):
            (worker := Worker()).call(self._prepare)
            self._worker = worker
        self._starting.release()
