"""What the server answers beside Streamlit: scripts, scenes in mid-drag, and files on demand."""

import asyncio
import gzip
import hashlib
import math
import mimetypes
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any, Protocol
from weakref import WeakValueDictionary

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from ..jobs.helper import Helper
from .figure import Part, encode

JS_FOLDER = Path(__file__).parent / "js"
Scene = Mapping[str, Part]

# In another process, so that however many drag, the pages keep this one's interpreter.
_DRAWING, _HELPER = ThreadPoolExecutor(1), Helper()
# Compressing on the server's event loop would cost more than the sending.
_PRIVATE = {"Cache-Control": "no-store", "Content-Encoding": "identity"}


@dataclass(frozen=True, eq=False)
class Offer:
    """A scene that one visitor's browser may ask for, with some numbers changed."""

    draw: Callable[..., Scene]
    settings: dict[str, Any]
    spans: dict[str, tuple[float, float]]


OFFERS: WeakValueDictionary[str, Offer] = WeakValueDictionary()
"""By a secret token. The visitor's session holds the offer, so it ends with them."""


class Source(Protocol):
    def answer(self, name: str, query: Mapping[str, str]) -> bytes:
        """A file's content. It raises LookupError or ValueError if there is no such file."""


SOURCES: WeakValueDictionary[str, Source] = WeakValueDictionary()
"""Likewise."""


def routes() -> list[Route]:
    """Under any prefix, which `server.baseUrlPath` would add."""
    return [
        Route("/{prefix:path}api/js/{version}/{name}", _script),
        Route("/{prefix:path}api/scene/{token}", _scene),
        Route("/{prefix:path}api/file/{token}/{name}", _file),
    ]


def script_url(name: str) -> str:
    return f"api/js/{_version()}/{name}.js"


@cache
def _version() -> str:
    contents = b"".join(path.read_bytes() for path in sorted(JS_FOLDER.glob("*.js")))
    return hashlib.sha256(contents + version("plotly").encode()).hexdigest()[:12]


@cache
def _scripts() -> dict[str, Any]:
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    return {path.name: path for path in (*JS_FOLDER.glob("*.js"), plotly)}


@cache
def _content(name: str, compressed: bool) -> bytes:
    return gzip.compress(_content(name, False), 5) if compressed else _scripts()[name].read_bytes()


def _script(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _scripts():
        return Response(status_code=404)
    compressed = "gzip" in request.headers.get("accept-encoding", "")
    headers = {
        "Cache-Control": "public, max-age=31536000, immutable",
        "Content-Encoding": "gzip" if compressed else "identity",
        "Vary": "Accept-Encoding",
    }
    return Response(_content(name, compressed), headers=headers, media_type="text/javascript")


def _file(request: Request) -> Response:
    name = request.path_params["name"]
    try:
        content = SOURCES[request.path_params["token"]].answer(name, request.query_params)
    except (LookupError, ValueError):
        return Response(status_code=404)
    kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return Response(content, headers=_PRIVATE, media_type=kind)


async def _scene(request: Request) -> Response:
    if not (offer := OFFERS.get(request.path_params["token"])):
        return Response(status_code=404)
    settings = dict(offer.settings)
    for key, text in request.query_params.items():
        try:
            (low, high), value = offer.spans[key], float(text)
        except (KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            return Response(status_code=400)
        settings[key] = type(low)(min(max(value, low), high))
    loop = asyncio.get_running_loop()
    content = await loop.run_in_executor(_DRAWING, _remembered, offer.draw, tuple(settings.items()))
    if content is None:
        return Response(status_code=204)
    return Response(content, headers=_PRIVATE, media_type="application/json")


@lru_cache(maxsize=256)
def _remembered(*request: Any) -> bytes | None:
    return _HELPER.call(_drawn, *request)


def _drawn(draw: Callable[..., Scene], settings: tuple[tuple[str, Any], ...]) -> bytes | None:
    try:
        scene = draw(moving=True, **dict(settings))
    except ValueError:
        return None  # the page explains it once the slider is let go
    return encode({name: part.to_dict() for name, part in scene.items()})
