import asyncio
import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.requests import Request
from starlette.responses import Response

from gsvt_app.lesson.charts import Readout
from gsvt_app.server import scenes, scripts
from gsvt_app.server.preloading import PreloadScripts
from gsvt_app.ui import internals


def draw(*, moving, lam, rank, name):
    if lam == 2:
        raise ValueError("no such penalty")
    return {"text": Readout(repr((moving, lam, rank, name)))}


def ask(token, query):
    scope = {"type": "http", "path_params": {"token": token}, "query_string": query.encode()}
    with ThreadPoolExecutor(1) as thread:  # Playwright may have left an event loop on this one
        return thread.submit(asyncio.run, scenes.send_scene(Request(scope))).result()


@pytest.fixture
def drawing():
    made = scenes.Drawing(
        draw, {"lam": 1.0, "rank": 1, "name": "x"}, {"lam": (0.1, 4.0), "rank": (1, 9)}
    )
    scenes.DRAWINGS["secret"] = made
    return made


def test_a_scene_is_drawn_only_within_its_sliders(drawing):
    reply = json.loads(gzip.decompress(ask("secret", "lam=1e9&rank=2.0").body))
    assert reply == {"text": {"html": "(True, 4.0, 2, 'x')"}}
    refused = [ask("secret", query).status_code for query in ("name=1", "lam=nan", "lam=", "lam=2")]
    assert refused == [400, 400, 400, 204] and ask("guess", "").status_code == 404


def test_the_scripts_of_a_first_page_come_compressed_from_memory():
    first, late, sent = internals.first_scripts(), internals.late_scripts(), []

    async def streamlit(scope, receive, send):
        await Response(status_code=404)(scope, receive, send)

    async def keep(message):
        sent.append(message)

    def get(path, encoding=b"gzip"):
        headers = [(b"accept-encoding", encoding)]
        scope = {"type": "http", "method": "GET", "path": path, "headers": headers}
        with ThreadPoolExecutor(1) as thread:
            thread.submit(asyncio.run, middleware(scope, None, keep)).result()
        return sent[-1]["body"]

    middleware = PreloadScripts(streamlit, first, late)
    for address, file in (next(iter(each.items())) for each in (first, late)):
        assert gzip.decompress(get(f"/base/{address}")) == file.read_bytes()
        assert get(f"/{address}", b"identity") == b""
    assert b"ChartView" in gzip.decompress(get("/" + scripts.script_url("chart")))
    assert get("/static/js/other.js") == b""


def test_only_the_apps_own_scripts_are_served():
    def status(name):
        return scripts.send_script(
            Request({"type": "http", "path_params": {"name": name}, "headers": []})
        ).status_code

    assert [status(name) for name in ("chart.js", "plotly.min.js", "../routes.py")] == [
        200,
        200,
        404,
    ]
