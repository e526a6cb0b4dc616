"""Opening a page without a browser."""

import json
import time
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

from gsvt_app.lesson.answering import Jobs, answer
from gsvt_app.lesson.contents import page_named
from gsvt_app.lesson.controls import as_texts
from gsvt_app.locations import SITE
from gsvt_app.ui import running

OPENED = []


def leave_all():
    """Without a server no tab ever closes, so the jobs of a finished test would run on."""
    while OPENED:
        for job in jobs_of(OPENED.pop()):
            running.pool().cancel(job)


def jobs_of(app):
    return [value for key, value in app.session_state.items() if key.startswith("job:")]


def visit(name, **query):
    (script,) = SITE.glob(f"pages/*/{name}.py")
    app = AppTest.from_file(SITE / "app.py", default_timeout=60)
    app.query_params.update(query)
    app.switch_page(script.relative_to(SITE).as_posix())
    OPENED.append(app)
    return sound(app.run())


def reply_to(page, figure, link, **more):
    """What a written page's figure is told. A job that is not stored stays in the queue."""
    idle = Jobs(SimpleNamespace(submit=lambda job: job))
    return answer({"page": page, "figure": figure, "link": link, **more}, idle)


def assert_link_sets_the_controls(link):
    parts = urlsplit(link)
    entry, query = page_named(parts.path[1:] or "overview"), parse_qs(parts.query)
    figures = entry.written().figures if entry.is_written else {}
    left = {key: texts for key, texts in query.items() if key != "projector"}
    if left.get("show", [""])[0] in figures:
        del left["show"]
    for name in figures:
        reply = reply_to(entry.name, name, query)
        assert reply["verdict"] and "problem" not in reply
        for key in query.keys() & reply["values"].keys():
            _assert_holds(key, reply["values"][key], query[key])
            left.pop(key, None)
    if left or not figures:
        _assert_widgets_hold(visit(entry.name, **query), left)


def _assert_widgets_hold(app, query):
    """The app may have gone on to another page, to which a figure has moved."""
    state, query = app.session_state, dict(query)
    for shown in query.pop("show", []):
        assert shown in state["controls_of"]
    if any(key not in state for key in query):  # some controls come with a result
        finished(app)
    for key, written in query.items():
        assert key in state["defaults"], f"no control is named {key}"
        _assert_holds(key, state[key], written)
    assert not problems(app)


def _assert_holds(key, value, written):
    assert [each.lower() for each in as_texts(value)] == [each.lower() for each in written], key


def sound(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def finished(app):
    for _ in range(2400):
        jobs = jobs_of(app)
        if not any(job.active for job in jobs):
            assert all(job.status == "done" for job in jobs), [job.error for job in jobs]
            return sound(app.run())
        time.sleep(0.05)
    pytest.fail("a job did not finish")


def parts(app, kind):
    components = (each.proto for each in app.get("bidi_component"))
    found = (each for each in components if each.component_name == "gsvt_part")
    return [spec for each in found if (spec := json.loads(each.bytes))["kind"] == kind]


def charts(app):
    return parts(app, "chart")


def problems(app):
    return [each.proto.body for each in app.get("html") if 'role="alert"' in each.proto.body]


def python_of(app):
    """Opens "Show the Python"."""
    app.session_state["python"] = True
    return next(code.value for code in sound(app.run()).code if code.language == "python")
