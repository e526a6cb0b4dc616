"""The third-party files of the static site, cut down so that they download and start quickly."""

import gzip
import hashlib
import io
import json
import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from .downloads import Package, files_of, read_cached, unzipped, write_cached

PYODIDE = Package(
    "npm", "pyodide", "314.0.7",
    "66b7949e5a0cba2250b586d7e368bf12fb482800748d182c4618254b685ffaa0",
)  # fmt: skip
NUMPY = Package(
    "pip", "numpy", "2.6.0rc1",
    "e716de8a724cf127b8a0accf200d13cc1f985021dfa99894085ea60c16755da8",
)  # fmt: skip
MARKDOWN_IT = Package(
    "pip", "markdown-it-py", "4.4.0",
    "54aabf22be5c222fb6267aa11bed4c616658c7cee1ba0dc9bd87a1e3258395ad",
)  # fmt: skip
MDURL = Package(
    "pip", "mdurl", "0.1.2",
    "84008a41e51615a49fc9966191ff91509e3c40b939176e643fd50a5c2196b8f8",
)  # fmt: skip
PLOTLY = Package(
    "npm", "plotly.js-cartesian-dist-min", "4.1.1",
    "c5f9a84666b97e571a04de689e09319869e60900e265c89eac2f71d0b5a0de88",
)  # fmt: skip
KATEX = Package(
    "npm", "katex", "0.19.1",
    "24da5a599eb2fcede2e270b99a6ff48bca816beecc95feeb84e8cccbd1bb34fd",
)  # fmt: skip
# Pyodide's package holds neither its own licence nor CPython's, so their texts come from here.
LICENCE_TEXTS = Package(
    "npm", "spdx-license-list", "6.12.0",
    "54cc8d13086187333ca1457c8edaa06d9a412144f076aa7f7c1b59c4f3b0a1ef",
)  # fmt: skip


@dataclass(frozen=True)
class Library:
    name: str
    version: str
    licence: str

    @property
    def licence_file(self) -> str:
        """The path of the licence's text, within the folder given to `write_libraries`."""
        return f"licences/{self.name.lower()}.txt"


LIBRARIES = (
    Library("Pyodide", PYODIDE.version, "MPL-2.0"),
    Library("CPython", "3.14.2", "Python-2.0.1"),
    Library("NumPy", NUMPY.version, "BSD-3-Clause AND 0BSD AND MIT AND CC0-1.0"),
    Library("markdown-it-py", MARKDOWN_IT.version, "MIT"),
    Library("mdurl", MDURL.version, "MIT"),
    Library("plotly.js", PLOTLY.version, "MIT"),
    Library("KaTeX", KATEX.version, "MIT"),
)

# Each of these matches the start of a path, up to the end of a module's or a package's name.
_UNUSED_STANDARD_MODULES = re.compile(
    r"""(
        _pydatetime | _pyio | _pyrepl | argparse | bdb | cmd | compileall | configparser
        | cProfile | difflib | doctest | email | filecmp | fileinput | ftplib | getopt | getpass
        | http | imaplib | mailbox | mimetypes | modulefinder | multiprocessing | netrc | optparse
        | pdb | pickletools | plistlib | poplib | profile | pstats | pty | pyclbr | pydoc
        | rlcompleter | sched | shelve | smtplib | socketserver | sqlite3 | symtable | tabnanny
        | tarfile | timeit | tomllib | trace | unittest | wave | wsgiref | xml | xmlrpc | zipapp
        | zoneinfo
        | asyncio/(proactor_events|tools|windows_\w+) | importlib/metadata
        | concurrent/(interpreters|futures/process) | logging/(config|handlers)
        | urllib/(request|robotparser)
        | encodings/(?!__init__|aliases|ascii|cp437|idna|latin_1|punycode|\w*unicode|utf_)\w+
    )[./]""",
    re.VERBOSE,
)
_UNUSED_NUMPY_MODULES = re.compile(
    r"""numpy/(
        _pyinstaller | conftest | core | ctypeslib | doc | f2py | matlib | polynomial | testing
        | (\w+/)?tests | _core/(_simd|\w+_tests) | linalg/lapack_lite | random/_examples
    )[./]""",
    re.VERBOSE,
)

_RUN_COMPILER = """
import { readFileSync, writeFileSync } from "node:fs";
import { loadPyodide } from "./pyodide.mjs";
const python = await loadPyodide({ env: { PYTHONHASHSEED: "0" } });
python.FS.writeFile("sources.zip", readFileSync("sources.zip"));
try {
  python.runPython(readFileSync("compiler.py", "utf8"));
  writeFileSync("compiled.zip", python.FS.readFile("compiled.zip"));
} catch (error) {
  // Left uncaught, the traceback would be lost behind a megabyte of Pyodide's source.
  console.error(error.message);
  process.exitCode = 1;
}
"""
_COMPILER = """
import importlib.util, marshal, zipfile
# These flags tell Python not to compare the bytecode with a source file (PEP 552).
header = importlib.util.MAGIC_NUMBER + bytes([1, 0, 0, 0]) + bytes(8)
with zipfile.ZipFile("sources.zip") as sources, zipfile.ZipFile("compiled.zip", "w") as compiled:
    for name in sources.namelist():
        code = compile(sources.read(name), name, "exec", dont_inherit=True, optimize={optimize})
        compiled.writestr(name + "c", header + marshal.dumps(code))
"""


def write_libraries(folder: Path) -> None:
    """Write Pyodide, NumPy, markdown-it, Plotly and KaTeX into `folder`, with their licences."""
    # Everything is fetched first, so that a failure comes before the slow work of compiling.
    pyodide, numpy, markdown_it, mdurl, plotly, katex, texts = map(
        files_of, (PYODIDE, NUMPY, MARKDOWN_IT, MDURL, PLOTLY, KATEX, LICENCE_TEXTS)
    )
    licences = {
        "Pyodide": b"Pyodide's source is at https://github.com/pyodide/pyodide.\n\n"
        + _standard_licence(texts, "MPL-2.0"),
        "CPython": b"This is Pyodide's build of CPython. Its standard library is shipped without\n"
        b"the modules that this site does not use, and may be compiled to bytecode.\n\n"
        + _standard_licence(texts, "Python-2.0.1"),
        "NumPy": _wheel_licences(numpy),
        "markdown-it-py": _wheel_licences(markdown_it),
        "mdurl": _wheel_licences(mdurl),
        "plotly.js": plotly["LICENSE"],
        "KaTeX": katex["LICENSE"],
    }
    files = {
        **_pyodide_files(pyodide),
        "numpy.zip": _library_zip(numpy, _UNUSED_NUMPY_MODULES),
        "markdown.zip": _library_zip(markdown_it | mdurl),
        "plotly.min.js": plotly["plotly-cartesian.min.js"],
        **_katex_files(katex),
        **{library.licence_file: licences[library.name] for library in LIBRARIES},
    }
    write_files(folder, files)


def compiled_zip(files: Mapping[str, bytes]) -> bytes:
    """A zip of `files`, in which each .py file is replaced by a .pyc file for Pyodide's Python.

    Without Node.js, files that have not been compiled before stay as sources, which start slower.
    """
    return zipped(_compiled(files, optimize=0))


def _pyodide_files(package: Mapping[str, bytes]) -> dict[str, bytes]:
    standard_library = unzipped(package["python_stdlib.zip"])
    # The list of packages is emptied, because the site has none of them to load.
    lock = {"info": json.loads(package["pyodide-lock.json"])["info"], "packages": {}}
    files = {
        "pyodide/pyodide.mjs": package["pyodide.mjs"],
        "pyodide/pyodide-lock.json": json.dumps(lock).encode(),
        "pyodide/python_stdlib.zip": _library_zip(standard_library, _UNUSED_STANDARD_MODULES),
    }
    # The worker inflates these two itself, which saves 7 MB on a host that does not compress.
    # They do not end in .gz, since some hosts would then have the browser inflate them first.
    for name in ("pyodide.asm.mjs", "pyodide.asm.wasm"):
        files[f"pyodide/{name}.gzip"] = gzip.compress(package[name], mtime=0)
    return files


def _katex_files(package: Mapping[str, bytes]) -> dict[str, bytes]:
    # The style sheet lists woff2 first, so no browser that runs Pyodide asks for the other fonts.
    wanted = re.compile(r"dist/(katex\.min\.(js|css)|fonts/[\w-]+\.woff2)")
    return {
        f"katex/{name.removeprefix('dist/')}": content
        for name, content in package.items()
        if wanted.fullmatch(name)
    }


def _standard_licence(texts: Mapping[str, bytes], identifier: str) -> bytes:
    return json.loads(texts[f"licenses/{identifier}.json"])["licenseText"].encode()


def _wheel_licences(wheel: Mapping[str, bytes]) -> bytes:
    """The wheel's own licence and those of the code that it bundles, each under its path."""
    names = sorted(name for name in wheel if re.search(r"\.dist-info/(licenses/|LICENSE)", name))
    return b"\n\n".join(f"==== {name} ====\n\n".encode() + wheel[name] for name in names)


def _library_zip(files: Mapping[str, bytes], unused: re.Pattern[str] | None = None) -> bytes:
    modules = {
        name: content
        for name, content in files.items()
        if name.endswith((".py", ".so")) and not (unused and unused.match(name))
    }
    # Level 2 leaves out the docstrings, which nobody can read in a worker.
    return zipped(_compiled(modules, optimize=2))


def _compiled(files: Mapping[str, bytes], *, optimize: int) -> dict[str, bytes]:
    sources = zipped({name: files[name] for name in files if name.endswith(".py")})
    compiler = _COMPILER.format(optimize=optimize)
    recipe = (PYODIDE.sha256 + _RUN_COMPILER + compiler).encode() + sources
    key = f"compiled-{hashlib.sha256(recipe).hexdigest()}"

    # An entry in the cache starts with the checksum of the rest.
    entry = read_cached(key) or b""
    checksum, bytecode = entry[:32], entry[32:]
    if checksum != hashlib.sha256(bytecode).digest():
        node = shutil.which("node")
        if node is None:
            return dict(files)
        bytecode = _run_compiler(node, compiler, sources)
        write_cached(key, hashlib.sha256(bytecode).digest() + bytecode)
    return {name: files[name] for name in files if not name.endswith(".py")} | unzipped(bytecode)


def _run_compiler(node: str, compiler: str, sources: bytes) -> bytes:
    """Compile with Pyodide itself, because bytecode differs between versions of Python."""
    inputs = {
        "run.mjs": _RUN_COMPILER.encode(),
        "compiler.py": compiler.encode(),
        "sources.zip": sources,
    }
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), files_of(PYODIDE) | inputs)
        finished = subprocess.run(
            [node, "run.mjs"], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
        )
        if finished.returncode == 0:
            return Path(folder, "compiled.zip").read_bytes()
    errors = finished.stderr.decode(errors="replace")
    if fault := re.search(r'File "([^"]+)", line (\d+)\r?$', errors, re.MULTILINE):
        raise ValueError(f"{fault[1]} has a syntax error on line {fault[2]}")
    raise ValueError("Node.js could not run Pyodide; install Node.js 20 or later, then try again")


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A zip whose bytes depend on neither the time, the system nor the order of `files`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3  # This stands for Unix. The default differs on Windows.
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED, compresslevel=9)
    return buffer.getvalue()


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
