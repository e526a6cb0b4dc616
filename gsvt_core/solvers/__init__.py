"""Solvers for problem (1). Each is a generator of `State`s."""

from .accelerated import accelerated_gpg
from .convex import alm, apgl
from .loop import Continuation, Stopping
from .nonconvex import gpg, irnn
from .robust import robust_alm
from .state import State, StopReason

__all__ = [
    "Continuation",
    "State",
    "StopReason",
    "Stopping",
    "accelerated_gpg",
    "alm",
    "apgl",
    "gpg",
    "irnn",
    "robust_alm",
]
