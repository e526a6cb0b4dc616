"""The server's handle on one worker process."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ClassVar
from weakref import WeakSet

import psutil

from .job import once

# Against one other busy program, 5 leaves a worker a quarter of a core, where 10 leaves a tenth.
_LOW_PRIORITY = 5
_GRACE_SECONDS = 0.5  # to pause or stop between two updates, before it is forced to


def launch_options(platform: str = sys.platform) -> dict[str, Any]:
    """Ctrl+C is for the server; workers follow when their input closes."""
    if platform == "win32":
        return {"creationflags": 0x200}  # CREATE_NEW_PROCESS_GROUP, which only Windows names
    # A new session would do too, but Linux shares the cores between sessions whatever their nice.
    return {"process_group": 0}


class WorkerDied(Exception):
    """The process ended in the middle of a call."""


class Worker:
    _every: ClassVar["WeakSet[Worker]"] = WeakSet()
    _listing = threading.Lock()

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "gsvt_app.jobs.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # The folder that holds the package, so that nothing where the user started shadows it.
            cwd=Path(__file__).resolve().parents[2],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            **launch_options(),
        )
        self.pid = self._process.pid
        self.lowered = False
        self.request: str | None = None  # "pause" or "stop"
        self._force_at, self._frozen, self._leaves_a_core = 0.0, False, False
        with Worker._listing:
            Worker._every.add(self)

    @staticmethod
    def every() -> list["Worker"]:
        """The pool's workers, and also the processes that draw frames and decode uploads."""
        with Worker._listing:
            return list(Worker._every)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def send(self, message: Any) -> None:
        assert self._process.stdin
        pickle.dump(message, self._process.stdin, pickle.HIGHEST_PROTOCOL)
        self._process.stdin.flush()

    def receive(self) -> tuple[str, Any]:
        assert self._process.stdout
        return pickle.load(self._process.stdout)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run one function there, and wait. If it fails, its message is raised as a ValueError."""
        try:
            self.send((once, (function, *arguments), 1))
            replies = [self.receive()]
            while replies[-1][0] in ("begun", "update"):
                replies.append(self.receive())
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self.close()
            raise WorkerDied from error
        if replies[-1][0] != "done":
            raise ValueError(replies[-1][1])
        return replies[-2][1]

    def ask(self, request: str | None) -> None:
        """To "pause", to "stop", or with None to go on. Repeated, it is enforced in the end.

        A task that pauses by itself, between updates, keeps the wait out of its own timings.
        """
        if request != self.request:
            self.request, self._force_at = request, time.monotonic() + _GRACE_SECONDS
            self._freeze(False)
            with suppress(OSError, ValueError):  # it has died, which its reader will find
                self.send(request)
        elif request and time.monotonic() > self._force_at:
            self._freeze(True) if request == "pause" else self.kill()

    def lower_priority(self) -> None:
        """For good: only a privileged process could raise it again."""
        if not self.lowered:
            self.lowered = True
            with suppress(OSError, psutil.Error):
                if sys.platform == "win32":
                    for process in self._family():
                        process.nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
                else:  # by group, which on Linux reaches every thread
                    os.setpriority(os.PRIO_PGRP, self.pid, _LOW_PRIORITY)

    def leave_a_core_free(self, leave: bool) -> None:
        """Keep off the server's first core, or use them all again. Only Linux is asked.

        A low priority is not enough. The server's threads sleep and wake all the time, and each one
        that wakes on a worker's core waits for the end of its time slice.
        """
        if leave != self._leaves_a_core and self.alive and hasattr(os, "sched_setaffinity"):
            self._leaves_a_core, cores = leave, sorted(os.sched_getaffinity(0))
            with suppress(OSError, psutil.Error):
                for thread in psutil.Process(self.pid).threads():
                    os.sched_setaffinity(thread.id, cores[leave:] or cores)

    def megabytes(self) -> float:
        try:
            return sum(process.memory_info().rss for process in self._family()) / 1e6
        except psutil.Error:
            return 0.0

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError, ValueError):
            self._process.communicate()

    def _freeze(self, frozen: bool) -> None:
        if frozen != self._frozen:
            self._frozen = frozen
            with suppress(psutil.Error):
                for process in self._family():
                    process.suspend() if frozen else process.resume()

    def _family(self) -> list[psutil.Process]:
        """On Windows, a virtual environment's python.exe only launches the real one."""
        process = psutil.Process(self.pid)
        return [process, *(process.children() if sys.platform == "win32" else ())]
