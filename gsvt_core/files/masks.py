"""An earlier address of `read_mask`, which released scripts still use."""

from .pictures import read_mask

__all__ = ["read_mask"]
