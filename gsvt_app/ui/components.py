"""Mounting the JavaScript in `js/`. None of it does any mathematics."""

from functools import cache
from pathlib import Path


@cache
def source_of(*names: str) -> str:
    return "\n".join((Path(__file__).parent / "js" / name).read_text("utf-8") for name in names)
