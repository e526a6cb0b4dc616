"""Redrawing a figure while its slider or handle is still held.

Streamlit reports a slider only on release. So a page registers the function that draws its figure,
and the browser asks for that figure again with some of the settings changed.
"""

import asyncio
import gzip
import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Protocol
from weakref import WeakValueDictionary

import orjson
from starlette.requests import Request
from starlette.responses import Response

from ..jobs.helper import Helper

# Frames are drawn in another process, so that dragging does not slow the pages in this one.
_DRAWING, HELPER = ThreadPoolExecutor(1), Helper()
_CACHED_FRAMES = 1024  # a class mostly drags the same sliders; a frame takes 2 to 40 kB
_LONGEST_TEXT = 1000  # of a setting that is not a number, such as a drawn curve


class Part(Protocol):
    """Anything that a script in `ui/js/` draws."""

    kind: ClassVar[str]

    def to_dict(self) -> dict[str, Any]: ...


Scene = Mapping[str, Part]
"""The parts of one figure, by name."""


@dataclass(frozen=True, eq=False)
class Drawing:
    """How to draw one visitor's figure, and which of its settings their browser may change."""

    draw: Callable[..., Scene]
    settings: dict[str, Any]
    spans: Mapping[str, tuple[float, float] | None]  # the lowest and highest; None for text


DRAWINGS: WeakValueDictionary[str, Drawing] = WeakValueDictionary()
"""By a secret token. The visitor's session holds the drawing, so it ends with that session."""


def encode(data: dict[str, Any]) -> bytes:
    return orjson.dumps(data, option=orjson.OPT_SERIALIZE_NUMPY)


def within(span: tuple[float, float] | None, value: Any) -> Any:
    """What a browser sent for a setting, as a value that the setting can take."""
    if span is None:
        return str(value)[:_LONGEST_TEXT]
    if not math.isfinite(number := float(value)):
        raise ValueError(f"a setting must be a finite number, got {value!r}")
    return type(span[0])(min(max(number, span[0]), span[1]))


async def send_scene(request: Request) -> Response:
    if not (drawing := DRAWINGS.get(request.path_params["token"])):
        return Response(status_code=404)
    try:
        changes = {
            key: within(drawing.spans[key], text) for key, text in request.query_params.items()
        }
    except (KeyError, ValueError):
        return Response(status_code=400)
    settings, loop = tuple((drawing.settings | changes).items()), asyncio.get_running_loop()
    content = await loop.run_in_executor(_DRAWING, _cached_frame, drawing.draw, settings)
    if content is None:
        return Response(status_code=204)
    headers = {"Cache-Control": "no-store", "Content-Encoding": "gzip"}
    return Response(content, headers=headers, media_type="application/json")


@lru_cache(maxsize=_CACHED_FRAMES)
def _cached_frame(*request: Any) -> bytes | None:
    return HELPER.call(_frame, *request)


def _frame(draw: Callable[..., Scene], settings: tuple[tuple[str, Any], ...]) -> bytes | None:
    try:
        scene = draw(moving=True, **dict(settings))
    except ValueError:
        return None  # the page explains it once the slider is let go
    return gzip.compress(encode({name: part.to_dict() for name, part in scene.items()}), 1)
