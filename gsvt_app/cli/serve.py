"""`gsvt`: start the app."""

import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from argparse import Namespace

from gsvt_core.threads import one_blas_thread

from ..jobs.limits import VARIABLES, Limits
from ..locations import SITE


def run(options: Namespace) -> None:
    for name, variable in VARIABLES.items():
        if (given := getattr(options, name)) is not None:
            os.environ[variable] = str(given)
    Limits.from_environment()  # a bad one is reported here, not to the first visitor
    port = _free_port(options.host, options.port)
    everywhere = options.host in ("0.0.0.0", "::")
    if not options.no_browser:
        host = "localhost" if everywhere else options.host
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    flags = {
        "server.address": options.host,
        "server.port": port,
        "server.headless": "true",  # also what keeps Streamlit from asking for an e-mail address
        "server.fileWatcherType": "none",
        "browser.gatherUsageStats": "false",
        # Without this, Streamlit asks an outside service for the machine's public address.
        "browser.serverAddress": socket.gethostname() if everywhere else options.host,
    }
    if options.upload_megabytes:
        flags["server.maxUploadSize"] = options.upload_megabytes
    arguments = [f"--{name}={value}" for name, value in flags.items()]
    sys.argv = ["gsvt", "run", str(SITE / "app.py"), *arguments]
    with one_blas_thread():  # pages multiply small matrices, and idle BLAS threads spin
        runpy.run_module("streamlit", run_name="__main__")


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
