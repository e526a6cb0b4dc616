"""Generalized singular value thresholding (Lu, Zhu, Xu, Yan and Lin, AAAI 2015)."""

from .completion import CompletionWarning, Fit, complete
from .inpainting import inpaint
from .penalties import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp, Penalty
from .robust import robust_pca
from .thresholding import gsvt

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
    "inpaint",
    "robust_pca",
]
