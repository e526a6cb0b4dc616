import asyncio
import gzip
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from starlette.requests import Request

from gsvt_app.lesson.answering import Jobs
from gsvt_app.server import figures, scripts
from gsvt_app.server.endpoints import read_body

ONE_NUMBER = {"page": "proximal_operators", "figure": "one_number"}


class Runner:
    """It starts nothing, and notes what it is asked."""

    def __init__(self):
        self.calls = []

    def submit(self, job):
        self.calls.append("submit")
        job.status = "queued"
        return job

    def cancel(self, job):
        self.calls.append("cancel")
        job.status = "cancelled"


def post(address, asked):
    """The reply, or else the status that refuses it."""
    body = asked if isinstance(asked, bytes) else json.dumps(asked).encode()
    scope = {"type": "http", "path_params": {"token": address.split("/")[-1]}, "headers": []}

    async def receive():
        return {"type": "http.request", "body": body}

    with ThreadPoolExecutor(1) as thread:  # Playwright may have left an event loop on this one
        reply = thread.submit(asyncio.run, figures.send_view(Request(scope, receive))).result()
    return json.loads(gzip.decompress(reply.body)) if reply.body else reply.status_code


@pytest.fixture
def runner():
    return Runner()


@pytest.fixture
def address(runner):
    jobs = Jobs(runner)
    yield figures.address_for(jobs)


def test_a_view_is_drawn_only_within_its_sliders(address, monkeypatch):
    monkeypatch.setattr(figures.HELPER, "start", lambda: None)
    asked = ONE_NUMBER | {"link": {"lam": ["1e9"], "input": ["4"], "other": ["1"]}}
    at_rest, moving = post(address, asked), post(address, asked | {"moving": True})
    assert at_rest["link"] == {"input": ["4.0"]} and "For b = 4.00" in at_rest["verdict"]
    assert at_rest.pop("python") and at_rest == moving
    assert post(address, ONE_NUMBER | {"link": {"lam": ["-1"], "input": ["4"]}})["link"] == {
        "input": ["4.0"]
    }


def test_the_limit_is_on_a_whole_body_however_it_is_cut_up():
    def read(count):
        chunks = [{"body": bytes(400), "more_body": left > 0} for left in range(count)]

        async def receive():
            return {"type": "http.request"} | chunks.pop()

        with ThreadPoolExecutor(1) as thread:
            request = Request({"type": "http", "headers": []}, receive)
            return thread.submit(asyncio.run, read_body(request, 1200)).result()

    assert read(3) == bytes(1200)
    with pytest.raises(ValueError, match="takes at most"):
        read(4)


def test_an_address_lasts_as_long_as_its_visitor(runner):
    address = figures.address_for(jobs := Jobs(runner))
    assert post(address, ONE_NUMBER)["verdict"] and post("guess", ONE_NUMBER) == 404
    del jobs
    assert post(address, ONE_NUMBER) == 404


@pytest.mark.parametrize(
    "asked",
    [
        b"{",
        [],
        {"page": "tables", "figure": "x"},
        ONE_NUMBER | {"figure": "race"},
        ONE_NUMBER | {"exercise": 99},
        ONE_NUMBER | {"exercise": "1"},
        ONE_NUMBER | {"action": "check"},
        ONE_NUMBER | {"link": []},
        ONE_NUMBER | {"link": {"lam": 1}},
        ONE_NUMBER | {"link": {"formula": ["x" * 60_000]}},
        {"page": "convergence", "figure": "race", "link": {"continuation": [1]}},
        {"page": "completion", "figure": "filling", "stroke": ["x"]},
    ],
    ids=lambda asked: str(asked)[-40:],
)
def test_a_malformed_request_is_refused(address, asked):
    assert post(address, asked) == 400


def test_a_race_gives_way_to_the_next_only_at_rest(address, runner):
    def race(size, **more):
        link = {"size": [str(size)]}
        return post(address, {"page": "convergence", "figure": "race", "link": link, **more})

    assert race(20)["job"]["status"] == race(20, moving=True)["job"]["status"] == "queued"
    assert race(30, moving=True)["waits"] and runner.calls == ["submit"]
    assert race(20, action="cancel")["job"]["status"] == race(20)["job"]["status"] == "cancelled"
    assert race(20, action="again")["job"]["status"] == race(30)["job"]["status"] == "queued"
    assert runner.calls == ["submit", "cancel", "submit", "cancel", "submit"]


def test_only_the_apps_own_scripts_are_served():
    def status(name):
        return scripts.send_script(
            Request({"type": "http", "path_params": {"name": name}, "headers": []})
        ).status_code

    ours = "lesson/js/chart.js", "ui/js/written.js", "lesson/js/plotly.min.js"
    others = "../routes.py", "lesson/figure.py", "assets/../app.py"
    assert [*map(status, ours), *map(status, others)] == [200] * 3 + [404] * 3
