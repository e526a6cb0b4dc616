import itertools
import time

import pytest

from gsvt_app.jobs.pool import Job, Pool
from gsvt_app.topics.tables.task import fill_table


@pytest.fixture
def pool():
    pool = Pool(1, patience=0.3)
    yield pool
    pool.close()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_jobs_queue_in_order_and_can_be_cancelled(pool):
    endless, second, third = (
        pool.submit(job)
        for job in (Job(itertools.count, ()), Job(range, (2,)), Job(range, (3,), keep_all=True))
    )
    wait_until(lambda: endless.latest)
    assert [pool.place(job) for job in (endless, second, third)] == [0, 1, 2]
    pool.cancel(second)
    assert pool.place(third) == 1
    pool.cancel(endless)
    wait_until(lambda: not third.active)
    assert (endless.status, second.updates, third.status, third.updates) == (
        "cancelled",
        [],
        "done",
        [0, 1, 2],
    )


def test_a_job_stops_when_its_visitor_has_gone(pool):
    present = [True]
    job = pool.submit(Job(itertools.count, (), wanted=lambda: present[0]))
    wait_until(lambda: job.latest)
    present[0] = False
    wait_until(lambda: not job.active)
    assert job.status == "cancelled"


def test_only_results_marked_as_shared_are_reused(pool):
    first = pool.submit(Job(range, (3,), shared_as="sample"))
    wait_until(lambda: not first.active)
    assert pool.submit(Job(range, (3,), shared_as="sample")).status == "done"
    assert pool.submit(Job(range, (3,))).active


def test_failures_carry_a_message(pool):
    bad_file, bug = (
        pool.submit(Job(fill_table, (b"", "t.csv", {}))),
        pool.submit(Job(range, ("x",))),
    )
    wait_until(lambda: not bug.active)
    assert (bad_file.status, bad_file.error) == (
        "failed",
        "t.csv is empty",
    ) and "TypeError" in bug.error
