"""Our own files that a static site runs on: the Python, its data, the scripts and first views."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import gsvt_core

from ..jobs import stored
from ..lesson.answering import Jobs, answer
from ..lesson.contents import Entry
from ..lesson.pictures import PICTURE_FILES
from ..lesson.prepared import PREPARED
from ..locations import ASSETS, LESSON_JS, SITE
from ..server.figures import encode
from .browser import Turns
from .libraries import compiled_zip, zipped

_APP, _CORE = Path(__file__).parents[1], Path(gsvt_core.__file__).parent
_APP_MODULES = (
    "__init__.py", "locations.py", "samples.py", "lesson/*.py", "topics/__init__.py",
    "jobs/__init__.py", "jobs/batches.py", "jobs/job.py", "jobs/stored.py",
    "publishing/__init__.py", "publishing/browser.py",
)  # fmt: skip
_NOT_IN_THE_LESSON = {"files", "imputation", "ratings"}  # the core's packages
_DATA = "results/fig4.json", "results/samples/run_race-*"
_SHOWN = "icon.svg", "logo.svg", "projector.css"


def own_files(entries: Sequence[Entry]) -> dict[str, bytes]:
    """By their paths in the site's folder of static files."""
    views = dict(_first_views(entries))  # this also imports every function that is `PREPARED`
    scripts = [*LESSON_JS.iterdir(), *Path(__file__).with_name("js").iterdir()]
    return {
        "code.zip": compiled_zip(_python(entries)),
        "data.zip": zipped(_data(entries)),
        **_read(scripts, _APP),
        **_read(_matching(ASSETS, _SHOWN), SITE),
        **{f"pictures/{name}": make() for name, make in PICTURE_FILES.items()},
        **views,
    }


def _matching(folder: Path, patterns: Sequence[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


def _read(paths: Sequence[Path], root: Path) -> dict[str, bytes]:
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in paths}


def _python(entries: Sequence[Entry]) -> dict[str, bytes]:
    topics = [f"topics/{entry.name}{ending}" for entry in entries for ending in (".py", "/*.py")]
    core = [
        path
        for path in _CORE.rglob("*.py")
        if path.relative_to(_CORE).parts[0] not in _NOT_IN_THE_LESSON
    ]
    return _read(core, _CORE.parent) | _read(_matching(_APP, [*_APP_MODULES, *topics]), _APP.parent)


def _data(entries: Sequence[Entry]) -> dict[str, bytes]:
    """The page scripts are here too, because they are run from their source."""
    folder = stored.FOLDER.relative_to(SITE).as_posix()
    ready = {
        f"{folder}/{stored.file_name(function, arguments)}": stored.pack([function(*arguments)])
        for function, arguments in PREPARED
    }
    return _read([*(entry.script for entry in entries), *_matching(ASSETS, _DATA)], SITE) | ready


def _first_views(entries: Sequence[Entry]) -> Iterator[tuple[str, bytes]]:
    """What each figure shows before Python has started, on a wide screen and on a narrow one."""
    for entry in entries:
        for name, figure in entry.written().figures.items():
            request = {"page": entry.name, "figure": name, "link": figure.to_dict()["opening"]}
            wide, narrow = (
                answer(request | {"narrow": each}, Jobs(Turns())) for each in (False, True)
            )
            views = [encode(wide), encode(narrow)]
            yield f"views/{name}.json", b"[" + b",".join(dict.fromkeys(views)) + b"]"
