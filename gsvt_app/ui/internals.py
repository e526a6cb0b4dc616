"""Making settings outlast a change of page. Both steps lean on Streamlit's internals."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from streamlit.runtime.scriptrunner import get_script_run_ctx


@contextmanager
def keeping_settings() -> Iterator[None]:
    """Goes around a page's run."""
    context: Any = get_script_run_ctx()
    # On Back, Streamlit resets each control missing from the URL, which it emptied on leaving.
    context.is_history_navigation = False
    yield
    # A value is carried to another page only once a later run has filed it, so a page that was
    # merely looked at would lose its settings.
    with suppress(AttributeError):
        context.session_state._yield_callback()  # stops here if a newer run has taken over
        context.session_state._state._compact_state()
