"""The routes that the server answers beside Streamlit's own."""

from starlette.routing import Route

from .endpoints import answer_request
from .figures import send_view
from .scripts import send_script


def routes() -> list[Route]:
    """Each matches under any prefix, because `server.baseUrlPath` would add one."""
    return [
        Route("/{prefix:path}api/js/{version}/{name:path}", send_script),
        Route("/{prefix:path}api/figure/{token}", send_view, methods=["POST"]),
        Route("/{prefix:path}api/file/{token}/{name}", answer_request, methods=["GET", "POST"]),
    ]
