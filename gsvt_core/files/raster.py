"""An earlier address of `Picture`, which released programs still use."""

from .pictures import Picture

__all__ = ["Picture"]
