"""The direction of imports, and the one place for Streamlit's internals."""

import ast
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest
from visiting import finished, problems, visit

from gsvt_app.ui import internals

ROOT = Path(__file__).parents[2]
SOURCES = sorted([ROOT / "app.py", *ROOT.glob("pages/*/*.py"), *ROOT.glob("gsvt_*/**/*.py")])
LAYERS = [
    ("gsvt_core",),
    ("gsvt_app.locations", "gsvt_app.samples"),
    ("gsvt_app.jobs",),
    ("gsvt_app.lesson",),
    ("gsvt_app.server",),
    ("gsvt_app.ui",),
    ("gsvt_app.topics",),
    ("app", "pages", "gsvt_app"),
]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def imports_of(path):
    package = name_of(path).rpartition(".")[0]
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


def layer_of(name):
    within = (any(f"{name}.".startswith(f"{each}.") for each in layer) for layer in LAYERS)
    return next((number for number, inside in enumerate(within) if inside), -1)


def test_imports_point_one_way_and_no_topic_uses_another():
    links = [(name_of(path), target) for path in SOURCES for target in imports_of(path)]
    assert ("pages.data.tables", "gsvt_app.topics.tables.task.fill_table") in links
    assert not [link for link in links if layer_of(link[0]) < layer_of(link[1])]
    topical = [link for link in links if all(".topics." in name for name in link)]
    assert not [link for link in topical if len({name.split(".")[2] for name in link}) > 1]


def test_the_core_the_pool_the_tasks_and_the_written_pages_import_no_interface_library():
    names = [name_of(path).removesuffix(".__init__") for path in SOURCES]
    plain = [name for name in names if layer_of(name) < 5 or name.endswith(".task")]
    assert {"gsvt_app.topics.photos.task", "gsvt_app.lesson.answering"} <= set(plain)
    lesson = {path.stem for path in ROOT.glob("pages/lesson/*.py")}
    written = sorted(lesson | {"own_penalty", "outliers"})
    script = f"""
import sys, {", ".join(plain)}
for name in {written}:
    gsvt_app.lesson.contents.page_named(name).written()
print({{"streamlit", "plotly"}} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_one_module_reaches_into_streamlit():
    public = ("streamlit.components", "streamlit.delta_generator", "streamlit.errors")
    reaching = {
        path.name
        for path in SOURCES
        for target in imports_of(path)
        if target.startswith("streamlit.") and not target.startswith(public)
    }
    assert reaching == {"internals.py"}


@pytest.fixture
def lost(monkeypatch):
    monkeypatch.setattr(internals, "LOST", set())
    return internals.LOST


def use_every_convenience():
    internals.ignore_pages_folder()
    internals.stay_offline()
    internals.refresh_without_widget_values()
    internals.empty_expired_sessions([])
    internals.upload_pass()
    app = finished(visit("inpainting"))
    assert any("PSNR" in each.value for each in app.markdown) and not problems(app)


def test_this_streamlit_has_every_internal(lost):
    """After an upgrade, a failure here names what to mend in `ui/internals.py`."""
    use_every_convenience()
    assert lost == set()


def test_the_app_runs_with_all_of_them_moved(lost, monkeypatch):
    modules = "runtime", "runtime.scriptrunner", "runtime.pages_manager", "net_util"
    for module in (*modules, "web.server.starlette.starlette_app_utils"):
        monkeypatch.setitem(sys.modules, f"streamlit.{module}", _HiddenFromUs(module))
    use_every_convenience()
    assert lost == {
        "the first deep link opens without a dialog",
        "the machine's public address is never looked up",
        "a live chart's refresh never undoes a button",
        "uploads work inside another site's frame",
        "settings survive Back",
        "a link's settings follow the visitor to the next page",
        "a job stops when its tab closes",
        "an idle server forgets a visitor who has gone",
    }


class _HiddenFromUs:
    """Streamlit itself still finds its module, as it would after a move."""

    def __init__(self, name):
        self._module = importlib.import_module(f"streamlit.{name}")

    def __getattr__(self, name):
        if sys._getframe(1).f_globals["__name__"] == internals.__name__:
            raise AttributeError(name)
        return getattr(self._module, name)
