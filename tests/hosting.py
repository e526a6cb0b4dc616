"""Building the static site, and a plain host for it, for the browser tests and the benchmarks."""

import os
import subprocess
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

SUB_PATH = "a course/gsvt"


class _Quiet(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, *_):
        pass  # a browser that closes a page drops its connections


def build_site(folder):
    """With the wheel's command, where there is one. Returns the finished process."""
    wheel = os.environ.get("GSVT_WHEEL_COMMAND")
    command = [wheel] if wheel else [sys.executable, "-m", "gsvt_app"]
    return subprocess.run(
        [*command, "site", "-o", SUB_PATH], cwd=folder, capture_output=True, text=True
    )


@contextmanager
def hosted(folder):
    """Yields the site's address. The host compresses nothing, and knows nothing of the site."""
    with _Server(("127.0.0.1", 0), partial(_Quiet, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{SUB_PATH.replace(' ', '%20')}/"
        server.shutdown()
