"""A visitor who speaks Streamlit's protocol: it asks of the server what a browser would."""

import json
import re
import time
from contextlib import contextmanager

import requests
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

    def get(self, path):
        return self.http.get(f"{self.url}/{path.lstrip('/')}", timeout=30).content

    def open(self, page, query=""):
        self.place, self.values = {"page_name": page, "query_string": query}, {}
        self.scene = None
        self.run()

    def find(self, kind, label):
        """(the widget, its fragment), if the page shows it."""
        matches = (
            found for (each, name), found in self.widgets.items() if each == kind and label in name
        )
        return next(matches, None)

    def slide(self, label, value):
        slider, fragment = self.find("slider", label)
        self.values[slider.id] = WidgetState(id=slider.id, double_array_value={"data": [value]})
        self.run(fragment)

    def drag(self, label, key, values, pause=0.036):
        """Ask for the scene at each value, as `live.js` does, then let go: pictures a second."""
        began = time.perf_counter()
        for value in values:
            due = time.perf_counter() + pause
            self.errors += not self.get(f"{self.scene}?{key}={value}").startswith(b"{")
            time.sleep(max(due - time.perf_counter(), 0))
        rate = len(values) / (time.perf_counter() - began)
        self.slide(label, values[-1])
        return rate

    def click(self, label):
        button, fragment = self.find("button", label)
        self.run(fragment, WidgetState(id=button.id, trigger_value=True))

    def open_photo(self, name, content):
        address = f"{self.url}/{self.inbox}open"
        query = {"id": "1", "name": name}
        self.http.post(address, content, params=query, timeout=120).raise_for_status()
        self.run()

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
            "widget_states": {"widgets": [*self.values.values(), *events]},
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
        if kind in ("slider", "button"):
            if not element.id.endswith("_again"):
                self.widgets[kind, element.label] = element, fragment
        elif kind in ("bidi_component", "imgs"):
            pictures = set(re.findall(_PICTURE, element.SerializeToString()))
            for path in pictures - self.fetched:
                self.get(path.decode())
            self.fetched |= pictures
            if kind == "bidi_component" and element.component_name == "gsvt_opener":
                self.inbox = re.search(r"api/file/[\w-]+/", element.json)[0]
            if kind == "bidi_component" and element.component_name == "gsvt_downloads":
                self.result_url = json.loads(element.json)["files"][0][1]
            link = re.search(
                rb'(api/scene/[\w-]+)","values":{[^}]*"lam"', element.SerializeToString()
            )
            if link and not self.scene:
                self.scene = link[1].decode()

    def _receive(self):
        return ForwardMsg.FromString(self.link.recv(60))
