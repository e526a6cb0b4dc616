"""Starting the app and Chromium, for the browser tests and the benchmarks."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection

# A component that has not mounted leaves its place empty.
ALL_DRAWN = """[...document.querySelectorAll(
  `.figure[aria-busy=true], .chart:not(:has(.main-svg)),
  [class*=st-key-written]:not(:has(.part)), .st-key-exercises:not(:has(.part))`
)].every((each) => each.closest("[hidden], details:not([open])"))"""
# The script of a component arrives after Streamlit has drawn its place.
_MOUNTED = """() => document.querySelector("[data-testid=stMain]").arrival
  && !document.querySelector(".st-key-opener:not(:has(.part))")"""


def free_port():
    with socket.create_server(("localhost", 0)) as probe:
        return probe.getsockname()[1]


def _is_healthy(port):
    with suppress(OSError), closing(HTTPConnection("localhost", port, timeout=60)) as link:
        link.request("GET", "/_stcore/health")
        return link.getresponse().status == 200


@contextmanager
def serve(folder, *flags, command=None, port=None, **environment):
    """Yields (URL, process). `command` is an installed `gsvt` to use instead of this one."""
    port = port or free_port()
    command = [command] if command else [sys.executable, "-m", "gsvt_app"]
    log = tempfile.TemporaryFile("a+", errors="replace")  # noqa: SIM115
    server = subprocess.Popen(
        [*command, "--port", str(port), "--no-browser", *flags],
        cwd=folder,
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=log,
    )
    try:
        wait_until(lambda: server.poll() is not None or _is_healthy(port), pause=0.1)
        assert server.poll() is None, "the server stopped"
        yield f"http://localhost:{port}", server
    finally:
        server.terminate()
        server.wait(30)
        with log:
            log.seek(0)
            sys.stderr.write(logged := log.read())
    # Some of Streamlit's internals are reached only on a running server, after a visitor has left.
    assert "Lost in this Streamlit" not in logged


def wait_until(condition, seconds=60, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def settle(page):
    page.get_by_role("link", name=re.compile("Next:")).wait_for()
    page.locator("[data-test-script-state=notRunning]").wait_for()
    page.wait_for_function(_MOUNTED)


def at_rest(page):
    """Settled, with every figure up to date and every chart drawn."""
    settle(page)
    page.wait_for_function(f"() => {ALL_DRAWN}")
    return page


def launch_chromium(playwright):
    return playwright.chromium.launch(**chromium_options())


def chromium_options():
    """For the one named by GSVT_CHROMIUM, or on the PATH, or else Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("GSVT_CHROMIUM") or next(filter(None, found), None)
    return {"executable_path": path, "args": ["--disable-background-networking", "--disable-gpu"]}
