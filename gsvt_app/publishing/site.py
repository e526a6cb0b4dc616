"""Writing the lesson as a static site."""

import hashlib
from pathlib import Path

from ..lesson.contents import LESSON, PAGES
from .bundle import own_files
from .documents import Documents
from .folder import replacing
from .libraries import write_files, write_libraries

ENTRIES = [entry for entry in PAGES if entry.section == LESSON or entry.name == "own_penalty"]
_FOR_PYTHON = "*.zip", "pyodide/*.zip", "pyodide/*.gzip"


def write_site(output: Path, source: str = "") -> None:
    """Raises ValueError, and writes nothing, if `output` or a library is out of reach."""
    with replacing(output) as draft:
        write_libraries(static := draft / "static")
        write_files(static, own_files(ENTRIES))
        (static / "plotly.min.js").rename(static / "lesson/js/plotly.min.js")
        size = sum(path.stat().st_size for pattern in _FOR_PYTHON for path in static.glob(pattern))
        # With a new name for new contents, no browser can mix them with files that it has kept.
        name = static.rename(draft / f"static-{_fingerprint(static)}").name
        documents = Documents(ENTRIES, name, size, source)
        write_files(draft, {path: html.encode() for path, html in documents.all()})
        (draft / ".nojekyll").touch()  # or GitHub Pages would process the files


def _fingerprint(folder: Path) -> str:
    contents = (path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file())
    return hashlib.sha256(b"".join(contents)).hexdigest()[:10]
