"""Sending a task's updates at a pace that a page can draw."""

import time
from collections.abc import Iterator
from typing import TypeVar

Item = TypeVar("Item")
_INTERVAL = 0.25  # seconds between updates


def in_batches(items: Iterator[Item]) -> Iterator[list[Item]]:
    batch, sent = [], 0.0
    for item in items:
        batch.append(item)
        if time.monotonic() - sent > _INTERVAL:
            yield batch
            batch, sent = [], time.monotonic()
    yield batch
