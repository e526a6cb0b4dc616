"""What the benchmarks share. They also use the tests' oracles and server."""

import multiprocessing
import os
import re
import sys
import time
from pathlib import Path

import numpy as np
import psutil

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def outside_data():
    if "GSVT_TEST_DATA" not in os.environ:
        print("Skipped: set GSVT_TEST_DATA; docs/benchmarks.md says what it holds.")
        sys.exit()
    return Path(os.environ["GSVT_TEST_DATA"])


def with_peak_memory(function, *arguments):
    """(result, peak resident GB) in a fresh process. Linux only."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measured, (function, arguments))


def _measured(function, arguments):
    result = function(*arguments)
    return result, peak_gigabytes("self")


def peak_gigabytes(pid):
    return (
        int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) * 1024 / 1e9
    )


def run_sections(*sections):
    """Those named on the command line, or all."""
    named = [section for section in sections if section.__name__ in sys.argv[1:]]
    for section in named or sections:
        print(f"\n## {section.__name__}", flush=True)
        before = psutil.cpu_times()
        section()
        spent = np.subtract(after := psutil.cpu_times(), before).sum()
        if (stolen := (getattr(after, "steal", 0) - getattr(before, "steal", 0)) / spent) > 0.02:
            print(f"This virtual machine lost {stolen:.0%} of its time to others. Measure again.")
