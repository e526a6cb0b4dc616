"""WebKit and Firefox, through the W3C WebDriver commands that both understand.

Playwright drives only its own builds of them, and Debian has no geckodriver for Selenium. So this
speaks HTTP to WebKitWebDriver, and Firefox's built-in Marionette protocol to Firefox.
"""

import base64
import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPConnection

from serving import free_port, wait_until

KEYS = {"Tab": "\ue004", "Enter": "\ue007", "Shift": "\ue008", "Right": "\ue014"}
NEEDS = {"webkit": ("WebKitWebDriver", "Xvfb"), "firefox": ("firefox-esr",)}
_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
# `all(selector)` also looks inside the components that have a shadow root.
_PRELUDE = """const all = (selector, root = document) => [
  ...root.querySelectorAll(selector),
  ...[...root.querySelectorAll("*")].flatMap((e) => e.shadowRoot ? all(selector, e.shadowRoot) : [])
];
"""


class Browser:
    def __init__(self, command, downloads):
        self._command, self.downloads = command, downloads
        command("SetWindowRect", "window/rect", width=1366, height=900)

    def goto(self, url):
        self._command("Navigate", "url", url=url)

    def reload(self):
        self._command("Refresh", "refresh")

    def evaluate(self, expression, *arguments):
        script = f"{_PRELUDE} return {expression}"
        return self._command("ExecuteScript", "execute/sync", script=script, args=arguments)

    def wait_for(self, expression, *arguments):
        return wait_until(lambda: self.evaluate(expression, *arguments), pause=0.2)

    def box(self, selector):
        """(left, top, width, height), once the element is in view."""
        self.wait_for("all(arguments[0]).length", selector)
        return self.evaluate(
            """((each) => {
              each.scrollIntoView({ block: "center", behavior: "instant" });
              const { left, top, width, height } = each.getBoundingClientRect();
              return [left, top, width, height];
            })(all(arguments[0])[0])""",
            selector,
        )

    def drag(self, *points):
        moves = [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in points]
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        self._act("pointer", [moves[0], down, *moves[1:], up])

    def click(self, selector):
        left, top, width, height = self.box(selector)
        self.drag((left + width / 2, top + height / 2))

    def press(self, key):
        self._act("key", [{"type": kind, "value": KEYS[key]} for kind in ("keyDown", "keyUp")])

    def choose_file(self, selector, path):
        found = self.wait_for("all(arguments[0])[0]", selector)[_ELEMENT]
        self._command("ElementSendKeys", f"element/{found}/value", id=found, text=str(path))

    def screenshot(self):
        return base64.b64decode(self._command("TakeScreenshot", "screenshot", full=False))

    def _act(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self._command("PerformActions", "actions", actions=[source])


def missing_programs(engine):
    return [program for program in NEEDS[engine] if not shutil.which(program)]


@contextmanager
def _running(*command, stdout=subprocess.DEVNULL, **environment):
    process = subprocess.Popen(
        command, env=os.environ | environment, stdout=stdout, stderr=subprocess.DEVNULL,
        start_new_session=True,
    )  # fmt: skip
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)  # with the processes that it started
        process.wait(30)


def _connected(port):
    with suppress(OSError):
        return socket.create_connection(("127.0.0.1", port), 120)


@contextmanager
def webkit(folder):
    (downloads := folder / "downloads").mkdir()
    (folder / "user-dirs.dirs").write_text(f'XDG_DOWNLOAD_DIR="{downloads}"\n')
    port, session = free_port(), "/session"

    def command(_, path, **body):
        link = HTTPConnection("127.0.0.1", port, timeout=120)
        method = "GET" if path == "screenshot" else "POST"
        link.request(method, f"{session}/{path}".rstrip("/"), json.dumps(body))
        reply = link.getresponse()
        value = json.load(reply)["value"]
        link.close()
        assert reply.status == 200, value
        return value

    with ExitStack() as stack:
        screen = "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"
        display = stack.enter_context(_running("Xvfb", *screen, stdout=subprocess.PIPE)).stdout
        environment = {
            "DISPLAY": f":{int(display.readline())}",
            "HOME": str(folder),
            "XDG_CONFIG_HOME": str(folder),
            "WEBKIT_DISABLE_COMPOSITING_MODE": "1",  # there is no GPU
            "no_proxy": "*",
        }
        stack.enter_context(_running("WebKitWebDriver", f"--port={port}", **environment))
        wait_until(lambda: _connected(port)).close()
        session += "/" + command("", "", capabilities={})["sessionId"]
        yield Browser(command, downloads)


@contextmanager
def firefox(folder):
    (downloads := folder / "downloads").mkdir()
    port = free_port()
    preferences = {
        "marionette.port": port,
        "browser.download.folderList": 2,
        "browser.download.dir": str(downloads),
        "browser.download.alwaysOpenPanel": False,
        "network.dns.disabled": True,  # so that Firefox's own services are never contacted
        "network.proxy.type": 0,
        "network.connectivity-service.enabled": False,
        "network.captive-portal-service.enabled": False,
        "services.settings.server": "data:,",
    }
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});\n" for k, v in preferences.items())
    (folder / "user.js").write_text("".join(lines))

    def receive():
        length = b"".join(iter(lambda: stream.read(1) or b":", b":"))
        return json.loads(stream.read(int(length)))

    def command(name, _, **body):
        message = json.dumps([0, 0, f"WebDriver:{name}", body]).encode()
        link.sendall(b"%d:%s" % (len(message), message))
        *_, error, result = receive()
        assert not error, error
        return result.get("value")

    flags = "--headless", "--marionette", "--no-remote", "--profile", str(folder)
    with (
        _running("firefox-esr", *flags, HOME=str(folder)),
        wait_until(lambda: _connected(port)) as link,
        link.makefile("rb") as stream,
    ):
        receive()  # its greeting
        command("NewSession", "")
        yield Browser(command, downloads)
