"""Pieces of the scripts under "Show the Python"."""

from typing import Any

from gsvt_core import Penalty


def importing(penalty: Penalty) -> str:
    return f"from gsvt_core.penalties import {type(penalty).__name__}"


def keywords(options: dict[str, Any]) -> str:
    return "".join(
        f", {name}={value!r}" for name, value in options.items() if value not in (None, [])
    )
