"""Middleware that lets the app work inside another site's frame, and under a proxy's sub-path."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


@dataclass
class AdmitOwnUploads:
    """Adds Streamlit's XSRF token to an upload that comes from one of the app's own pages.

    The token only proves where a request comes from, and it travels in a cookie that browsers
    withhold from a frame on another site. Streamlit's remedy, `server.xsrfCookieSameSite`, loosens
    the cookie for every visitor, and stops all uploads over plain HTTP. Any other request is left
    to Streamlit's check.
    """

    app: ASGIApp
    route: str
    token_headers: Mapping[str, str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_upload = scope.get("method") in ("PUT", "DELETE") and self.route in scope["path"]
        if is_upload and _is_same_origin(Headers(scope=scope)):
            MutableHeaders(scope=scope).update(self.token_headers)
        await self.app(scope, receive, send)


def _is_same_origin(headers: Headers) -> bool:
    """No page can forge these headers. Browsers send the first only over HTTPS or to localhost."""
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] == "same-origin"
    host = headers.get("host")
    return headers.get("origin") in (f"http://{host}", f"https://{host}")


@dataclass
class RedirectRelatively:
    """Turns Streamlit's redirect from `/tables/` to `/tables` into one to `../tables`.

    The server does not know of a sub-path that a proxy has stripped, but the browser does.
    """

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_relative(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 301:
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                relative = "../" * slashes + target.path.rpartition("/")[2]
                headers["location"] = target._replace(path=relative).geturl()
            await send(message)

        path = scope.get("path", "")
        slashes = len(path) - len(path.rstrip("/"))
        await self.app(scope, receive, send_relative if slashes else send)
