import math

import pytest
from threadpoolctl import threadpool_limits

from gsvt_app.jobs.limits import Limits
from gsvt_core import threads


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "400000 100000"}, 0.5),
        (
            "3:cpuset:/\n2:cpu,cpuacct:/docker/x",
            {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"},
            2,
        ),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
        ("", {}, math.inf),
    ],
)
def test_the_quota_of_either_kind_of_control_group(groups, files, cores, tmp_path):
    named = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (named | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert threads.cpu_quota(tmp_path) == cores


def test_workers_and_threads_honour_the_quota(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(threads, "cpu_quota", lambda: 2.5)
    monkeypatch.delenv("GSVT_JOBS", raising=False)
    assert threads.available_cores() == Limits.from_environment().jobs == 3
    monkeypatch.setattr(threads, "cpu_quota", lambda: 0.5)
    with threadpool_limits(2, "blas"), threads.within_quota():
        controlled = threads._controller().select(user_api="blas").info()
        assert {each["num_threads"] for each in controlled} == {1}
