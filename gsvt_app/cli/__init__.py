"""The `gsvt` command."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module

from .parser import build_parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        # Redirected in a legacy code page, a name that it cannot spell must not fail the command.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = build_parser().parse_args(arguments)
        # Imported late, so that each command loads only the libraries it needs.
        import_module(f"gsvt_app.cli.{options.command or 'serve'}").run(options)
    except (ValueError, OSError, MemoryError) as error:
        print("gsvt:", " ".join(str(error).split()) or "out of memory", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("gsvt: interrupted", file=sys.stderr)
        return 130
    return 0
