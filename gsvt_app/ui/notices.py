"""Messages that may quote a visitor's own text, which Markdown would reinterpret."""

from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Literal

import streamlit as st

_TINTS = {"info": "47,134,217", "warning": "224,138,0", "error": "217,60,43"}


def notice(message: str, kind: Literal["info", "warning", "error"] = "info") -> None:
    message = (
        message[:1].upper() + message[1:]
        if message.startswith(("the ", "this ", "a "))
        else message
    )
    tint, role = _TINTS[kind], "alert" if kind == "error" else "status"
    style = (
        f"padding:.5rem .8rem;border-radius:.4rem;border-left:4px solid rgb({tint});"
        f"background:rgba({tint},.12);overflow-wrap:anywhere;white-space:pre-wrap"
    )
    st.html(f'<div class="notice" role="{role}" style="{style}">{escape(message)}</div>')


@contextmanager
def explaining_errors() -> Iterator[None]:
    """The core's ValueErrors name what is wrong with a setting or a file."""
    try:
        yield
    except ValueError as error:
        notice(str(error), "error")
