"""Trials on several processes, none of which outlives the caller."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from typing import Any

import psutil
from joblib import Parallel, delayed


def as_finished(
    function: Callable[..., Any], calls: Iterable[tuple[Any, ...]], workers: int
) -> Iterator[Any]:
    watching = {"initializer": _exit_with, "initargs": (os.getpid(),)} if workers != 1 else {}
    tasks = (delayed(function)(*arguments) for arguments in calls)
    results = Parallel(workers, return_as="generator_unordered", **watching)(tasks)
    try:
        for result in results:  # noqa: UP028 (`yield from` would close it outside the filter)
            yield result
    except BrokenExecutor as error:
        raise ChildProcessError(
            "a worker process was killed, perhaps for lack of memory; run the same command again "
            "to resume, with fewer workers"
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # of the tasks that are dropped
            results.close()


def _exit_with(caller: int) -> None:
    """A caller that is killed outright cannot end its workers, even those still starting."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(caller)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
