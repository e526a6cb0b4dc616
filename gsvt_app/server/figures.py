"""The route at which a browser asks for the views of a written page's figures."""

import asyncio
import gzip
import secrets
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import orjson
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from ..jobs.helper import Helper
from ..lesson.answering import Jobs, answer, figure_of
from ..lesson.contents import PAGES
from .endpoints import read_body

# The views in a drag are drawn in another process, so that they do not slow the pages in this one.
# Those at rest have threads of their own, so that a slow one does not hold up anybody's drag.
_MOVING, _AT_REST = ThreadPoolExecutor(1), ThreadPoolExecutor(2)
_CACHED_VIEWS = 1024  # a class mostly drags the same sliders; a view takes 2 to 60 kB
_MOST_BYTES = 50_000  # in one request, of which painted cells take the most
_VISITORS: WeakValueDictionary[str, Jobs] = WeakValueDictionary()


def load_written_pages() -> None:
    """They need only NumPy. The other pages load their libraries when they are first opened."""
    for entry in PAGES:
        if entry.is_written:
            entry.written()


HELPER = Helper(load_written_pages)


def address_for(jobs: Jobs) -> str:
    """A secret address for one visitor. It answers for as long as their session holds `jobs`."""
    _VISITORS[token := secrets.token_urlsafe(12)] = jobs
    return f"api/figure/{token}"


def encode(data: dict[str, Any]) -> bytes:
    return orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)


async def send_view(request: Request) -> Response:
    if not (jobs := _VISITORS.get(request.path_params["token"])):
        return Response(status_code=404)
    run = asyncio.get_running_loop().run_in_executor
    try:
        asked = orjson.loads(body := await read_body(request, _MOST_BYTES))
        if figure_of(asked).work:
            content = await run(_AT_REST, _reply, body, jobs)
        elif asked.get("moving"):
            content = await run(_MOVING, _reply_in_a_drag, body)
        else:
            content = await run(_AT_REST, _reply_at_rest, body)
    except (AttributeError, ClientDisconnect, LookupError, TypeError, ValueError):
        return Response(status_code=400)
    headers = {"Cache-Control": "no-store", "Content-Encoding": "gzip"}
    return Response(content, headers=headers, media_type="application/json")


def _reply(body: bytes, jobs: Jobs | None = None) -> bytes:
    return gzip.compress(encode(answer(orjson.loads(body), jobs)), 1)


_reply_at_rest = lru_cache(_CACHED_VIEWS)(_reply)


@lru_cache(_CACHED_VIEWS)
def _reply_in_a_drag(body: bytes) -> bytes:
    return HELPER.call(_reply, body)
