"""A bounded pool of worker processes, shared fairly between visitors."""

import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gsvt_core.threads import available_cores

from .job import Job, Status
from .limits import Limits
from .process import Worker
from .turns import Turns, may_start

_SHARED_RESULTS = 32  # enough for the settings that one class tries on the samples
_TICK_SECONDS = 0.1  # how often turns and limits are looked at; a visitor does not notice it
_STARTED_PER_SLOT = 4  # jobs that hold a process, running or paused
_FULL_PRIORITY_SECONDS = 5.0  # a sample's first result must not wait on a busy machine
_BUSY_SERVER, _LOAD_SECONDS = 0.3, 2.0  # of a core, on average; one visitor takes less
_REUSED_MEGABYTES = 350  # a worker that has grown past this is ended, to return its memory
_FALSE_STARTS = 5  # in a row, before a job is told that no process can be had


@dataclass(eq=False)
class _Run:
    job: Job
    worker: Worker
    begun: bool = False  # the worker has read the job


def _twin(job: Job, others: Iterable[Job]) -> Job | None:
    """Another job with the same shared result. One works, and the other watches it form."""
    alike = (each for each in others if each is not job and each.shared_as == job.shared_as)
    return None if job.shared_as is None else next(alike, None)


class Pool:
    def __init__(
        self, limits: Limits, patience: float = 8.0, launch: Callable[[], Worker] = Worker
    ) -> None:
        """`patience` lets a visitor's connection drop and return without losing the job."""
        self.limits, self._patience, self._launch = limits, patience, launch
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._jobs: list[Job] = []  # the active ones, oldest first
        self._waiting: list[Job] = []
        self._runs: dict[Job, _Run] = {}
        self._stopping: set[_Run] = set()
        self._idle: list[Worker] = []
        self._false_starts: dict[Job, int] = {}
        self._last_wanted: dict[Job, float] = {}
        self._results: OrderedDict[Hashable, list[Any]] = OrderedDict()
        self._turns, self._server_load = Turns(), 0.0
        self._keep_a_spare()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, job: Job) -> Job:
        """Also runs a job again that has ended."""
        with self._lock:
            if job not in self._jobs:
                job.status, job.updates, job.error, job.seconds = "queued", [], "", 0.0
                self._jobs.append(job)
                self._last_wanted[job] = time.monotonic()
                self._dispatch()
        return job

    def place(self, job: Job) -> int:
        """1 for the next to get a turn; 0 if it has one, or has ended."""
        with self._lock:
            return self._waiting.index(job) + 1 if job in self._waiting else 0

    def cancel(self, job: Job) -> None:
        with self._lock:
            self._end(job, "cancelled")

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for job in list(self._jobs):
                self.cancel(job)
            for run in self._stopping:
                run.worker.kill()
            while self._idle:
                self._idle.pop().close()

    def _end(self, job: Job, status: Status, error: str = "") -> None:
        if job not in self._jobs:
            return
        job.error, job.status = error, status
        self._jobs.remove(job)
        self._waiting = [each for each in self._waiting if each is not job]
        self._false_starts.pop(job, None)
        del self._last_wanted[job]
        run = self._runs.pop(job, None)
        if run and status == "cancelled" and (heir := _twin(job, self._jobs)):
            heir.updates, heir.seconds = job.updates, job.seconds
            run.job, self._runs[heir] = heir, run
        elif run:
            self._stopping.add(run)
            if run.begun:
                run.worker.ask("stop")

    def _dispatch(self) -> None:
        for job in [job for job in self._jobs if job.shared_as in self._results]:
            self._results.move_to_end(job.shared_as)
            job.updates = self._results[job.shared_as]
            self._end(job, "done")
        free, self._waiting = self._slots(), []
        for job in self._turns.order(self._jobs):
            if job not in self._runs:
                twin = _twin(job, self._runs)
                job.updates, job.status = (twin.updates, "running") if twin else ([], "queued")
                if twin:
                    continue
            has_turn = free > 0 and (job in self._runs or self._start(job))
            free -= has_turn
            if not has_turn and job.active:
                self._waiting.append(job)
            if (run := self._runs.get(job)) and run.begun:
                run.worker.ask(None if has_turn else "pause")

    @property
    def _busy(self) -> bool:
        return self._server_load > _BUSY_SERVER

    def _cores(self) -> int:
        """Pages come first: while they keep the server busy, it has a core to itself."""
        return max(available_cores() - self._busy, 1)

    def _slots(self) -> int:
        return min(self.limits.jobs, self._cores()) if self._busy else self.limits.jobs

    def _start(self, job: Job) -> bool:
        if not may_start(job, self._runs, _STARTED_PER_SLOT * self.limits.jobs):
            return False
        self._retire_unfit()
        try:
            worker = self._idle.pop() if self._idle else self._launch()
        except OSError as error:
            self._note_false_start(job, error.strerror or str(error))
            return False
        run = self._runs[job] = _Run(job, worker)
        threads = max(self._cores() // min(len(self._jobs), self._slots()), 1)
        try:
            threading.Thread(target=self._follow, args=(run, threads), daemon=True).start()
        except RuntimeError as error:  # what runs out of processes runs out of threads too
            self._idle.append(self._runs.pop(job).worker)
            self._note_false_start(job, str(error))
            return False
        job.status = "running"
        return True

    def _note_false_start(self, job: Job, reason: str) -> None:
        job.status, self._false_starts[job] = "queued", self._false_starts.get(job, 0) + 1
        if self._false_starts[job] >= _FALSE_STARTS:
            self._end(job, "failed", f"The server could not start a worker: {reason}.")

    def _follow(self, run: _Run, threads: int) -> None:
        job, worker, kind = run.job, run.worker, "died"
        content = "The job's process stopped, perhaps out of memory. Try a smaller input."
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                worker.send((job.task, job.arguments, threads))
                worker.receive()
                run.begun = True
                while (reply := worker.receive())[0] == "update":
                    with self._lock:
                        if self._runs.get(job := run.job) is run:
                            job.updates = [*job.updates, reply[1]] if job.keep_all else [reply[1]]
                kind, content = reply
        finally:
            self._conclude(run, kind, content)

    def _conclude(self, run: _Run, kind: str, message: str) -> None:
        with self._lock:
            job, worker = run.job, run.worker
            self._stopping.discard(run)
            if self._runs.get(job) is run:
                del self._runs[job]
                if kind == "done":
                    self._share(job)
                    self._end(job, "done")
                elif run.begun:
                    self._end(job, "failed", message)
                else:  # the worker was dead already, which is no fault of this job
                    self._note_false_start(job, "it stopped at once")
            worker.ask(None)
            fit = kind != "died" and worker.megabytes() < _REUSED_MEGABYTES
            if fit and not self._closed.is_set():
                self._idle.append(worker)
            else:
                worker.close()
            self._dispatch()

    def _share(self, job: Job) -> None:
        if job.shared_as is not None:
            self._results[job.shared_as] = job.updates
            if len(self._results) > _SHARED_RESULTS:
                self._results.popitem(last=False)

    def _supervise(self) -> None:
        before, worked = time.monotonic(), time.process_time()
        while not self._closed.wait(_TICK_SECONDS):
            with self._lock:
                elapsed, before = time.monotonic() - before, time.monotonic()
                load, worked = (time.process_time() - worked) / elapsed, time.process_time()
                self._server_load += (load - self._server_load) * min(elapsed / _LOAD_SECONDS, 1)
                self._watch_runs(elapsed)
                self._drop_abandoned()
                self._dispatch()
                self._keep_a_spare()

    def _watch_runs(self, elapsed: float) -> None:
        """A method of its own, so that no variable keeps a finished job's upload in memory."""
        working = [r for r in self._runs.values() if r.begun and not r.worker.request]
        for worker in Worker.every():
            worker.leave_a_core_free(self._busy)
        self._turns.charge({run.job.visitor for run in working}, elapsed)
        for run in working:
            run.job.seconds += elapsed
            self._enforce_limits(run)
        for run in self._stopping:
            if run.begun:
                run.worker.ask("stop")

    def _enforce_limits(self, run: _Run) -> None:
        seconds, megabytes = self.limits.job_seconds, self.limits.job_megabytes
        message = "This server stops a job {}. Try a smaller input."
        if run.job.seconds > seconds:
            self._end(run.job, "failed", message.format(f"after {seconds:g} seconds"))
        elif run.worker.megabytes() > megabytes:
            self._end(run.job, "failed", message.format(f"that needs over {megabytes:g} MB"))
            run.worker.kill()
        elif run.job.seconds > _FULL_PRIORITY_SECONDS or self._busy:
            run.worker.lower_priority()

    def _drop_abandoned(self) -> None:
        now = time.monotonic()
        for job in list(self._jobs):
            if job.wanted():
                self._last_wanted[job] = now
            elif now - self._last_wanted[job] >= self._patience:
                self.cancel(job)

    def _retire_unfit(self) -> None:
        """A lowered priority cannot be raised again, so such a worker serves only a busy server."""
        calm = self._server_load < _BUSY_SERVER / 2
        for worker in [each for each in self._idle if not each.alive or (each.lowered and calm)]:
            self._idle.remove(worker)
            worker.close()

    def _keep_a_spare(self) -> None:
        """One that is already running, so that the next job starts sooner."""
        self._retire_unfit()
        while len(self._idle) > self.limits.jobs + 1:
            self._idle.pop(0).close()
        if not self._idle and not self._stopping and not self._closed.is_set():
            with suppress(OSError):  # a job that needs one tries again, and says why
                self._idle.append(self._launch())
