"""Lets visitors' scripts run one at a time.

Python runs one thread at a time anyway. Left to share, thirty scripts that start together all
finish late, and much of the core goes on switching between them. In turn, each takes some 20 ms.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# A script that reads a large file, or waits for a job, must not hold up the others for long.
_PATIENCE_SECONDS = 0.15


@dataclass(frozen=True)
class _Turn:
    begun: threading.Event = field(default_factory=threading.Event)
    finished: threading.Event = field(default_factory=threading.Event)


_joining, _this_thread = threading.Lock(), threading.local()
_last_turn: _Turn | None = None


@contextmanager
def in_turn() -> Iterator[None]:
    """Wait until the script ahead has finished, or has had its time. Calls may be nested."""
    global _last_turn
    if getattr(_this_thread, "has_turn", False):
        yield
        return
    with _joining:
        ahead, _last_turn = _last_turn, (turn := _Turn())
    if ahead:
        ahead.begun.wait()
        ahead.finished.wait(_PATIENCE_SECONDS)
    turn.begun.set()
    _this_thread.has_turn = True
    try:
        yield
    finally:
        _this_thread.has_turn = False
        turn.finished.set()
