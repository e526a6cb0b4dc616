"""Controls that several pages share. Each lives in the URL, so a link reproduces the view."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import streamlit as st

Value = TypeVar("Value")
IN_URL: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def slider(label: str, key: str, default: Any, span: tuple[Any, ...], **more: Any) -> Any:
    """`span` is (lowest, highest, step)."""
    lowest, highest, step = span
    return st.slider(label, lowest, highest, default, step, key=key, **IN_URL, **more)


def choice(label: str, options: Sequence[str], key: str, **more: Any) -> str:
    """A row of buttons of which one is always on, the first by default."""
    chosen = st.segmented_control(
        label, options, default=options[0], required=True, key=key, **IN_URL, **more
    )
    return chosen or options[0]


def several(label: str, options: Sequence[str], key: str, default: list[str]) -> list[str]:
    return st.pills(
        label, options, selection_mode="multi", default=default, key=key, wrap=True, **IN_URL
    )


def dropdown(label: str, options: Sequence[str], key: str, default: str | None = None) -> str:
    index = options.index(default) if default else 0
    return st.selectbox(label, options, index, key=key, filter_mode=None, **IN_URL)


def seed_input(key: str) -> int:
    return st.number_input("Seed", 0, 999_999, 0, key=key, help="Picks the random draw.", **IN_URL)


def remembered(slot: str, key: Hashable, compute: Callable[[], Value]) -> Value:
    """The last result for this visitor, if it was for the same key."""
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state.pop(slot, None)
        st.session_state[slot] = key, compute()
    return st.session_state[slot][1]
