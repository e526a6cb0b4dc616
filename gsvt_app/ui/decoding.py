"""Work on an uploaded picture inside the server, with its memory bounded across all visitors."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

_ORDINARY_PIXELS = 16_000_000  # a phone's photograph, which should not wait behind a huge one
# Threads of their own and not locks, as the allocator keeps freed memory for each thread.
_ORDINARY, _HUGE = ThreadPoolExecutor(1, "decoding"), ThreadPoolExecutor(1, "decoding")
_TRIFLING_PIXELS = 300_000


def in_turn(pixels: int, work: Callable[[], Result]) -> Result:
    """Do `work` when no like work is going on."""
    has_its_turn = threading.current_thread().name.startswith("decoding")
    if pixels <= _TRIFLING_PIXELS or has_its_turn:
        return work()
    return (_ORDINARY if pixels <= _ORDINARY_PIXELS else _HUGE).submit(work).result()
