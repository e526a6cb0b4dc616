"""Notices and progress on standard error, and signals."""

import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


def announce(notices: Iterable[str]) -> None:
    for notice in notices:
        print("note:", notice, file=sys.stderr)


def progress_bar(total: float | None, unit: str) -> tqdm:
    """Shown on a terminal only."""
    return tqdm(total=total, unit=unit, disable=None, leave=False)


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """By default SIGTERM ends Python on the spot, and leaves its children running."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
