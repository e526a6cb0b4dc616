"""Trials on several processes, none of which outlives the caller."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any

from joblib import Parallel, delayed


def as_finished(
    function: Callable[..., Any], calls: Iterable[tuple[Any, ...]], workers: int
) -> Iterator[Any]:
    tasks = (delayed(_call)(os.getpid(), function, arguments) for arguments in calls)
    results = Parallel(workers, return_as="generator_unordered")(tasks)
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


def _call(caller: int, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    if os.getpid() != caller:
        _exit_with(os.getppid())
    return function(*arguments)


@cache
def _exit_with(parent: int) -> None:
    """A caller that is killed outright cannot end its workers."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
