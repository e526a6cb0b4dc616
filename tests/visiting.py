"""Opening a page without a browser."""

import json
import time
from urllib.parse import parse_qs, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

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


def assert_link_sets_the_controls(link):
    parts = urlsplit(link)
    query = parse_qs(parts.query)
    app = visit(parts.path[1:] or "overview", **query)
    if any(key not in app.session_state for key in query):  # some controls come with a result
        app = finished(app)
    for key, written in query.items():
        value = app.session_state[key]
        held = [str(each).lower() for each in (value if isinstance(value, list) else [value])]
        assert held == [each.lower() for each in written], key
    assert not problems(app)


def sound(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def finished(app):
    for _ in range(2400):
        jobs = jobs_of(app)
        if not any(job.active for job in jobs):
            assert all(job.status == "done" for job in jobs), [job.error for job in jobs]
            if "race" in app.session_state:
                app.session_state["race"].position = 10**6
            return sound(app.run())
        time.sleep(0.05)
    pytest.fail("a job did not finish")


def parts(app, kind):
    """Without their link to the server, which is each visitor's own."""
    components = (each.proto for each in app.get("bidi_component"))
    found = (each for each in components if each.component_name == f"gsvt_{kind}")
    return [json.loads(each.bytes) | {"live": None} for each in found]


def charts(app):
    return parts(app, "chart")


def problems(app):
    return [each.proto.body for each in app.get("html") if 'role="alert"' in each.proto.body]


def python_of(app):
    """Opens "Show the Python"."""
    app.session_state["python"] = True
    return next(code.value for code in sound(app.run()).code if code.language == "python")
