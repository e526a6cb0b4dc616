"""Tables with gaps, which are written back in the form they came in."""

from .base import Table, listing
from .reading import SUFFIXES, read_table

__all__ = ["SUFFIXES", "Table", "listing", "read_table"]
