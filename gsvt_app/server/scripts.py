"""Serving the app's JavaScript and Plotly's, under addresses that a browser may cache for good."""

import gzip
import hashlib
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from ..locations import JS_FOLDER

# Plotly's bundle ends by setting up some fifty kinds of chart, most of them maps and 3D, which
# takes a browser about a second. The first seven are bars, boxes, heat maps, histograms and
# contours.
_PLOTLY_CHART_KINDS = re.compile(rb"(\.register\(\[(?:[\w$]+\(\),){7})(?:[\w$]+\(\),?){30,}\]\)")


def script_url(name: str) -> str:
    """The address of `NAME.js`. It changes whenever any script does."""
    return f"api/js/{_version()}/{name}.js"


def module_urls() -> list[str]:
    return [script_url(path.stem) for path in sorted(JS_FOLDER.glob("*.js"))]


def send_script(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _scripts():
        return Response(status_code=404)
    compressed = "gzip" in request.headers.get("accept-encoding", "")
    return script_response(_content(name, compressed), compressed)


def script_response(content: bytes, compressed: bool) -> Response:
    headers = {
        "Cache-Control": "public, max-age=31536000, immutable",
        "Content-Encoding": "gzip" if compressed else "identity",
        "Vary": "Accept-Encoding",
    }
    return Response(content, headers=headers, media_type="text/javascript")


def compressed_scripts() -> dict[str, bytes]:
    """By their addresses."""
    return {script_url(name.removesuffix(".js")): _content(name, True) for name in _scripts()}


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
    if compressed:
        return gzip.compress(_content(name, False), 5)
    # A bundle that is laid out differently is served whole, which is only slower.
    return _PLOTLY_CHART_KINDS.sub(rb"\1])", _scripts()[name].read_bytes())
