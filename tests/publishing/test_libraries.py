"""Fetching, checking and trimming the static site's third-party files."""

import hashlib
import io
import json
import shutil
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

from gsvt_app.publishing import downloads, libraries
from gsvt_app.publishing.downloads import Package, files_of, unzipped


def wheel(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarball(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(f"package/{name}")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


class Registry:
    """Stands in for npm and pip, on a machine that has no Node.js to compile with."""

    def __init__(self):
        self.archives, self.requests, self.programs = {}, [], {"npm"}

    def add(self, client, name, files):
        archive = tarball(files) if client == "npm" else wheel(files)
        self.archives[f"{name}@1" if client == "npm" else f"{name}==1"] = archive
        return Package(client, name, "1", hashlib.sha256(archive).hexdigest())

    def which(self, program):
        return program if program in self.programs else None

    def run(self, command, cwd, **_):
        self.requests.append(command)
        found = [self.archives[word] for word in command if word in self.archives]
        for archive in found:
            Path(cwd, "saved.tgz" if "pack" in command else "saved.whl").write_bytes(archive)
        return subprocess.CompletedProcess(command, 0 if found else 1, b"", b"")


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GSVT_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def registry(cache, monkeypatch):
    registry = Registry()
    monkeypatch.setattr(subprocess, "run", registry.run)
    monkeypatch.setattr(shutil, "which", registry.which)
    return registry


@pytest.fixture(params=["npm", "pip"])
def package(request, registry):
    return registry.add(request.param, "example", {"a/b.txt": b"text"})


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_cached_package_needs_neither_a_client_nor_the_network(registry, package):
    assert files_of(package) == {"a/b.txt": b"text"}
    registry.archives.clear()
    registry.programs.clear()
    assert files_of(package) == {"a/b.txt": b"text"}
    assert len(registry.requests) == 1


def test_a_corrupt_cached_package_is_fetched_again(registry, package, cache):
    files_of(package)
    (cached,) = cache.iterdir()
    whole = cached.read_bytes()
    cached.write_bytes(whole[:-1])
    assert files_of(package) == {"a/b.txt": b"text"}
    assert cached.read_bytes() == whole


def test_a_download_with_other_contents_is_refused_and_not_cached(registry, package, cache):
    registry.add(package.client, "example", {"a/b.txt": b"changed"})
    with pytest.raises(ValueError, match=r"example 1 .* wrong checksum"):
        files_of(package)
    assert not cache.exists()


def test_a_failed_download_names_the_package_and_the_client(registry, package):
    registry.archives.clear()
    with pytest.raises(ValueError, match=f"{package.client} could not download example 1; check"):
        files_of(package)


def test_a_missing_client_is_named(registry, package, monkeypatch):
    registry.programs.clear()
    monkeypatch.setattr(downloads.importlib.util, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match=f"{package.client} is needed .*; install"):
        files_of(package)


def test_a_cache_that_cannot_be_written_is_explained(package, cache):
    cache.write_text("a file")
    with pytest.raises(ValueError, match="set GSVT_CACHE"):
        files_of(package)


def test_only_what_the_site_needs_is_written(registry, tmp_path, monkeypatch):
    def named(names):
        return {name: name.encode() for name in names.split()}

    standard = "os.py traceback.py trace.py email/utils.py encodings/utf_8.py encodings/big5.py"
    pyodide = named("pyodide.mjs pyodide.mjs.map pyodide.asm.mjs pyodide.asm.wasm console.html") | {
        "python_stdlib.zip": wheel(named(standard)),
        "pyodide-lock.json": b'{"info": {}, "packages": {"scipy": {}}}',
    }
    numpy = named(
        "numpy/_core/a.py numpy/_core/a.pyi numpy/fft/b.so numpy/fft/tests/c.py numpy/f2py/d.py "
        "numpy.dist-info/licenses/LICENSE.txt numpy.dist-info/licenses/pocketfft/LICENSE.md"
    )
    katex = named(
        "LICENSE dist/katex.js dist/katex.min.js dist/katex.min.css dist/fonts/A.woff2 "
        "dist/fonts/A.ttf dist/fonts/../../../outside.woff2"
    )
    texts = {
        f"licenses/{name}.json": json.dumps({"licenseText": f"the text of {name}"}).encode()
        for name in ("MPL-2.0", "Python-2.0.1")
    }
    for constant, files in {
        "PYODIDE": pyodide,
        "NUMPY": numpy,
        "MARKDOWN_IT": named("markdown_it/main.py m.dist-info/licenses/LICENSE"),
        "MDURL": named("mdurl/parse.py m.dist-info/LICENSE"),
        "PLOTLY": named("LICENSE plotly-cartesian.min.js"),
        "KATEX": katex,
        "LICENCE_TEXTS": texts,
    }.items():
        client = getattr(libraries, constant).client
        monkeypatch.setattr(libraries, constant, registry.add(client, constant, files))

    libraries.write_libraries(tmp_path / "site")
    site = contents(tmp_path / "site")
    licences = {each.name: site.pop(each.licence_file) for each in libraries.LIBRARIES}
    assert all(licences.values())
    assert b"pocketfft" in licences["NumPy"] and b"text of Python-2.0.1" in licences["CPython"]
    assert set(unzipped(site.pop("numpy.zip"))) == {"numpy/_core/a.py", "numpy/fft/b.so"}
    assert set(unzipped(site.pop("markdown.zip"))) == {"markdown_it/main.py", "mdurl/parse.py"}
    kept = unzipped(site.pop("pyodide/python_stdlib.zip"))
    assert set(kept) == {"os.py", "traceback.py", "encodings/utf_8.py"}
    assert set(site) == {
        "pyodide/pyodide.mjs", "pyodide/pyodide-lock.json", "pyodide/pyodide.asm.mjs.gzip",
        "pyodide/pyodide.asm.wasm.gzip", "plotly.min.js", "katex/katex.min.js",
        "katex/katex.min.css", "katex/fonts/A.woff2",
    }  # fmt: skip


def test_without_node_the_sources_are_zipped_in_a_fixed_order(registry):
    files = {"b.py": b"x = 1", "a.json": b"[]"}
    assert unzipped(libraries.compiled_zip(files)) == files
    assert libraries.compiled_zip(files) == libraries.compiled_zip(dict(reversed(files.items())))


def test_bytecode_is_reused_unless_it_is_corrupt_or_its_source_changed(
    registry, cache, monkeypatch
):
    def compile_in_capitals(node, compiler, sources):
        return wheel({f"{name}c": text.upper() for name, text in unzipped(sources).items()})

    monkeypatch.setattr(libraries, "_run_compiler", compile_in_capitals)
    files = {"a.py": b"old", "data.json": b"[]"}
    registry.programs.add("node")
    first = libraries.compiled_zip(files)
    assert unzipped(first) == {"a.pyc": b"OLD", "data.json": b"[]"}

    (cached,) = cache.iterdir()
    cached.write_bytes(cached.read_bytes().replace(b"OLD", b"BAD"))
    assert libraries.compiled_zip(files) == first

    registry.programs.clear()
    assert libraries.compiled_zip(files) == first
    assert unzipped(libraries.compiled_zip({"a.py": b"new"})) == {"a.py": b"new"}
