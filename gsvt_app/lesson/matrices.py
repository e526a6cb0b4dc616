"""Matrices drawn as pictures, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gsvt_core.checks import Array

from .charts import Spec, numbers
from .colouring import matrix_url

_READABLE_CELLS = 2000  # up to this many, pointing at a cell gives its value


@dataclass(frozen=True, eq=False)
class MatrixPicture:
    title: str
    matrix: Array  # NaN is drawn as a hole
    note: str = ""
    paint: str = ""  # what painting on it does, if anything
    grey: bool = False  # a photograph from 0 to 1; otherwise blue is negative and orange positive


@dataclass(frozen=True, eq=False)
class Matrices:
    """On one colour scale, from −`reach` to `reach`, so that shrinkage shows as paleness."""

    pictures: Sequence[MatrixPicture]
    reach: float
    alt: str = ""  # what they show, for a screen reader
    side: int = 200
    columns: int | None = None  # by default, all lie in one row
    kind: ClassVar[str] = "matrices"

    def to_dict(self) -> Spec:
        described = [
            {
                "title": picture.title,
                "note": picture.note,
                "paint": picture.paint,
                "url": matrix_url(picture.matrix, self.reach, picture.grey),
                "values": numbers(np.round(picture.matrix, 2))
                if picture.matrix.size <= _READABLE_CELLS
                else None,
            }
            for picture in self.pictures
        ]
        layout = {"side": self.side, "columns": self.columns or len(described)}
        shape = self.pictures[0].matrix.shape
        return {"pictures": described, "shape": shape, "alt": self.alt, **layout}
