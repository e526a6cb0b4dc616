"""The docs' recipe for a reverse proxy, with a real nginx on loopback."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect
from serving import wait_until
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from gsvt_app.samples import sample_table

DOCS = (Path(__file__).parents[2] / "docs/teaching.md").read_text("utf-8")
(RECIPE,) = re.findall(r"(?s)```nginx\n(.*?)```", DOCS)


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


def handshake(port):
    """As a browser would that knows the proxy by a name of its own."""
    with socket.create_connection(("127.0.0.1", port)) as link:
        address = f"class.example:{port}"
        options = {"origin": f"http://{address}", "subprotocols": ["streamlit"], "sock": link}
        with connect(f"ws://{address}/_stcore/stream", **options) as stream:
            return stream.response.status_code


def test_a_deep_link_and_an_upload_pass_through(visit, server, tmp_path):
    with proxy(RECIPE, server, tmp_path) as port:
        assert handshake(port) == 101
        page = visit("tables", url=f"http://127.0.0.1:{port}")
        expect(page.locator(".js-plotly-plot")).to_be_visible()
        content = sample_table().replace(b"Rain", b"Snow")
        file = {"name": "t.csv", "mimeType": "text/csv", "buffer": content}
        page.locator("input[type=file]").set_input_files(file)
        expect(page.get_by_role("columnheader", name="Snow (mm)")).to_be_visible()
        page.close()


def test_the_host_header_matters(server, tmp_path):
    without = re.sub(r".*Host.*\n", "", RECIPE)
    with proxy(without, server, tmp_path) as port, pytest.raises(InvalidStatus, match="403"):
        handshake(port)
