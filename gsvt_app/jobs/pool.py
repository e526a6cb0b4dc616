"""A bounded pool of worker processes, with one queue for all visitors."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

Task = Callable[..., Iterator[Any]]
Status = Literal["queued", "running", "done", "failed", "cancelled"]
_SHARED_RESULTS = 16


@dataclass(eq=False)
class Job:
    task: Task
    arguments: tuple[Any, ...]
    wanted: Callable[[], bool] = lambda: True  # false once its visitor has gone
    keep_all: bool = False  # every update, or only the latest
    shared_as: Hashable | None = None  # set only where the input is the app's own, not a visitor's
    status: Status = "queued"
    updates: list[Any] = field(default_factory=list)
    error: str = ""

    @property
    def active(self) -> bool:
        return self.status in ("queued", "running")

    @property
    def latest(self) -> Any:
        return self.updates[-1] if self.updates else None


class Pool:
    """Each job gets a fresh process, so its memory goes back to the system when it ends."""

    def __init__(self, size: int, patience: float = 8.0) -> None:
        self._size, self._patience = size, patience
        self._lock = threading.RLock()
        self._queue: list[Job] = []
        self._running: dict[Job, subprocess.Popen[bytes]] = {}
        self._results: OrderedDict[Hashable, list[Any]] = OrderedDict()
        self._closed = threading.Event()
        self._spare = _start_worker()
        threading.Thread(target=self._drop_abandoned, daemon=True).start()

    def submit(self, job: Job) -> Job:
        with self._lock:
            self._queue.append(job)
            self._dispatch()
        return job

    def place(self, job: Job) -> int:
        """1 for the next to start; 0 once it has left the queue."""
        with self._lock:
            return self._queue.index(job) + 1 if job in self._queue else 0

    def cancel(self, job: Job) -> None:
        with self._lock:
            if job.active:
                job.status, job.arguments = "cancelled", ()
            if job in self._queue:
                self._queue.remove(job)
            if job in self._running:
                self._running[job].kill()

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for job in [*self._queue, *self._running]:
                self.cancel(job)
            self._spare.kill()
            self._spare.communicate()

    def _dispatch(self) -> None:
        for job in list(self._queue):
            if job.shared_as in self._results:
                self._results.move_to_end(job.shared_as)
                job.updates, job.arguments = self._results[job.shared_as], ()
                job.status = "done"
            elif len(self._running) < self._size:
                job.status, self._running[job] = "running", self._spare
                self._spare = _start_worker()
                threading.Thread(
                    target=self._follow, args=(job, self._running[job]), daemon=True
                ).start()
            else:
                continue
            self._queue.remove(job)

    def _follow(self, job: Job, worker: "subprocess.Popen[bytes]") -> None:
        assert worker.stdin and worker.stdout
        kind = "failed"
        content = "The job's process stopped, perhaps out of memory. Try a smaller input."
        try:
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump((job.task, job.arguments), worker.stdin, pickle.HIGHEST_PROTOCOL)
                worker.stdin.flush()
                job.arguments = ()
                while (reply := pickle.load(worker.stdout))[0] == "update":
                    job.updates = [*job.updates, reply[1]] if job.keep_all else [reply[1]]
                kind, content = reply
        finally:
            worker.kill()
            with contextlib.suppress(OSError):
                worker.communicate()
            with self._lock:
                del self._running[job]
                if job.active:
                    job.error, job.status = content or "", "done" if kind == "done" else "failed"
                if job.status == "done" and job.shared_as is not None:
                    self._results[job.shared_as] = job.updates
                    if len(self._results) > _SHARED_RESULTS:
                        self._results.popitem(last=False)
                self._dispatch()

    def _drop_abandoned(self) -> None:
        """Patience lets a visitor's connection drop and return without losing the job."""
        absent_since: dict[Job, float] = {}
        while not self._closed.wait(0.25):
            with self._lock:
                jobs, now = [*self._queue, *self._running], time.monotonic()
                absent_since = {job: absent_since.get(job, now) for job in jobs if not job.wanted()}
                for job, since in absent_since.items():
                    if now - since >= self._patience:
                        self.cancel(job)


def _start_worker() -> "subprocess.Popen[bytes]":
    # From the folder that holds the package, so that nothing where the user started can shadow it.
    return subprocess.Popen(
        [sys.executable, "-m", "gsvt_app.jobs.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=Path(__file__).resolve().parents[2],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl+C is for the server; workers follow when their input closes. A new session would
        # do that too, but Linux shares the cores equally between sessions, whatever their nice.
        process_group=0,
    )
