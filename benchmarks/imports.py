"""How long `import gsvt_core` takes beside `import numpy`, each in a fresh interpreter."""

import subprocess
import sys
from statistics import median

ROUNDS = 15


def seconds_to_import(module):
    script = f"from time import perf_counter as now; t = now(); import {module}; print(now() - t)"
    return float(subprocess.check_output([sys.executable, "-c", script]))


if __name__ == "__main__":
    # The two take turns, so that other work on the machine slows both alike.
    pairs = [(seconds_to_import("numpy"), seconds_to_import("gsvt_core")) for _ in range(ROUNDS)]
    numpy, ours = map(median, zip(*pairs, strict=True))
    print(f"numpy {1000 * numpy:.0f} ms, gsvt_core {1000 * ours:.0f} ms: {ours / numpy:.2f} times")
