"""Every use of Streamlit's internals. Each is a convenience, lost alone if Streamlit changes."""

import logging
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

LOST: set[str] = set()
"""The conveniences that this Streamlit has failed to give so far."""


def _convenience(
    name: str,
) -> Callable[[Callable[Arguments, Result]], Callable[Arguments, Result | None]]:
    def guard(use: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
        @wraps(use)
        def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result | None:
            try:
                return use(*arguments, **options)
            except (ImportError, AttributeError, TypeError) as error:
                if name not in LOST:
                    LOST.add(name)
                    logging.getLogger(__name__).warning(
                        "Lost in this Streamlit: %s (%s)", name, error
                    )
                return None

        return guarded

    return guard


def _context() -> Any:
    from streamlit.runtime.scriptrunner import get_script_run_ctx

    return get_script_run_ctx()


def _runtime() -> Any:
    from streamlit.runtime import exists, get_instance

    return get_instance() if exists() else None


@_convenience("the first deep link opens without a dialog")
def ignore_pages_folder() -> None:
    """Seeing a pages/ folder, Streamlit would greet the first deep link with "Page not found"."""
    from streamlit.runtime.pages_manager import PagesManager

    if PagesManager.uses_pages_directory is not False:
        PagesManager.uses_pages_directory = False


@_convenience("the machine's public address is never looked up")
def stay_offline() -> None:
    """Before it refuses a foreign origin, Streamlit asks an outside service, and blocks on it."""
    net_util: Any = import_module("streamlit.net_util")

    if net_util.get_external_ip is not None:
        net_util.get_external_ip = lambda: None


@_convenience("a live chart's refresh never undoes a button")
def refresh_without_widget_values() -> None:
    """A timed refresh carries the value of every control, as the browser last knew it.

    One that is on its way while a button sets those controls would put the old values back. It has
    no news in any case, because each real change is sent in a request of its own.
    """
    app_session: Any = import_module("streamlit.runtime.app_session")
    request_class = import_module("streamlit.runtime.scriptrunner").RerunData
    request_class(is_auto_rerun=True, widget_states=None)  # fails here if a field has gone

    def request(**fields: Any) -> Any:
        dropped = {"widget_states": None} if fields.get("is_auto_rerun") else {}
        return request_class(**fields | dropped)

    if app_session.RerunData is request_class:
        app_session.RerunData = request


@_convenience("uploads work inside another site's frame")
def upload_pass() -> tuple[str, dict[str, str]]:
    """The route that takes uploads, and headers with which a request passes its XSRF check."""
    from streamlit.web.server.starlette.starlette_app_utils import generate_xsrf_token_string
    from streamlit.web.server.starlette.starlette_routes import BASE_ROUTE_UPLOAD_FILE
    from streamlit.web.server.starlette.starlette_server_config import XSRF_COOKIE_NAME

    token = generate_xsrf_token_string()
    headers = {"cookie": f"{XSRF_COOKIE_NAME}={token}", "x-xsrftoken": token}
    return f"/{BASE_ROUTE_UPLOAD_FILE}/", headers


@_convenience("settings survive Back")
def keep_settings_on_back() -> None:
    """On Back, Streamlit resets each control missing from the URL, which it emptied on leaving."""
    if (context := _context()).is_history_navigation:
        context.is_history_navigation = False


@_convenience("a link's settings follow the visitor to the next page")
def file_settings() -> None:
    """A value is carried to another page only once filed, which a later run would do."""
    state = _context().session_state
    state._yield_callback()  # stops here if a newer run has taken over
    state._state._compact_state()


@_convenience("a job stops when its tab closes")
def presence_check() -> Callable[[], bool] | None:
    """A function, for any thread, that tells whether this visitor's tab is still open."""
    if (server := _runtime()) is None:
        return None
    is_active, session = server.is_active_session, _context().session_id
    is_active(session)  # a changed signature should show here, not in the pool's thread
    return lambda: bool(is_active(session))


@_convenience("an idle server forgets a visitor who has gone")
def empty_expired_sessions(earlier: list[Any]) -> list[Any]:
    """Empty those of the `earlier` sessions that have expired, and return the present ones.

    Streamlit lets a disconnected session expire only when other traffic touches its store, and its
    main loop holds on to the last session until another visitor comes.
    """
    if (server := _runtime()) is None:
        return []
    present = [each.session for each in server._session_mgr.list_sessions()]
    for session in set(earlier) - set(present):
        session.shutdown()
        session.session_state.clear()
        session._fragment_storage.clear()
    return present
