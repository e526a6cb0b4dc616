"""How many threads the linear algebra gets. `benchmarks/completion.py` measures the choice."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import cache
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Mapper = Callable[..., Iterator[Any]]  # the built-in `map`, or that of a pool of threads

_lock = threading.Lock()
_limit = ExitStack()
_holders = 0


@cache
def _controller() -> Any:
    """It is imported late, because the lesson runs in a browser that has only NumPy."""
    from threadpoolctl import ThreadpoolController

    import_module("scipy.linalg")  # SciPy has its own BLAS, and only loaded libraries are found.
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is process-wide, so overlapping callers share it and the last one lifts it."""
    global _holders
    with _lock:
        if not _holders:
            _limit.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                _limit.close()


def single_threaded(steps: Iterator[Item]) -> Iterator[Item]:
    """`steps`, with the limit held while each is computed and lifted in between."""
    while True:
        with one_blas_thread():
            produced = list(islice(steps, 1))
        if not produced:
            return
        yield produced[0]


def available_cores() -> int:
    """Those this process may run on, within a container's CPU quota and `GSVT_THREADS`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("GSVT_THREADS", "")
    allowed = min(cores or 1, cpu_quota(), int(asked) if asked.isdecimal() else math.inf)
    return max(math.ceil(allowed), 1)


def within_quota() -> AbstractContextManager[object]:
    """BLAS counts the machine's cores, however few of them a container may use."""
    blas = _controller().select(user_api="blas")
    most = max((library["num_threads"] for library in blas.info()), default=1)
    return blas.limit(limits=available_cores()) if most > available_cores() else nullcontext()


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """In cores: the tightest limit on this process's control group or any above it."""
    quota, mounts = math.inf, root / "sys/fs/cgroup"
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, group = line.partition(":")[2].partition(":")
        if controllers and "cpu" not in controllers.split(","):
            continue
        for level in (own := Path(group.lstrip("/")), *own.parents):
            folder = mounts / ("cpu" if controllers else "") / level
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
            match [word for name in names for word in _words(folder / name)]:
                case [allowed, period] if allowed.isdecimal():  # else "max" or −1
                    quota = min(quota, int(allowed) / int(period))
    return quota


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(errors="replace").split()
    except OSError:
        return []
