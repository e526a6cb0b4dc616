"""Penalties g on a singular value, and their scalar proximal operator, equation (5)."""

from .base import PENALTIES, Case, Jump, Parameter, Penalty
from .fixed_point import FixedPointTrace, algorithm1
from .formula import Formula
from .stationary import StationaryPoint
from .table1 import L1, MCP, SCAD, Geman, Laplace, Logarithm, Lp

__all__ = [
    "L1",
    "MCP",
    "PENALTIES",
    "SCAD",
    "Case",
    "FixedPointTrace",
    "Formula",
    "Geman",
    "Jump",
    "Laplace",
    "Logarithm",
    "Lp",
    "Parameter",
    "Penalty",
    "StationaryPoint",
    "algorithm1",
]
