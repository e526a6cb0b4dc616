"""Pinned archives, fetched with the user's own npm and pip and kept in the user's cache folder."""

import hashlib
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gsvt_core.files.storage import write_atomically

# Left to themselves, both programs retry for minutes when there is no network.
_NPM_OPTIONS = ["--ignore-scripts", "--fetch-retries=0", "--fetch-timeout=30000"]
_PIP_OPTIONS = ["--no-deps", "--no-input", "--retries=0", "--timeout=30"]
# Wheels are chosen for the Python in the browser, whichever Python runs pip.
_PIP_TARGET = [
    "--only-binary=:all:",
    "--platform=pyemscripten_2026_0_wasm32",
    "--python-version=3.14",
]


@dataclass(frozen=True)
class Package:
    client: Literal["npm", "pip"]
    name: str
    version: str
    sha256: str

    def __str__(self) -> str:
        return f"{self.name} {self.version}"


def files_of(package: Package) -> dict[str, bytes]:
    """The package's files by name. They are read in memory, so no name can lead out of a folder."""
    archive = read_cached(package.sha256)
    if archive is None or hashlib.sha256(archive).hexdigest() != package.sha256:
        archive = _download(package)
        write_cached(package.sha256, archive)
    if package.client == "pip":
        return unzipped(archive)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        return {
            member.name.removeprefix("package/"): file.read()
            for member in tar
            if member.isfile() and (file := tar.extractfile(member))
        }


def unzipped(archive: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist() if not name.endswith("/")}


def cache_folder() -> Path:
    if chosen := os.environ.get("GSVT_CACHE"):
        return Path(chosen).expanduser()
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "gsvt" / "Cache"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "gsvt"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "gsvt"


def read_cached(name: str) -> bytes | None:
    try:
        return (cache_folder() / name).read_bytes()
    except OSError:
        return None


def write_cached(name: str, content: bytes) -> None:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"cannot write to the cache {folder}; set GSVT_CACHE to a folder that you can write to"
        ) from error


def _download(package: Package) -> bytes:
    command = _npm_command(package) if package.client == "npm" else _pip_command(package)
    with tempfile.TemporaryDirectory() as folder:
        # The output is not shown, because it can hold a registry's address with its password.
        finished = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
        )
        saved = [path for path in Path(folder).iterdir() if path.suffix in (".tgz", ".whl")]
        if finished.returncode or not saved:
            raise ValueError(
                f"{package.client} could not download {package}; check your network connection "
                f"and {package.client}'s registry settings, then try again"
            )
        archive = saved[0].read_bytes()
    if hashlib.sha256(archive).hexdigest() != package.sha256:
        raise ValueError(
            f"the copy of {package} that {package.client} downloaded has the wrong checksum; "
            f"clear {package.client}'s cache and check its registry settings, then try again"
        )
    return archive


def _npm_command(package: Package) -> list[str]:
    # On Windows, `which` finds npm.cmd, which `subprocess` would not find by the name "npm".
    npm = shutil.which("npm")
    if npm is None:
        raise ValueError(f"npm is needed to download {package}; install Node.js, which includes it")
    return [npm, "pack", f"{package.name}@{package.version}", *_NPM_OPTIONS]


def _pip_command(package: Package) -> list[str]:
    if importlib.util.find_spec("pip"):
        pip = [sys.executable, "-m", "pip"]
    elif program := shutil.which("pip") or shutil.which("pip3"):
        pip = [program]
    else:
        raise ValueError(
            f"pip is needed to download {package}; install it with `python -m ensurepip`"
        )
    return [*pip, "download", f"{package.name}=={package.version}", *_PIP_TARGET, *_PIP_OPTIONS]
