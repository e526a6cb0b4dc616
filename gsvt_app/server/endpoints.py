"""Requests that the photo editor makes outside Streamlit, so that it can repeat a failed one.

| Status | Meaning |
|---|---|
| 200 | The body is the answer. |
| 202 | A job is at work, so the browser asks again. The body is JSON: `status` and any `sketch`. |
| 404 | The server does not know, or no longer knows, this visitor or this file. |
| 422 | The body is a sentence for the visitor. Asking again would not help. |
"""

import asyncio
import mimetypes
import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass
from weakref import WeakValueDictionary

import orjson
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..jobs.job import Job, Underway

_PROGRESS_SECONDS = 0.3  # a request waits this long for its job before it reports progress
_POLL_SECONDS = 0.02
# A photo must not stay in the browser's cache, and compressing it would block the event loop.
_HEADERS = {"Cache-Control": "no-store", "Content-Encoding": "identity"}
_ENDPOINTS: WeakValueDictionary[str, "Endpoint"] = WeakValueDictionary()


class Endpoint:
    """Answers at a secret address, for as long as a visitor's session holds on to it."""

    most_bytes = 10_000_000  # in the body of one request

    def __init__(self) -> None:
        self._token = secrets.token_urlsafe(12)
        self.url = f"api/file/{self._token}/"
        _ENDPOINTS[self._token] = self

    def answer(self, name: str, query: Mapping[str, str], body: bytes) -> bytes | Job:
        """The content, or the unfinished job that is making it.

        Raises LookupError if there is no such thing, and ValueError with a message to show.
        """
        raise NotImplementedError

    def close(self) -> None:
        _ENDPOINTS.pop(self._token, None)


@dataclass
class KeepMediaOutOfCaches:
    """Streamlit serves its download buttons' files, such as a filled table, as fit for caching."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_uncached(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Cache-Control"] = "no-store"
            await send(message)

        is_media = scope.get("path", "").rpartition("/")[0].endswith("/media")
        await self.app(scope, receive, send_uncached if is_media else send)


async def answer_request(request: Request) -> Response:
    name = request.path_params["name"]
    try:
        endpoint = _ENDPOINTS[request.path_params["token"]]
        arguments = name, request.query_params, await read_body(request, endpoint.most_bytes)
        deadline = time.monotonic() + _PROGRESS_SECONDS
        while isinstance(answer := await run_in_threadpool(endpoint.answer, *arguments), Job):
            while answer.active:  # waiting here takes none of the server's few threads
                if time.monotonic() > deadline:
                    return Response(_progress(answer), 202, _HEADERS, "application/json")
                await asyncio.sleep(_POLL_SECONDS)
    except (LookupError, ClientDisconnect):
        return Response(None, 404, _HEADERS)
    except ValueError as error:
        return Response(str(error), 422, _HEADERS, "text/plain")
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(answer, 200, _HEADERS, kind)


async def read_body(request: Request, most_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        if len(body) + len(chunk) > most_bytes:
            raise ValueError(f"This server takes at most {most_bytes / 1e6:.0f} MB at once.")
        body += chunk
    return bytes(body)


def _progress(job: Job) -> bytes:
    if isinstance(now := job.latest, Underway):
        return orjson.dumps({"status": f"{now.done:.0%}" if now.done else "", "sketch": now.sketch})
    return orjson.dumps({"status": "waiting for a free worker" if job.status == "queued" else ""})
