"""A site folder is replaced completely or not at all, and its owner's files survive."""

import itertools
import os
import sys
from pathlib import Path

import pytest

from gsvt_app.publishing.folder import MARKER, replacing

OLD = {"index.html": "old", "gone/page.html": "old", "lib/old.js": "old", "shape": "a file"}
NEW = {"index.html": "new", "lib/new.js": "new", "shape/now.html": "a folder"}
OWNERS = {"CNAME": "name", ".git/HEAD": "branch", "lib/mine.js": "mine"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs modes and symbolic links")


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(output, files):
    with replacing(output) as draft:
        write(draft, files)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MARKER)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def site(tmp_path):
    publish(tmp_path / "site", OLD)
    write(tmp_path / "site", OWNERS)
    return tmp_path / "site"


@pytest.mark.parametrize("name", ["missing", "empty", "missing/too"])
def test_a_missing_or_empty_folder_receives_the_site(tmp_path, name):
    (tmp_path / "empty").mkdir()
    publish(tmp_path / name, NEW)
    assert contents(tmp_path) == {f"{name}/{path}": text for path, text in NEW.items()}
    assert not list(tmp_path.glob(".*"))


def test_a_new_site_replaces_the_old_one_and_keeps_the_owners_files(site):
    for _ in range(2):  # The second round would delete them if the first had listed them as ours.
        publish(site, NEW)
        assert contents(site) == NEW | OWNERS
    assert not (site / "gone").exists()
    assert list(site.parent.iterdir()) == [site]


def test_the_current_folder_can_be_the_output(site, monkeypatch):
    monkeypatch.chdir(site)
    publish(Path(), NEW)
    assert Path("index.html").read_text() == "new"


@pytest.mark.parametrize(
    ("files", "name", "message"),
    [
        ({"out": "text"}, "out", "is a file"),
        ({"out": "text"}, "out/site", "cannot write in"),
        ({"out/thesis.tex": "text"}, "out", "did not write"),
        ({"out/thesis.tex": "text", f"out/{MARKER}": "thesis.tex"}, "out", "did not write"),
    ],
)
def test_what_is_not_a_site_is_refused_before_any_work(tmp_path, files, name, message):
    write(tmp_path, files)
    before = snapshot(tmp_path)
    with pytest.raises(ValueError, match=message), replacing(tmp_path / name):
        pytest.fail("the work began")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", ["CNAME", "CNAME/page.html", "lib/mine.js", ".git"])
def test_an_owners_file_is_never_overwritten(site, name):
    before = snapshot(site.parent)
    with pytest.raises(ValueError, match="would overwrite"):
        publish(site, NEW | {name: "ours"})
    assert snapshot(site.parent) == before


@pytest.mark.parametrize("name", ["site", "new/site"])
@pytest.mark.parametrize("failure", [RuntimeError, KeyboardInterrupt])
def test_a_failure_in_the_work_changes_nothing(site, name, failure):
    before = snapshot(site.parent)
    with pytest.raises(failure), replacing(site.parent / name) as draft:
        write(draft, NEW)
        raise failure
    assert snapshot(site.parent) == before


def test_an_interruption_after_any_move_restores_the_old_site(site, monkeypatch):
    before, rename = snapshot(site.parent), Path.rename

    def interrupted_rename(source, target):
        rename(source, target)
        if next(moves) == last_move:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "rename", interrupted_rename)
    for last_move in range(9):  # noqa: B007
        moves = itertools.count()
        with pytest.raises(KeyboardInterrupt):
            publish(site, NEW)
        assert snapshot(site.parent) == before
    moves, last_move = itertools.count(), 9
    publish(site, NEW)
    assert contents(site) == NEW | OWNERS


@posix_only
def test_nothing_outside_the_site_is_deleted(site):
    outside = site.parent / "outside"
    (site / "gone").rename(outside)
    (site / "gone").symlink_to(outside)
    with (site / MARKER).open("a") as marker:
        marker.write(f"../outside/page.html\n{outside}\n")
    publish(site, NEW)
    assert (site / "gone" / "page.html").read_text() == "old"


@posix_only
def test_a_link_to_a_site_stays_a_link(site):
    (link := site.parent / "link").symlink_to(site)
    publish(link, NEW)
    assert link.is_symlink() and contents(site) == NEW | OWNERS


@posix_only
@pytest.mark.parametrize("exists", [False, True])
def test_everyone_can_read_the_site_whatever_the_umask(tmp_path, exists):
    output, umask = tmp_path / "site", os.umask(0o077)
    try:
        if exists:
            output.mkdir()
        publish(output, NEW)
    finally:
        os.umask(umask)
    modes = {(path.is_dir(), path.stat().st_mode & 0o777) for path in (output, *output.rglob("*"))}
    assert modes == {(True, 0o755), (False, 0o644)}
