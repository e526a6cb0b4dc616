"""Bytes in and out of the file system."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

MAX_FILE_BYTES = 1_000_000_000


def read_bytes(path: Path) -> bytes:
    try:
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise ValueError(f"{path} is {size / 1e9:.1f} GB; the limit is 1 GB")
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error


def check_output(path: Path, inputs: Iterable[Path | None]) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    if path.is_dir():
        raise ValueError(f"the output {path} is a folder; give a file name")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: the folder {path.parent} does not exist")
    for source in inputs:
        if source and path.exists() and source.exists() and path.samefile(source):
            raise ValueError(
                f"the output {path} would overwrite the input {source}; choose another"
            )


def write_atomically(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from error
    finally:
        draft.unlink(missing_ok=True)
