"""`gsvt`: start the app."""

import socket
import sys
import threading
import time
import webbrowser
from argparse import Namespace

from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli as streamlit_cli

from gsvt_core.threads import one_blas_thread

from ..locations import SITE


def run(options: Namespace) -> None:
    port = _free_port(options.host, options.port)
    everywhere = options.host in ("0.0.0.0", "::")
    if not options.no_browser:
        host = "localhost" if everywhere else options.host
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    # Python hands its lock between threads every 5 ms, which would pace every message to a browser.
    sys.setswitchinterval(0.001)
    # Seeing a pages/ folder, Streamlit would greet the first deep link with "Page not found".
    PagesManager.uses_pages_directory = False
    flags = {
        "server.address": options.host,
        "server.port": port,
        "server.headless": "true",  # also what keeps Streamlit from asking for an e-mail address
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        # Without this, Streamlit asks an outside service for the machine's public address.
        "browser.serverAddress": socket.gethostname() if everywhere else options.host,
    }
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    with one_blas_thread():  # pages multiply small matrices, and idle BLAS threads spin
        streamlit_cli.main(["run", str(SITE / "app.py"), *arguments], prog_name="gsvt")


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65_536:
        raise ValueError(f"--port must be from 1 to 65535, got {wanted}")
    for port in [wanted] if wanted else range(8501, 8601):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            socket.create_server((host, port), family=family).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise ValueError(f"cannot listen on {host}, port {port}: {reason}")


def _open_when_ready(host: str, port: int) -> None:
    for _ in range(150):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(f"http://{host}:{port}")
            return
