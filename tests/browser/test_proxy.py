"""The docs' recipe for a reverse proxy, with a real nginx on loopback."""

import re
import socket

import pytest
from playwright.sync_api import expect
from proxying import RECIPE, proxy
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from gsvt_app.samples import sample_table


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
