"""SciPy's modules and psutil, each imported when it is first used.

The lesson runs in a browser with NumPy alone, so a module that it needs takes the others from here.
"""

import sys
from functools import cache
from importlib import import_module
from typing import Any


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        # It is kept, because a solver on a small matrix asks for it at every iteration.
        vars(self)[attribute] = found = getattr(import_module(self._name), attribute)
        return found


fft: Any = _Module("scipy.fft")
linalg: Any = _Module("scipy.linalg")
ndimage: Any = _Module("scipy.ndimage")
optimize: Any = _Module("scipy.optimize")
psutil: Any = _Module("psutil")
sparse: Any = _Module("scipy.sparse")
special: Any = _Module("scipy.special")


@cache
def has_scipy() -> bool:
    """Ask this only to choose a quicker way to the same numbers, never a different method."""
    try:
        import_module("scipy")
    except ImportError:
        return False
    return True


def is_sparse(matrix: object) -> bool:
    """Nothing can be a sparse matrix until SciPy has been imported, so this never imports it."""
    return "scipy.sparse" in sys.modules and sparse.issparse(matrix)
