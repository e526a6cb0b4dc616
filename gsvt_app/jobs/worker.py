"""A process that runs one generator for the server and exits. Only the server writes its input."""

import contextlib
import os
import pickle
import sys
import threading
import traceback
from importlib import import_module


def main() -> None:
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    with contextlib.suppress(AttributeError, OSError):  # Windows has no nice
        os.nice(10)  # pages come first; any lower, and a job starves on a busy laptop
    for library in ("gsvt_core.experiments.sweeps", "gsvt_core.files.tables", "gsvt_core.ratings"):
        import_module(library)  # while waiting, so that a job starts at once
    try:
        task, arguments = pickle.load(sys.stdin.buffer)
    except EOFError:
        return
    threading.Thread(target=_exit_with_server, daemon=True).start()

    def reply(kind: str, content: object) -> None:
        pickle.dump((kind, content), replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    try:
        for update in task(*arguments):
            reply("update", update)
        reply("done", None)
    except BrokenPipeError:
        os._exit(1)  # the server has gone
    except ValueError as error:
        reply("failed", str(error))
    except Exception as error:
        traceback.print_exc()
        reply(
            "failed", f"The job failed ({type(error).__name__}); the server's log has the details."
        )


def _exit_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main()
