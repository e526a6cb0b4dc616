"""Notices and progress on standard error."""

import sys
from collections.abc import Iterable

from tqdm import tqdm


def announce(notices: Iterable[str]) -> None:
    for notice in notices:
        print("note:", notice, file=sys.stderr)


def progress_bar(total: float | None, unit: str) -> tqdm:
    """Shown on a terminal only."""
    return tqdm(total=total, unit=unit, disable=None, leave=False)
