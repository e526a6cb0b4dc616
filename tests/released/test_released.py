"""What a release offered keeps working. The files of a release's folder are never edited."""

import inspect
import json
import pkgutil
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from public import assert_imports_are_documented
from visiting import assert_link_sets_the_controls

from gsvt_app.cli import main
from gsvt_app.cli.parser import build_parser
from gsvt_app.samples import load_sample, sample_table
from gsvt_core.penalties import PENALTIES
from gsvt_core.ratings.synthetic import synthetic_ratings

FIRST = Path(__file__).parent / "0.1.0"  # commit 3be44d1
# A later folder lists what its release added.
RELEASES = [FIRST, FIRST.with_name("8483c23"), FIRST.with_name("7676235")]
SCRIPTS = {
    f"{release.name}: {name}": script
    for release in RELEASES
    for name, script in re.findall(
        r"(?ms)^### (.*?)\n(.*?)(?=^###|\Z)", (release / "scripts.txt").read_text("utf-8")
    )
}


def lines(name):
    return [line for each in RELEASES for line in (each / name).read_text("utf-8").splitlines()]


@pytest.fixture
def own_files(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(load_sample("Cat").pixels[:32, :32]).save("picture.png")
    Image.fromarray(rng.random((32, 32)) < 0.2).save("mask.png")
    Path("table.csv").write_bytes(sample_table())
    ratings = synthetic_ratings(40, 30, 500, rng)
    np.savetxt("ratings.csv", np.c_[ratings.users, ratings.items, ratings.values], "%d", ",")
    yield
    PENALTIES.pop("Root", None)  # the architecture page's example enters itself


@pytest.mark.usefixtures("own_files")
@pytest.mark.parametrize("name", SCRIPTS)
def test_scripts_of_the_docs_and_pages_run(name, capsys):
    if "LowRankImputer" in SCRIPTS[name]:  # the wheel is also tested without its optional extras
        pytest.importorskip("sklearn")
    assert_imports_are_documented(SCRIPTS[name])
    exec(SCRIPTS[name], {"__name__": "__main__"})
    assert bool(capsys.readouterr().out) == ("print(" in SCRIPTS[name])


@pytest.mark.parametrize("line", lines("signatures.txt"), ids=lambda line: line.split()[0])
def test_calls_still_bind(line):
    """A line is a name and its parameters; `=` marks an optional one, `*` the keyword-only."""
    name, *parameters = line.split()
    signature = inspect.signature(pkgutil.resolve_name(name))
    positional = [each.rstrip("=") for each in line.partition(" *")[0].split()[1:]]
    assert list(signature.bind_partial(*positional).arguments) == positional
    signature.bind(**{each.rstrip("="): 0 for each in parameters if each != "*"})
    signature.bind(**{each: 0 for each in parameters if each[-1] not in "=*"})


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--port 1 --host h --no-browser", {"port": 1, "host": "h", "no_browser": True}),
        ("inpaint a --mask m -o b --method irnn --invert", {"method": "irnn", "invert": True}),
        ("inpaint a --output b", {"mask": None, "method": "patch"}),
        ("complete a -o b --decimal , --encoding e --header", {"decimal": ",", "header": True}),
        ("complete a --output b --no-header", {"header": False, "encoding": None}),
        ("ratings a --test t --json -o b --seed 2", {"test": Path("t"), "json": True, "seed": 2}),
        ("ratings a --decimal . --encoding e", {"decimal": ".", "encoding": "e", "seed": 0}),
        ("reproduce fig3a --trials 3 --ranks 1 2 --workers 2", {"ranks": [1, 2], "workers": 2}),
        ("reproduce fig3b --seed 1 -o d", {"trials": 20, "seed": 1, "output": Path("d")}),
        ("reproduce fig3c", {"output": Path("gsvt-results")}),
        ("reproduce fig4 --data d", {"data": Path("d")}),
        ("reproduce table2 --data d", {"experiment": "table2"}),
        ("--jobs 2 --job-seconds 3", {"jobs": 2, "job_seconds": 3}),
        ("--job-megabytes 4 --megapixels 5", {"job_megabytes": 4, "megapixels": 5}),
        ("--upload-megabytes 6", {"upload_megabytes": 6}),
        ("complete a -o b --missing x --missing y", {"missing": ["x", "y"]}),
        ("complete a -o b --skip s --numeric n", {"skip": ["s"], "numeric": ["n"]}),
        ("complete a -o b --delimiter ; --intervals i", {"delimiter": ";", "intervals": Path("i")}),
        ("ratings a --missing 99", {"missing": ["99"]}),
        ("reproduce gain", {"experiment": "gain"}),
        ("reproduce outliers", {"experiment": "outliers"}),
        ("reproduce samples", {"experiment": "samples"}),
    ],
)
def test_flags(arguments, expected):
    assert expected.items() <= vars(build_parser().parse_args(arguments.split())).items()


@pytest.mark.parametrize("link", lines("links.txt"))
def test_links(link):
    assert_link_sets_the_controls(link)


def test_a_sweep_in_format_1_resumes(tmp_path):
    shutil.copytree(FIRST, tmp_path, dirs_exist_ok=True)
    journal, stored = tmp_path / "phase.trials.jsonl", (FIRST / "phase.json").read_text()
    before, command = journal.read_text(), ["reproduce", "phase", "--ranks", "2", "--workers", "1"]

    assert main([*command, "--trials", "1", "-o", str(tmp_path)]) == 0
    assert json.loads((tmp_path / "phase.json").read_text()) == json.loads(stored)
    assert journal.read_text() == before

    assert main([*command, "--trials", "2", "-o", str(tmp_path)]) == 0
    added = journal.read_text().removeprefix(before).strip().splitlines()
    assert [json.loads(line)["number"] for line in added] == [1] * 9
