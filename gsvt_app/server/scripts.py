"""Serving the app's JavaScript and Plotly's, and the figures' pictures.

All are under addresses that a browser may cache for good.
"""

import gzip
import hashlib
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from starlette.requests import Request
from starlette.responses import Response

from ..lesson.pictures import PICTURE_FILES
from ..locations import JS_FOLDER, LESSON_JS

_OURS = sorted([*JS_FOLDER.glob("*.js"), *LESSON_JS.glob("*.js")])


def script_url(name: str) -> str:
    """The address of `ui/js/NAME.js`. It changes whenever any script does."""
    return f"api/js/{_version()}/ui/js/{name}.js"


def send_script(request: Request) -> Response:
    name = request.path_params["name"]
    if make := PICTURE_FILES.get(name.removeprefix("pictures/")):
        return Response(make(), headers={"Cache-Control": "max-age=3600"}, media_type="image/jpeg")
    if name not in _scripts():
        return Response(status_code=404)
    compressed = "gzip" in request.headers.get("accept-encoding", "")
    headers = {
        "Cache-Control": "public, max-age=31536000, immutable",
        "Content-Encoding": "gzip" if compressed else "identity",
        "Vary": "Accept-Encoding",
    }
    return Response(_content(name, compressed), headers=headers, media_type="text/javascript")


@cache
def _version() -> str:
    contents = b"".join(path.read_bytes() for path in _OURS)
    return hashlib.sha256(contents + version("plotly").encode()).hexdigest()[:12]


@cache
def _scripts() -> dict[str, Any]:
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    ours = {"/".join(path.parts[-3:]): path for path in _OURS}
    return ours | {"lesson/js/plotly.min.js": plotly}


@cache
def _content(name: str, compressed: bool) -> bytes:
    content = _scripts()[name].read_bytes()
    return gzip.compress(content, 5) if compressed else content
