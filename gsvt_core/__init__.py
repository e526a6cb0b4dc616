"""Generalized singular value thresholding (Lu, Zhu, Xu, Yan and Lin, AAAI 2015)."""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .penalties import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp, Penalty
from .thresholding import gsvt, gsvt_factors, weighted_svt

__all__ = [
    "L1",
    "MCP",
    "SCAD",
    "CompletionWarning",
    "Fit",
    "Geman",
    "Laplace",
    "Logarithm",
    "Lp",
    "Penalty",
    "complete",
    "gsvt",
    "gsvt_factors",
    "inpaint",
    "robust_pca",
    "weighted_svt",
]

# These names are imported on first use, so that `import gsvt_core` costs little more than NumPy.
_HOMES = {
    "CompletionWarning": "fits",
    "Fit": "fits",
    "complete": "completion",
    "inpaint": "inpainting",
    "robust_pca": "robust",
}

if TYPE_CHECKING:
    from .completion import complete
    from .fits import CompletionWarning, Fit
    from .inpainting import inpaint
    from .robust import robust_pca
else:  # A type checker that saw `__getattr__` would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f".{_HOMES[name]}", __name__), name)
        if name.isidentifier() and find_spec(f".{name}", __name__):
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES, *_HOMES.values()})
