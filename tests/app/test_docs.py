import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from visiting import assert_link_sets_the_controls

from gsvt_app.cli.parser import build_parser

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples_run(page, tmp_path):
    (tmp_path / "examples.py").write_text("\n".join(blocks(page, "python")), "utf-8")
    run = subprocess.run(
        [sys.executable, "examples.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


def test_commands_parse():
    lines = [
        line for page in PAGES for block in blocks(page, "console") for line in block.splitlines()
    ]
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gsvt")]
    assert {build_parser().parse_args(each).command for each in commands} == {
        None,
        "inpaint",
        "complete",
        "ratings",
        "reproduce",
    }


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize(
    "link",
    re.findall(r"http://localhost:8501/[^)]*", (ROOT / "docs/teaching.md").read_text("utf-8")),
)
def test_lesson_links_set_the_controls(link):
    assert_link_sets_the_controls(link)
