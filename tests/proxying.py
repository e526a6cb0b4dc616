"""Running the docs' recipes for a reverse proxy, with a real nginx on loopback."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from serving import wait_until

DOCS = (Path(__file__).parents[1] / "docs/teaching.md").read_text("utf-8")
RECIPE, SUB_PATH_RECIPE = re.findall(r"(?s)```nginx\n(.*?)```", DOCS)


@contextmanager
def proxy(recipe, server, folder):
    if not (nginx := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    site = recipe.replace("8080", f"127.0.0.1:{port}").replace("8501", server.rpartition(":")[2])
    scratch = "".join(
        f"{use}_temp_path {folder};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {scratch} {site} }}"
    )
    process = subprocess.Popen([nginx, "-e", "stderr", "-c", folder / "nginx.conf"])
    try:
        wait_until((folder / "pid").exists)
        yield port
    finally:
        process.terminate()
        process.wait(30)
