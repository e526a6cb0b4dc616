"""A process that runs generators for the server, one at a time. Only the server writes to it."""

import os
import pickle
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from importlib import import_module
from typing import Any

Reply = Callable[[str, object], None]


def main() -> None:
    # Not `sys.stdout.buffer`: under PYTHONUNBUFFERED, that drops the rest of a write if the process
    # is frozen in the middle of it.
    replies = open(sys.stdout.fileno(), "wb", closefd=False)  # noqa: SIM115
    sys.stdout = sys.stderr
    import_module("gsvt_core")  # while waiting, so that a job starts sooner
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox,), daemon=True).start()

    def reply(kind: str, content: object) -> None:
        message = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        try:
            replies.write(message)
            replies.flush()
        except OSError:
            os._exit(1)  # the server has gone

    while True:
        # Anything but a job is a request that came too late for the last one.
        if isinstance(message := inbox.get(), tuple):
            reply("begun", None)
            _run(message, inbox, reply)
        del message  # an upload should not outlive its job


def _run(job: tuple[Any, ...], inbox: "queue.SimpleQueue[Any]", reply: Reply) -> None:
    task, arguments, threads = job
    os.environ["GSVT_THREADS"] = str(threads)
    try:
        for update in task(*arguments):
            reply("update", update)
            request = None
            while request == "pause" or not inbox.empty():
                if (request := inbox.get()) == "stop":
                    return reply("stopped", None)
        reply("done", None)
    except ValueError as error:
        reply("failed", str(error))
    except MemoryError:
        reply("failed", "The job ran out of memory. Try a smaller input.")
    except Exception as error:
        traceback.print_exc()
        name = type(error).__name__
        reply("failed", f"The job failed ({name}); the server's log has the details.")


def _listen(inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(sys.stdin.buffer))
    except EOFError:
        pass  # the server has gone
    except Exception:
        traceback.print_exc()
    os._exit(1)


if __name__ == "__main__":
    main()
