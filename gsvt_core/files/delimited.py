"""Delimited text, however it was saved, as a grid of strings indexed by line number."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd

from .numbers import is_gap, parse_numbers, tidy, without_marks

Record = tuple[int, int, list[str]]  # its first line, its last line and its cells

MAX_TEXT_BYTES = 500_000_000
MAX_CELLS = 2_000_000  # of numbers and gaps
MAX_GRID_CELLS = 2 * MAX_CELLS  # with the header, labels and text beside them
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DELIMITERS = ("\t", ";", "::", "|", ",", " ")  # in a tie, the one least likely inside a cell
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_CHUNK_CELLS = 500_000  # No more cells than this are Python strings at once, to bound the memory.
_SAMPLE_LINES = 200  # from which the delimiter is detected
_NUMBER_LIKE = re.compile(r'[\s"]*[+\-−]?\d+(?:[.,]\d+)?(?:[eE][+\-]?\d+)?[\s"]*')


@dataclass(frozen=True, eq=False)
class DelimitedText:
    name: str
    text: str
    encoding: str
    mark: bytes  # the byte-order mark, if any
    delimiter: str
    width: int
    notices: tuple[str, ...]

    @classmethod
    def read(
        cls, content: bytes, name: str, encoding: str | None = None, delimiter: str | None = None
    ) -> "DelimitedText":
        if len(content) > MAX_TEXT_BYTES:
            raise ValueError(f"{name} is over the limit of {MAX_TEXT_BYTES // 10**6} MB")
        text, used, mark = decode(content, name, encoding)
        notices: tuple[str, ...] = ()
        if encoding is None and not used.startswith("utf"):
            notices = (
                f"The text is not Unicode and is read as {used}; if names look wrong, give its "
                "encoding.",
            )
        if not (sample := _sample(text)):
            raise ValueError(f"{name} is empty")
        return cls(name, text, used, mark, *_find_delimiter(sample, _named(delimiter)), notices)

    def grid(self) -> tuple[pd.DataFrame, list[int]]:
        """(the rows that are not blank, with cells as written; the last line of each)."""
        if self.text.count("\n") + self.text.count("\r") > 2 * MAX_GRID_CELLS:
            raise ValueError(f"{self.name} has more than the limit of {MAX_GRID_CELLS:,} lines")
        rows = self._rows()
        grid, lasts = self._take(rows, MAX_GRID_CELLS)
        if next(rows, None):
            raise too_many_cells(self.name)
        return grid, lasts

    def chunks(self) -> Iterator[pd.DataFrame]:
        """Yield the same rows a part at a time, for a file of any length."""
        rows = self._rows()
        while len(chunk := self._take(rows, _CHUNK_CELLS)[0]):
            yield chunk.astype(str)

    def _take(self, rows: Iterator[Record], most_cells: int) -> tuple[pd.DataFrame, list[int]]:
        cells, firsts, lasts = [], [], []
        for first, last, row in islice(rows, most_cells // self.width):
            cells += row
            firsts.append(first)
            lasts.append(last)
        block = np.array(cells, object).reshape(-1, self.width)
        return pd.DataFrame(block, firsts, dtype=object), lasts

    def _rows(self) -> Iterator[Record]:
        """Yield the records that are not blank, each with as many cells as the table is wide."""
        width = self.width
        for first, last, row in self._records():
            if len(row) > width and row[0].startswith("#"):  # a comment's commas part no cells
                row = [*row[: width - 1], self.delimiter.join(row[width - 1 :])]
            elif len(row) > width and "".join(row[width:]).strip():
                raise ValueError(f"{self.name}, line {first}: more than {width} cells")
            if any(row):
                yield first, last, row[:width] + [""] * (width - len(row))

    def _records(self) -> Iterator[Record]:
        """Split the text into cells. pandas is not used, because it is slow on very wide files."""
        # The text is read from bytes, because StringIO would copy it at four bytes a character.
        content = io.BytesIO(self.text.rstrip("\x1a").encode())
        lines: Iterator[str] = io.TextIOWrapper(content, "utf-8", newline="")
        if self.delimiter == "::":
            yield from ((n, n, line.rstrip("\r\n").split("::")) for n, line in enumerate(lines, 1))
            return
        if spaces := self.delimiter == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        # One cell, such as a review, can be longer than the csv module allows by default.
        csv.field_size_limit(max(csv.field_size_limit(), len(self.text)))
        # One more line, which only a quote that is never closed can swallow.
        reader = csv.reader(chain(lines, ["\n"]), delimiter=self.delimiter, skipinitialspace=spaces)
        record: Record = 0, 0, []
        for row in reader:
            yield record
            record = record[1] + 1, reader.line_num, row
        if record[2]:
            raise ValueError(f"{self.name}, line {record[0]}: a quote is never closed")


def too_many_cells(name: str) -> ValueError:
    return ValueError(
        f"{name} has more than the limit of {MAX_CELLS:,} cells of data, or {MAX_GRID_CELLS:,} "
        "with its text"
    )


def _sample(text: str) -> list[str]:
    """The first lines that are not blank, each whole unless no table could be so wide."""
    lines: list[str] = []
    size = 0
    for found in islice(re.finditer(r"[^\r\n]{1,16000000}", text), 50 * _SAMPLE_LINES):
        if found[0].startswith("#") and all(line.startswith("#") for line in lines):
            lines = [found[0]]  # of the opening comments only the last, which may be a header
        elif found[0].strip():
            lines.append(found[0])
            size += len(found[0])
        if len(lines) == _SAMPLE_LINES or (size > 500_000 and len(lines) > 2) or size > 16e6:
            break
    return lines


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, str, bytes]:
    """(text, encoding, byte-order mark). A guessed code page writes back the same bytes."""
    mark = next((mark for mark in _MARKS if content.startswith(mark)), b"")
    head = content[:2000]
    if mark or encoding:
        candidates = [_MARKS.get(mark) or str(encoding)]
    elif head.count(0) > len(head) // 4:
        candidates = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    else:
        candidates = ["utf-8", "cp1252", "latin-1"]
    for candidate in candidates:
        try:
            text = content[len(mark) :].decode(candidate)
        except UnicodeError:
            continue
        except LookupError as error:
            raise ValueError(f"encoding must be a name such as cp1251, got {encoding!r}") from error
        if not re.search("[\0-\x08]", text[:10_000]):
            return text, candidate, mark
    raise ValueError(f"{name} is not a text file" + (f" in {encoding}" if encoding else ""))


def _named(delimiter: str | None) -> str | None:
    meant = _NAMES.get(delimiter or "", delimiter)
    if meant is not None and meant != "::" and (len(meant) != 1 or meant in '"\r\n'):
        raise ValueError(
            f"delimiter must be one character, '::', 'tab' or 'space', got {delimiter!r}"
        )
    return meant


def _find_delimiter(lines: list[str], given: str | None) -> tuple[str, int]:
    """(the delimiter that gives the most even rows with numbers in them, the cells in a row)."""

    def split(delimiter: str) -> list[list[str]]:
        if delimiter in ("::", " "):
            rows = [line.split(delimiter.strip() or None) for line in lines]
        else:
            try:
                rows = list(csv.reader(lines, delimiter=delimiter))
            except csv.Error:
                rows = []
        return [row for row in rows if len(row) > 1]

    def merit(delimiter: str) -> float:
        rows = split(delimiter)
        if 2 * len(rows) < len(lines) - 5 or not rows:
            return 0
        usual, even = Counter(map(len, rows)).most_common(1)[0]
        with_numbers = [any(map(_NUMBER_LIKE.fullmatch, row)) for row in rows]
        cut_quotes = sum(any(cell.count('"') % 2 for cell in row) for row in rows)
        # Only the true delimiter parts the header as it does the rows.
        headed = any(len(row) == usual > 2 for row in rows[: [*with_numbers, True].index(True)])
        # A comma may be a decimal mark, and any prose holds spaces.
        weight = {",": 0.9, " ": 0.3}.get(delimiter, 1) * (1.2 if headed else 1)
        # Nobody puts the same tabs in every line by accident.
        weight *= 2 if delimiter == "\t" and even >= 0.9 * len(lines) and any(with_numbers) else 1
        return weight * (len(rows) + even + 2 * sum(with_numbers) - cut_quotes / 2)

    best = given or max(_DELIMITERS, key=merit)
    if not (split(best) if given else merit(best)):
        return given or ",", 1
    widths = [len(row) for row in split(best) if not row[0].startswith("#")] or [
        len(split(best)[0])
    ]
    usual = Counter(widths).most_common(1)[0][0]
    # Only the header may be wider than the usual row; in a later row, that is a stray cell.
    return best, next(width for width in widths if width >= usual)


def as_spreadsheet_text(cells: pd.Series) -> pd.Series:
    """Put an apostrophe before text that a spreadsheet would run as a formula; no number."""
    risky = cells.str.match(r"\s*[=+\-@]") & ~cells.str.fullmatch(r"\s*(?:[=+@]|-+)\s*")
    bare = without_marks(tidy(cells[risky]))
    risky[risky] = (
        parse_numbers(bare, ".").isna() & parse_numbers(bare, ",").isna() & ~is_gap(bare)
    ).to_numpy()
    return cells.mask(risky, "'" + cells)
