"""Controls that several pages share. Each lives in the URL, so a link reproduces the view."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.errors import StreamlitAPIException

Value = TypeVar("Value")
IN_URL: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def slider(label: str, key: str, default: Any, span: tuple[Any, ...], **more: Any) -> Any:
    """`span` is (lowest, highest, step)."""
    lowest, highest, step = span
    spans()[key] = lowest, highest
    return st.slider(label, lowest, highest, default, step, key=key, **IN_URL, **more)


def spans() -> dict[str, tuple[Any, Any]]:
    """The range of each slider drawn so far, by key."""
    return st.session_state.setdefault("spans", {})


def stepped(label: str, key: str, default: float, steps: Sequence[float], **more: Any) -> float:
    """A slider over uneven steps, to which a link or another page may add a value in between."""
    options = set(steps)
    for given in (st.session_state.get(key), st.query_params.get(key)):
        with suppress(TypeError, ValueError):
            if steps[0] <= (value := float(given)) <= steps[-1]:  # type: ignore[arg-type]
                options.add(value)
    return st.select_slider(label, sorted(options), default, key=key, **IN_URL, **more)


def set_controls(settings: Mapping[str, Any]) -> None:
    """From a callback, or before the controls are drawn."""
    st.session_state.update(settings)
    for key, value in as_query(settings).items():
        # Streamlit refuses this for a control on show, and forgets to do it for any other.
        with suppress(StreamlitAPIException):
            st.query_params[key] = value


def as_query(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: str(value).lower() if isinstance(value, bool) else value
        for key, value in settings.items()
        if value is not None
    }


def bench(name: str = "") -> tuple[DeltaGenerator, DeltaGenerator]:
    """(a row for sliders, room for their charts). The row stays in view as long as they are."""
    whole = st.container(key=f"bench{name}", gap="xsmall")
    return whole.container(key=f"dials{name}", horizontal=True, gap="medium"), whole.container(
        gap="xsmall"
    )


def derived(sentences: str, name: str = "") -> None:
    """Markdown that describes the figure, and fades while a drag has left it behind."""
    st.container(key=f"derived{name}").markdown(sentences)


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


def dropdown(
    label: str, options: Sequence[str], key: str, default: str | None = None, **more: Any
) -> str:
    index = options.index(default) if default else 0
    return st.selectbox(label, options, index, key=key, filter_mode=None, **IN_URL, **more)


def seed_input(key: str) -> int:
    return st.number_input("Seed", 0, 999_999, 0, key=key, help="Picks the random draw.", **IN_URL)


def remembered(slot: str, key: Hashable, compute: Callable[[], Value]) -> Value:
    """The last result for this visitor, if it was for the same key."""
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state.pop(slot, None)
        st.session_state[slot] = key, compute()
    return st.session_state[slot][1]
