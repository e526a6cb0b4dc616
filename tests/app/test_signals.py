"""`gsvt reproduce` when it, or one of its workers, is killed."""

import signal
import subprocess
import sys

import psutil
import pytest
from serving import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("victim", "sent", "status", "lines"),
    [("command", "SIGTERM", 143, 0), ("worker", "SIGKILL", 2, 1), ("command", "SIGKILL", -9, None)],
)
def test_no_child_is_left(victim, sent, status, lines, tmp_path):
    arguments = ["reproduce", "phase", "--trials", "50", "--workers", "2", "-o", tmp_path]
    command = psutil.Popen([sys.executable, "-m", "gsvt_app", *arguments], stderr=subprocess.PIPE)
    try:
        wait_until((tmp_path / "phase.trials.jsonl").exists)
        children = command.children(recursive=True)
        workers = [child for child in children if "LokyProcess" in " ".join(child.cmdline())]
        assert len(workers) == 2
        (command if victim == "command" else workers[0]).send_signal(getattr(signal, sent))
        errors = command.communicate(timeout=60)[1].decode().splitlines()
    finally:
        if command.poll() is None:
            command.kill()
    assert command.returncode == status and lines in (None, len(errors)), errors
    wait_until(lambda: all(map(is_gone, children)))
