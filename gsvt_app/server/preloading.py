"""Gets a page's scripts to the browser early and quickly."""

import gzip
from collections.abc import Mapping
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from .scripts import compressed_scripts, module_urls, script_response, script_url


class PreloadScripts:
    """Middleware that adds tags to the head of Streamlit's one HTML document.

    It also answers for the 150 scripts that a first page needs, compressed and from memory.
    Streamlit would read each from disk in a thread and send it whole, which takes half a second.
    `first` and `late` are Streamlit's scripts by address; its document does not name the `late`.
    """

    def __init__(self, app: ASGIApp, first: Mapping[str, Path], late: Mapping[str, Path]) -> None:
        tags = [
            f'<link rel="preload" as="script" href="{script_url("plotly.min")}">',
            f'<script type="module" src="{script_url("early")}"></script>',
        ]
        tags += [f'<link rel="modulepreload" href="{url}">' for url in (*late, *module_urls())]
        self._app, self._head_end = app, "".join([*tags, "</head>"]).encode()
        self._scripts = compressed_scripts() | {
            address: gzip.compress(path.read_bytes(), 5)
            for address, path in {**first, **late}.items()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        asked = Headers(scope=scope)
        if "gzip" in asked.get("accept-encoding", "") and (script := self._script_at(scope)):
            return await script_response(script, compressed=True)(scope, receive, send)
        if "text/html" not in asked.get("accept", ""):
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

    def _script_at(self, scope: Scope) -> bytes | None:
        """An address may follow any prefix, because `server.baseUrlPath` would add one."""
        if scope["method"] != "GET":
            return None
        parts = scope["path"].split("/")
        return self._scripts.get("/".join(parts[-3:])) or self._scripts.get("/".join(parts[-6:]))
