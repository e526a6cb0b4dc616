"""Replacing a site folder completely or not at all, around the files that its owner added."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

MARKER = ".gsvt-site"
_HEADING = "# `gsvt site` wrote these files, and will replace them. It leaves all others alone."


@contextmanager
def replacing(output: Path) -> Iterator[Path]:
    """Yield an empty folder, whose contents replace the site in `output` if the block succeeds.

    `output` must be missing, empty, or an earlier site. Whatever was added to an earlier site,
    such as CNAME or .git, stays where it is.
    """
    output = Path(os.path.realpath(output))
    _written_earlier(output)
    # A rename cannot cross file systems, so the draft is made as near to the output as possible.
    beside = next(parent for parent in output.parents if parent.exists())
    try:
        workspace = tempfile.TemporaryDirectory(
            prefix=".gsvt-", dir=beside, ignore_cleanup_errors=True
        )
    except OSError as error:
        raise ValueError(f"cannot write in {beside}: {error.strerror}") from error
    with workspace as name:
        draft, discarded = Path(name, "draft"), Path(name, "discarded")
        draft.mkdir()
        discarded.mkdir()
        yield draft
        try:
            _finish(draft)
            _install(draft, output, discarded)
        except OSError as error:
            raise ValueError(f"cannot write {output}: {error.strerror}") from error


def _written_earlier(output: Path) -> set[Path]:
    """The paths that the marker lists. Raises ValueError if `output` is not ours to replace."""
    if not output.exists():
        return set()
    if not output.is_dir():
        raise ValueError(f"the output {output} is a file; give the name of a folder")
    if not any(output.iterdir()):
        return set()
    marker = output / MARKER
    lines = marker.read_text("utf-8", "replace").splitlines() if marker.is_file() else []
    if lines[:1] != [_HEADING]:
        raise ValueError(
            f"the folder {output} holds files that `gsvt site` did not write; "
            "choose a new or an empty folder"
        )
    return {marker, *(output / line for line in lines[1:])}


def _finish(draft: Path) -> None:
    names = sorted(path.relative_to(draft).as_posix() for path in draft.rglob("*"))
    (draft / MARKER).write_bytes("\n".join([_HEADING, *names, ""]).encode())
    # A web server usually runs as another user, whom a strict umask would shut out.
    for path in (draft, *draft.rglob("*")):
        path.chmod(0o755 if path.is_dir() else 0o644)


def _install(draft: Path, output: Path, discarded: Path) -> None:
    if not output.exists():
        output.parent.mkdir(parents=True, exist_ok=True)
        draft.rename(output)
        return

    # The folder itself stays, so the owner's files are never moved and a server that is running
    # in it carries on. It is checked again, because it may have changed while the draft was made.
    stale = list(_stale(output, _written_earlier(output)))
    moves = [(path, discarded / str(number)) for number, path in enumerate(stale)]
    moves += _arrivals(draft, output, set(stale))
    try:
        for source, target in moves:
            source.rename(target)
        if (mode := output.stat().st_mode) & 0o055 != 0o055:
            output.chmod(mode | 0o055)
    except BaseException:
        # The disk says which moves were made, since Ctrl+C can come between a move and its record.
        for source, target in reversed(moves):
            if target.exists() and not source.exists():
                target.rename(source)
        raise


def _stale(folder: Path, written: set[Path]) -> Iterator[Path]:
    """The files and the whole folders within `folder` that hold nothing of the owner's."""
    for path in folder.iterdir():
        if not _is_ours(path, written):
            continue
        if path.is_file() or all(_is_ours(inner, written) for inner in path.rglob("*")):
            yield path
        else:
            yield from _stale(path, written)


def _is_ours(path: Path, written: set[Path]) -> bool:
    return path in written and not path.is_symlink()


def _arrivals(draft: Path, folder: Path, stale: set[Path]) -> Iterator[tuple[Path, Path]]:
    """The moves that bring the draft into `folder`, once the stale paths have left it."""
    for source in draft.iterdir():
        target = folder / source.name
        if target in stale or not os.path.lexists(target):
            yield source, target
        elif source.is_dir() and target.is_dir() and not target.is_symlink():
            yield from _arrivals(source, target, stale)
        else:
            raise ValueError(
                f"the new site would overwrite {target}, which `gsvt site` did not write; "
                "move or rename it, then try again"
            )
