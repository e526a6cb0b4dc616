"""Controls that several pages share. Each lives in the URL, so a link reproduces the view."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.errors import StreamlitAPIException

from ..lesson.controls import as_texts

Value = TypeVar("Value")
IN_URL: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def control(key: str, default: Any) -> dict[str, Any]:
    """The arguments that tie a widget to the URL. Its default is noted, for its figure's Reset."""
    defaults()[key] = default
    if figure := st.session_state.get("figure_being_drawn"):
        controls_of(figure).add(key)
    return {"key": key, **IN_URL}


def defaults() -> dict[str, Any]:
    """The default of each control drawn so far, by key."""
    return st.session_state.setdefault("defaults", {})


def controls_of(figure: str) -> set[str]:
    return st.session_state.setdefault("controls_of", {}).setdefault(figure, set())


def slider(label: str, key: str, default: Any, span: tuple[Any, ...], **more: Any) -> Any:
    """`span` is (lowest, highest, step)."""
    lowest, highest, step = span
    return st.slider(label, lowest, highest, default, step, **control(key, default), **more)


def hidden_number(key: str, span: tuple[Any, Any], default: Any = None) -> Any:
    """A setting that is moved on the figure itself. A hidden control keeps it in the link."""
    with st.container(key=f"unseen_{key}"):
        return st.number_input(key, *span, default, **control(key, default))


def hidden_text(key: str) -> str:
    with st.container(key=f"unseen_{key}"):
        return st.text_input(key, "", **control(key, ""))


def set_controls(settings: Mapping[str, Any]) -> None:
    """From a callback, or before the controls are drawn."""
    st.session_state.update(settings)
    for key, value in settings.items():
        # Streamlit refuses this for a control on show, and forgets to do it for any other.
        with suppress(StreamlitAPIException):
            if value is None or (key in defaults() and value == defaults()[key]):
                st.query_params.pop(key, None)
            else:
                st.query_params[key] = as_texts(value)


def choice(label: str, options: Sequence[str], key: str, **more: Any) -> str:
    """A row of buttons of which one is always on, the first by default."""
    chosen = st.segmented_control(
        label, options, default=options[0], required=True, **control(key, options[0]), **more
    )
    return chosen or options[0]


def dropdown(
    label: str, options: Sequence[str], key: str, default: str | None = None, **more: Any
) -> str:
    index = options.index(default) if default else 0
    return st.selectbox(
        label, options, index, filter_mode=None, **control(key, options[index]), **more
    )


def folded(label: str, key: str, icon: str = ":material/tune:") -> DeltaGenerator:
    """A popover for controls. While it is shut they stay on the page, hidden.

    A control in a shut popover misses any value that it is given, and later sends back its old one.
    """
    box = st.popover(label, icon=icon, key=key, on_change="rerun")
    return box if box.open else st.container(key=f"unseen_{key}")


def seed_input(key: str) -> int:
    return st.number_input("Seed", 0, 999_999, 0, help="Picks the random draw.", **control(key, 0))


def seed_button(key: str) -> int:
    with folded("Seed", f"{key}_box", ":material/casino:"):
        return seed_input(key)


def remembered(slot: str, key: Hashable, compute: Callable[[], Value]) -> Value:
    """The last result for this visitor, if it was for the same key."""
    if st.session_state.get(slot, (None,))[0] != key:
        st.session_state.pop(slot, None)
        st.session_state[slot] = key, compute()
    return st.session_state[slot][1]
