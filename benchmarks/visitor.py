"""A visitor who speaks Streamlit's protocol: it asks of the server what a browser would."""

import json
import re
import time
from contextlib import contextmanager

import requests
from requests.adapters import HTTPAdapter, Retry
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect


@contextmanager
def visiting(url):
    stream = f"{url.replace('http', 'ws')}/_stcore/stream"
    with connect(stream, subprotocols=["streamlit"], max_size=None, proxy=None) as link:
        yield Visitor(url, link)


_PICTURE = rb"media/\w+\.(?:png|jpg)|api/file/[\w-]+/\w+\?offered=[\w-]+"


class Visitor:
    def __init__(self, url, link):
        self.url, self.link, self.errors, self.fetched = url, link, 0, set()
        self.http = requests.Session()
        self.http.trust_env = False
        # As a browser does, it asks again if the server closes an idle connection at that moment.
        self.http.mount(url, HTTPAdapter(max_retries=Retry(1, allowed_methods=None)))

    def get(self, path):
        return self.http.get(f"{self.url}/{path.lstrip('/')}", timeout=30).content

    def open(self, page, query=""):
        self.place = {"page_name": page, "query_string": query}
        self.written = None
        self.run()

    def find(self, kind, label):
        """(the widget, its fragment), if the page shows it."""
        matches = (
            found for (each, name), found in self.widgets.items() if each == kind and label in name
        )
        return next(matches, None)

    def open_written(self, page):
        """Open a written page, and ask for each of its figures."""
        self.open(page)
        for name, figure in self.written["figures"].items():
            self.view(name, figure["opening"])

    def view(self, figure, link, moving=False):
        asked = {"page": self.written["name"], "figure": figure, "link": link, "moving": moving}
        reply = self.http.post(f"{self.url}/{self.written['url']}", json=asked, timeout=30)
        self.errors += not reply.ok or "verdict" not in reply.json()

    def slide(self, moving=False, **values):
        """Set the first figure that has these settings. At rest, any others follow."""
        link = {key: [str(value)] for key, value in values.items()}
        figures = self.written["figures"]
        having = [name for name in figures if link.keys() <= set(figures[name]["keys"])]
        for name in having[:1] if moving else having:
            self.view(name, link, moving)
        if not moving:  # the browser reports the penalty, which runs one fragment
            self.run(self.reporting)

    def drag(self, key, values, pause=0.036, **others):
        """Ask for the view at each value, as `figure.js` does, then let go: pictures a second."""
        began = time.perf_counter()
        for value in values:
            due = time.perf_counter() + pause
            self.slide(moving=True, **{key: value}, **others)
            time.sleep(max(due - time.perf_counter(), 0))
        rate = len(values) / (time.perf_counter() - began)
        self.slide(**{key: values[-1]}, **others)
        return rate

    def click(self, label):
        button, fragment = self.find("button", label)
        self.run(fragment, WidgetState(id=button.id, trigger_value=True))

    def open_photo(self, name, content):
        address = f"{self.url}/{self.inbox}open"
        query = {"id": "1", "name": name}
        self.http.post(address, content, params=query, timeout=120).raise_for_status()
        self.run()

    def ask_editor(self, request, step=None):
        """Repeat a request about the open photograph until its job has finished."""
        address = f"{self.url}/{self.photo}{request}"
        while (reply := self.http.post(address, json=step, timeout=60)).status_code == 202:
            pass
        reply.raise_for_status()

    def watch(self):
        """Refresh the page's live parts at the pace it asks for, until it stops asking."""
        while self.timers:
            fragment, (due, interval) = min(self.timers.items(), key=lambda timer: timer[1])
            time.sleep(max(due - time.monotonic(), 0))
            self.timers[fragment] = time.monotonic() + interval, interval
            self.run(fragment)

    def run(self, fragment="", *events):
        request = {
            **self.place,
            "fragment_id": fragment,
            "widget_states": {"widgets": events},
        }
        if not fragment:
            self.widgets, self.timers = {}, {}
        self.link.send(BackMsg(rerun_script=request).SerializeToString())
        while True:
            reply = self._receive()
            if reply.HasField("script_finished"):
                if reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                    return
                self.widgets, self.timers = {}, {}
            elif reply.HasField("navigation"):
                self.place["page_script_hash"] = reply.navigation.page_script_hash
            elif reply.HasField("auto_rerun"):
                interval = reply.auto_rerun.interval
                self.timers[reply.auto_rerun.fragment_id] = time.monotonic() + interval, interval
            elif kind := reply.delta.new_element.WhichOneof("type"):
                self._see(kind, getattr(reply.delta.new_element, kind), reply.delta.fragment_id)

    def _see(self, kind, element, fragment):
        self.errors += kind == "exception"
        if kind == "button":
            self.widgets[kind, element.label] = element, fragment
        elif kind in ("bidi_component", "imgs"):
            pictures = set(re.findall(_PICTURE, element.SerializeToString()))
            for path in pictures - self.fetched:
                self.get(path.decode())
            self.fetched |= pictures
            if kind == "bidi_component" and element.component_name == "gsvt_opener":
                self.inbox = re.search(r"api/file/[\w-]+/", element.json)[0]
            if kind == "bidi_component" and element.component_name == "gsvt_editor":
                self.photo = re.search(r"api/file/[\w-]+/", element.json)[0]
            if kind == "bidi_component" and element.component_name == "gsvt_downloads":
                self.result_url = json.loads(element.json)["files"][0][1]
            if kind == "bidi_component" and element.component_name == "gsvt_written":
                self.written, self.reporting = json.loads(element.json)["page"], fragment

    def _receive(self):
        return ForwardMsg.FromString(self.link.recv(60))
