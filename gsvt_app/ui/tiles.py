"""Matrices drawn as pictures, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gsvt_core.checks import Array

from .figure import Spec, numbers
from .previews import matrix_url

_READABLE_CELLS = 2000  # up to this many, pointing at a cell gives its value


@dataclass(frozen=True, eq=False)
class Tile:
    title: str
    matrix: Array  # NaN is drawn as a hole
    note: str = ""
    paint: str = ""  # what painting on it does, if anything
    grey: bool = False  # a photograph from 0 to 1; otherwise blue is negative and orange positive


@dataclass(frozen=True, eq=False)
class Tiles:
    """On one colour scale, from −`reach` to `reach`, so that shrinkage shows as paleness."""

    tiles: Sequence[Tile]
    reach: float
    side: int = 200
    columns: int | None = None  # by default, all lie in one row
    kind: ClassVar[str] = "tiles"

    def to_dict(self) -> Spec:
        described = [
            {
                "title": tile.title,
                "note": tile.note,
                "paint": tile.paint,
                "url": matrix_url(tile.matrix, self.reach, tile.grey),
                "values": numbers(np.round(tile.matrix, 2))
                if tile.matrix.size <= _READABLE_CELLS
                else None,
            }
            for tile in self.tiles
        ]
        layout = {"side": self.side, "columns": self.columns or len(described)}
        return {"tiles": described, "shape": self.tiles[0].matrix.shape, **layout}
