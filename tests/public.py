"""The public names, as docs/reference.md lists them."""

import re
from pathlib import Path

_REFERENCE = (Path(__file__).parents[1] / "docs/reference.md").read_text("utf-8")


def _names(text):
    rows = re.findall(r"(?m)^\| `(gsvt_[\w.]+)` \| (.*?) \|", text)
    return [(module, name) for module, names in rows for name in re.findall(r"`(\w+)`", names)]


MAIN = _names(_REFERENCE.partition("## Names that")[0])
ALL = _names(_REFERENCE)


def assert_imports_are_documented(script):
    for module, names in re.findall(r"(?m)^from (gsvt_[\w.]+) import (.*)$", script):
        for name in names.split(", "):
            at_top = module == "gsvt_core.penalties" and ("gsvt_core", name) in ALL
            assert (module, name) in ALL or at_top, f"list {module}.{name} in docs/reference.md"
