"""One process kept for quick calls that come too often for the server's own interpreter."""

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from .process import Worker


def _once(function: Callable[..., Any], *arguments: Any) -> Iterator[Any]:
    yield function(*arguments)


class Helper:
    """For one thread. Until its process is up, or if that dies, it does the work itself."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._starting = threading.Lock()

    def start(self) -> None:
        if self._worker is None and self._starting.acquire(blocking=False):
            threading.Thread(target=self._start, daemon=True).start()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        if worker := self._worker:
            try:
                if results := _ask(worker, function, *arguments):
                    return results[0]
            except (OSError, EOFError, pickle.UnpicklingError):
                self._worker = None
                worker.close()
        self.start()
        return function(*arguments)

    def _start(self) -> None:
        with suppress(OSError, EOFError):
            _ask(worker := Worker(), int)
            self._worker = worker
        self._starting.release()


def _ask(worker: Worker, *call: Any) -> list[Any]:
    """The result, or nothing if the call failed."""
    worker.send((_once, call, 1))
    results = []
    while (reply := worker.receive())[0] in ("begun", "update"):
        results.append(reply[1])
    return results[1:]
