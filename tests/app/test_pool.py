import os
import sys
import threading
import time

import psutil
import pytest
from serving import wait_until

from gsvt_app.jobs.helper import Helper
from gsvt_app.jobs.job import Job
from gsvt_app.jobs.limits import Limits
from gsvt_app.jobs.pool import Pool
from gsvt_app.jobs.process import Worker, launch_options
from gsvt_app.jobs.turns import TURN_SECONDS, Turns, may_start
from gsvt_app.topics.tables.task import fill_table


def endless(**more):
    return Job(map, (time.sleep, [0.02] * 10_000), **more)


def is_suspended(process):
    """Wine suspends a process, but goes on reporting it as running."""
    return process.status() == psutil.STATUS_STOPPED or "WINEPREFIX" in os.environ


def silent(**more):
    """It never comes to an update, where it could pause or stop by itself."""
    return Job(map, (time.sleep, [600]), **more)


def ended(job):
    wait_until(lambda: not job.active)
    return job.status


class Launcher:
    def __init__(self):
        self.workers, self.failures = [], 0

    def __call__(self):
        if self.failures > 0:
            self.failures -= 1
            raise OSError(11, "Resource temporarily unavailable")
        self.workers.append(Worker())
        return self.workers[-1]


@pytest.fixture
def launcher():
    return Launcher()


@pytest.fixture
def make_pool(launcher, monkeypatch):
    monkeypatch.setattr(Pool, "_busy", False)  # or the tests' own work would count as pages
    pools = []
    yield lambda **limits: pools.append(Pool(Limits(**limits), 0.3, launcher)) or pools[-1]
    for pool in pools:
        pool.close()
    wait_until(lambda: not any(worker.alive for worker in launcher.workers))


def test_jobs_run_are_shared_and_fail_with_a_message(make_pool, launcher):
    pool = make_pool()
    first, twin = (pool.submit(Job(range, (3,), keep_all=True, shared_as="s")) for _ in range(2))
    assert (ended(first), ended(twin), first.updates) == ("done", "done", [0, 1, 2])
    assert twin.updates is first.updates is pool.submit(Job(range, (9,), shared_as="s")).updates
    own = pool.submit(Job(range, (5,)))
    assert (ended(own), own.updates) == ("done", [4])

    bad_file, bug = (
        pool.submit(Job(fill_table, (b"", "t.csv", {}))),
        pool.submit(Job(range, ("x",))),
    )
    assert (ended(bad_file), bad_file.error) == ("failed", "t.csv is empty")
    assert ended(bug) == "failed" and "TypeError" in bug.error
    assert len(launcher.workers) <= 2  # short jobs reuse their process


def test_a_shared_job_is_seen_forming_and_outlives_its_first_visitor(make_pool):
    pool = make_pool()
    first, twin = (pool.submit(endless(keep_all=True, shared_as="s")) for _ in range(2))
    wait_until(lambda: len(twin.updates) > 20)
    pool.cancel(first)
    assert len(twin.updates) >= len(first.updates) > 20
    wait_until(lambda: len(twin.updates) > len(first.updates) + 5)
    assert (first.status, twin.status, pool.place(twin)) == ("cancelled", "running", 0)


def test_a_job_stops_when_cancelled_or_when_its_visitor_has_gone(make_pool, launcher):
    pool, present = make_pool(), [True]
    job = pool.submit(silent())
    wait_until(lambda: job.seconds)
    pool.cancel(job)
    wait_until(lambda: not launcher.workers[0].alive)
    job = pool.submit(endless(wanted=lambda: present[0]))
    wait_until(lambda: job.updates)
    present[0] = False
    assert ended(job) == "cancelled"


def test_long_jobs_do_not_keep_another_visitor_waiting(make_pool, launcher):
    pool = make_pool()
    older, newer = pool.submit(endless(visitor="a")), pool.submit(silent(visitor="a"))
    wait_until(lambda: newer.seconds)
    assert (pool.place(newer), pool.place(older)) == (0, 1)
    other = pool.submit(Job(map, (time.sleep, [1]), visitor="b"))
    processes = [psutil.Process(worker.pid) for worker in launcher.workers]
    wait_until(lambda: pool.place(newer) and any(map(is_suspended, processes)))
    assert (ended(other), newer.status) == ("done", "running")
    wait_until(lambda: pool.place(newer) == 0)
    pool.cancel(newer)
    older.updates = []
    assert wait_until(lambda: older.updates) == [None]


def test_turns_go_by_visitor():
    turns, (a1, a2, b, c) = Turns(), (Job(range, (), visitor=name) for name in "aabc")
    assert turns.order([a1, a2, b]) == [a2, b, a1]
    turns.charge(["a"], TURN_SECONDS / 2)
    assert turns.order([a1, a2, b]) == [a2, b, a1]
    turns.charge(["a"], TURN_SECONDS / 2)
    assert turns.order([a1, a2, b, c]) == [b, a2, c, a1]
    assert [may_start(job, [a1, b], most=4) for job in (a2, c)] == [False, True]
    assert not may_start(c, [a1, b], most=2)


def test_a_dead_spare_and_failures_to_start_cost_nothing(make_pool, launcher):
    pool = make_pool()
    launcher.failures = 2
    launcher.workers[0].kill()
    assert ended(pool.submit(Job(range, (3,)))) == "done"

    with pool._lock:
        launcher.failures = 10**6
        for worker in launcher.workers:
            worker.kill()
    job = pool.submit(Job(range, (3,)))
    assert ended(job) == "failed" and "could not start a worker: Resource" in job.error
    launcher.failures = 0
    assert ended(pool.submit(job)) == "done" and (job.updates, job.error) == ([2], "")


def test_a_worker_that_dies_at_work_fails_only_its_job(make_pool):
    pool = make_pool()
    job = pool.submit(Job(os._exit, (1,)))
    assert ended(job) == "failed" and "process stopped" in job.error
    assert ended(pool.submit(Job(range, (1,)))) == "done"


@pytest.mark.parametrize(
    ("limits", "message"),
    [({"job_seconds": 0.3}, "after 0.3 seconds"), ({"job_megabytes": 20}, "over 20 MB")],
)
def test_a_host_caps_jobs(make_pool, limits, message):
    job = make_pool(**limits).submit(silent())
    assert ended(job) == "failed" and message in job.error


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has priority classes instead")
def test_priority_falls_only_once_a_job_has_proved_long(make_pool, launcher):
    job = make_pool().submit(endless())
    wait_until(lambda: job.updates)
    process, usual = psutil.Process(launcher.workers[0].pid), psutil.Process().nice()
    assert process.nice() == usual
    job.seconds = 60
    assert wait_until(lambda: launcher.workers[0].lowered and process.nice()) == max(usual, 5)


def test_a_worker_frozen_in_the_middle_of_a_reply_sends_all_of_it(monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")  # as in many containers
    worker, size = Worker(), 2**22  # far more than a pipe holds
    worker.send((map, (bytes, [size, size]), 1))
    assert worker.receive()[0] == "begun"
    process = psutil.Process(worker.pid)
    time.sleep(0.3)  # by now it is waiting for room in the pipe
    process.suspend()
    wait_until(lambda: is_suspended(process))
    process.resume()
    assert [worker.receive() for _ in range(3)] == [("update", bytes(size))] * 2 + [("done", None)]
    worker.close()


def test_windows_gets_its_own_way_of_shielding_workers_from_ctrl_c():
    assert launch_options("win32") == {"creationflags": 0x00000200}
    assert launch_options("darwin") == {"process_group": 0}


def test_the_helper_answers_before_with_and_after_its_process():
    helper = Helper(os.getpid)
    assert helper.call(os.getpid) == os.getpid()
    other = wait_until(lambda: (pid := helper.call(os.getpid)) != os.getpid() and pid)
    psutil.Process(other).kill()
    assert helper.call(divmod, 7, 2) == (3, 1)


def test_a_helper_that_never_starts_does_not_hold_up_the_server(monkeypatch):
    helper, given_up = Helper(os.getpid), threading.Event()
    monkeypatch.setattr(Worker, "call", lambda worker, *_: (worker.close(), given_up.wait()))
    helper.start()
    helper.wait_until_started(0.05)
    assert helper.call(os.getpid) == os.getpid()
    given_up.set()


def test_a_busy_server_keeps_a_core(make_pool, monkeypatch):
    monkeypatch.setattr("gsvt_app.jobs.pool.available_cores", lambda: 2)
    pool = make_pool(jobs=2)
    jobs = [pool.submit(endless()) for _ in range(2)]
    assert [pool.place(job) for job in jobs] == [0, 0]
    monkeypatch.setattr(Pool, "_busy", True)
    wait_until(lambda: sorted(pool.place(job) for job in jobs) == [0, 1])


@pytest.mark.skipif(len(getattr(os, "sched_getaffinity", lambda _: ())(0)) < 2, reason="one core")
def test_workers_leave_a_core_only_while_the_server_is_busy(make_pool, launcher, monkeypatch):
    cores = os.sched_getaffinity(0)
    monkeypatch.setattr(Pool, "_busy", True)
    make_pool().submit(endless())
    pid = launcher.workers[0].pid
    wait_until(lambda: os.sched_getaffinity(pid) == cores - {min(cores)})
    monkeypatch.setattr(Pool, "_busy", False)
    wait_until(lambda: os.sched_getaffinity(pid) == cores)
