"""Finished jobs that ship with the app, so that a page opens on its result.

`gsvt reproduce samples` writes them. Each is a zip file of JSON and raw arrays. Its name ends in a
fingerprint of the task and its arguments, so a result is never shown for other settings.
"""

import dataclasses
import hashlib
import io
import json
import pkgutil
import zipfile
from collections.abc import Callable
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..locations import ASSETS

FOLDER = ASSETS / "results" / "samples"
_OUR_PACKAGES = ("gsvt_core.", "gsvt_app.")
_CONTAINERS = {"list": list, "tuple": tuple, "dict": dict}


def file_name(task: Callable[..., Any], arguments: tuple[Any, ...]) -> str:
    arrays = bytearray()
    described = json.dumps(_as_json(arguments, arrays)).encode()
    return f"{task.__name__}-{hashlib.sha256(described + arrays).hexdigest()[:12]}.zip"


def stored_updates(task: Callable[..., Any], arguments: tuple[Any, ...]) -> list[Any] | None:
    """The updates of this job, if they are stored."""
    try:
        path = FOLDER / file_name(task, arguments)
    except TypeError:  # an argument that cannot be stored has no stored result either
        return None
    return _read(path) if path.exists() else None


def pack(updates: list[Any]) -> bytes:
    arrays, file = bytearray(), io.BytesIO()
    described = json.dumps(_as_json(updates, arrays), separators=(",", ":"))
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in (("updates.json", described), ("arrays", bytes(arrays))):
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def unpack(content: bytes) -> list[Any]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return _from_json(json.loads(archive.read("updates.json")), archive.read("arrays"))


@cache
def _read(path: Path) -> list[Any]:
    return unpack(path.read_bytes())


def _as_json(value: Any, arrays: bytearray) -> Any:
    """Anything but a plain value becomes [its kind, its content]. Arrays go to `arrays`."""
    kind = type(value)
    class_name = f"{kind.__module__}:{kind.__qualname__}"
    if isinstance(value, Enum):
        return [class_name, {"value": value.value}]
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray) and value.dtype == object:
        return ["objects", value.tolist()]
    if isinstance(value, bytes | np.ndarray):
        start = len(arrays)
        arrays += value if isinstance(value, bytes) else value.tobytes()
        layout = [] if isinstance(value, bytes) else [value.dtype.str, value.shape]
        return ["array" if layout else "bytes", [start, len(arrays), *layout]]
    if kind.__name__ in _CONTAINERS:
        items = value.items() if isinstance(value, dict) else value
        return [kind.__name__, [_as_json(item, arrays) for item in items]]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.init]
        return [class_name, {name: _as_json(getattr(value, name), arrays) for name in names}]
    raise TypeError(f"cannot store a {class_name}")


def _from_json(described: Any, arrays: bytes) -> Any:
    if not isinstance(described, list):
        return described
    kind, content = described
    if kind == "objects":
        return np.array(content, object)
    if kind in ("array", "bytes"):
        start, end, *layout = content
        data = arrays[start:end]
        return np.frombuffer(data, layout[0]).reshape(layout[1]) if layout else data
    if kind in _CONTAINERS:
        return _CONTAINERS[kind](_from_json(item, arrays) for item in content)
    if not kind.startswith(_OUR_PACKAGES):
        raise ValueError(f"a stored result cannot hold a {kind}")
    fields = {name: _from_json(item, arrays) for name, item in content.items()}
    return pkgutil.resolve_name(kind)(**fields)
