"""One process kept for quick calls that come too often for the server's own interpreter."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from .process import Worker, WorkerDied


class Helper:
    """For one thread. Until its process is up, or if that dies, it does the work itself."""

    def __init__(self) -> None:
        self._worker: Worker | None = None
        self._starting = threading.Lock()

    def start(self, *modules: str) -> None:
        """Start the process in the background, and have it import these modules."""
        if self._worker is None and self._starting.acquire(blocking=False):
            threading.Thread(target=self._start, args=modules, daemon=True).start()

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

    def _start(self, *modules: str) -> None:
        with suppress(OSError, WorkerDied):
            (worker := Worker()).call(_import, modules)
            self._worker = worker
        self._starting.release()


def _import(modules: tuple[str, ...]) -> None:
    for module in modules:
        import_module(module)
