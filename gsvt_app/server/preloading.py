"""Starts the download of scripts with the page itself, and not once a chart asks for them."""

from collections.abc import Sequence

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .scripts import module_urls, script_url


class PreloadScripts:
    """Middleware that adds tags to the head of Streamlit's one HTML document."""

    def __init__(self, app: ASGIApp, more_modules: Sequence[str] = ()) -> None:
        # `plotting.js` looks for the script with this id before it loads Plotly itself.
        tags = [f'<script id="plotly" async src="{script_url("plotly.min")}"></script>']
        tags += [
            f'<link rel="modulepreload" href="{url}">' for url in (*more_modules, *module_urls())
        ]
        self._app, self._head_end = app, "".join([*tags, "</head>"]).encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or "text/html" not in Headers(scope=scope).get("accept", ""):
            return await self._app(scope, receive, send)
        del MutableHeaders(scope=scope)["accept-encoding"]  # so that the document can be edited
        is_page = False

        async def send_with_tags(message: Message) -> None:
            nonlocal is_page
            if message["type"] == "http.response.start" and message["status"] == 200:
                headers = MutableHeaders(scope=message)
                if is_page := headers.get("content-type", "").startswith("text/html"):
                    # These describe the file as it was before the tags were added.
                    for name in ("content-length", "etag", "last-modified"):
                        del headers[name]
            elif is_page and "body" in message:
                message["body"] = message["body"].replace(b"</head>", self._head_end)
            await send(message)

        await self._app(scope, receive, send_with_tags)
