"""What each cell of a grid of strings holds. Each spelling is looked at only once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...checks import Array
from ..numbers import is_gap, is_marked_gap, parse_numbers, settle_decimal_mark, tidy, without_marks


@dataclass(frozen=True, eq=False)
class Cells:
    lines: Array
    codes: Array  # (rows, columns): the index of each cell's spelling
    written: pd.Series  # each spelling, as it is in the file
    spellings: pd.Series  # and tidied
    numbers: Array  # NaN for whatever is not a number
    gap: Array
    decimal: str
    notices: tuple[str, ...]

    @classmethod
    def read(
        cls,
        grid: pd.DataFrame,
        name: str,
        delimiter: str,
        decimal: str | None,
        missing: Sequence[str] = (),
    ) -> "Cells":
        """`missing` are further spellings of a gap; a number among them matches however written."""
        codes, distinct = pd.factorize(grid.to_numpy().ravel())
        first_seen = np.searchsorted(np.maximum.accumulate(codes), np.arange(len(distinct)))
        lines = grid.index.to_numpy()
        written = pd.Series(distinct, lines[first_seen // grid.shape[1]], str)
        spellings, declared = tidy(written), tidy(pd.Series(missing, dtype=str))
        gap = (is_gap(spellings) | spellings.str.lower().isin(declared.str.lower())).to_numpy()
        bare = without_marks(spellings)
        decimal, notices = settle_decimal_mark(decimal, bare[~gap], delimiter, name)
        numbers = parse_numbers(bare, decimal)
        gap = is_marked_gap(spellings, numbers, declared, decimal)
        codes = codes.astype(np.int32).reshape(grid.shape)
        return cls(
            lines,
            codes,
            written,
            spellings,
            np.where(gap, np.nan, numbers)[codes],
            gap[codes],
            decimal,
            notices,
        )

    @property
    def number(self) -> Array:
        return ~np.isnan(self.numbers)

    @property
    def text(self) -> Array:
        return np.isnan(self.numbers) & ~self.gap

    def matching(self, pattern: str) -> Array:
        return self.spellings.str.fullmatch(pattern).to_numpy(bool)[self.codes]

    def strings(self, rows: Array | int | slice, columns: Array | int | slice) -> Array:
        codes = self.codes[rows, columns]
        return self.spellings.take(np.ravel(codes)).to_numpy(object).reshape(np.shape(codes))[()]
