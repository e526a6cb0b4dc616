"""Delimited text, however it was saved, as a grid of strings indexed by line number."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

MAX_TEXT_BYTES = 500_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_DELIMITERS = ("\t", ";", "::", "|", ",", " ")  # in a tie, the one least likely inside a cell
_ONE_CHARACTER = "\x1f"  # stands in for "::", as the fast parser takes no longer delimiter
_SAMPLE_LINES = 200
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
    def read(cls, content: bytes, name: str, encoding: str | None = None) -> "DelimitedText":
        if len(content) > MAX_TEXT_BYTES:
            raise ValueError(f"{name} is over the limit of {MAX_TEXT_BYTES // 10**6} MB")
        text, used, mark = decode(content, name, encoding)
        notices: tuple[str, ...] = ()
        if encoding is None and not used.startswith("utf"):
            notices = (
                f"The text is not Unicode and is read as {used}; if names look wrong, give its "
                "encoding.",
            )
        sample = [
            line
            for line in re.split(r"\r\n|\r|\n", text[:2_000_000])[:_SAMPLE_LINES]
            if line.strip()
        ]
        if not sample:
            raise ValueError(f"{name} is empty")
        return cls(name, text, used, mark, *_find_delimiter(sample), notices)

    def chunks(self) -> Iterator[pd.DataFrame]:
        """Every row, blank ones too, with cells exactly as written."""
        source, first_line, quoted = self.text.encode().rstrip(b"\x1a"), 1, '"' in self.text
        separator = {"::": _ONE_CHARACTER, " ": r"\s+"}.get(self.delimiter, self.delimiter)
        reader = pd.read_csv(
            io.BytesIO(source.replace(b"::", b"\x1f") if self.delimiter == "::" else source),
            sep=separator,
            header=None,
            names=range(self.width + 1),  # a spare column shows up rows that are too long
            index_col=False,
            dtype=str,
            na_filter=False,
            skip_blank_lines=False,
            quoting=csv.QUOTE_NONE if self.delimiter == "::" else csv.QUOTE_MINIMAL,
            chunksize=2_000_000 // self.width + 50,
        )
        while (chunk := self._next_chunk(reader)) is not None:
            heights = pd.Series(1, index=chunk.index)
            for column in chunk.columns if quoted else ():
                heights += chunk[column].str.count(r"\r\n|\r|\n")
            chunk.index = first_line + heights.cumsum() - heights
            first_line += int(heights.sum())
            if (overlong := chunk.pop(self.width).str.strip() != "").any():
                raise ValueError(
                    f"{self.name}, line {overlong.idxmax()}: more than {self.width} cells"
                )
            yield chunk

    def _next_chunk(self, reader: Iterator[pd.DataFrame]) -> pd.DataFrame | None:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", pd.errors.ParserWarning)
                return next(reader, None)
        except pd.errors.ParserError as error:
            if found := re.search(r"in line (\d+)", str(error)):
                raise ValueError(
                    f"{self.name}, line {found[1]}: more than {self.width} cells"
                ) from error
            if found := re.search(r"inside string starting at row (\d+)", str(error)):
                raise ValueError(
                    f"{self.name}, line {int(found[1]) + 1}: a quote is never closed"
                ) from error
            raise ValueError(f"{self.name} cannot be read as a table: {error}") from error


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


def _find_delimiter(lines: list[str]) -> tuple[str, int]:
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
        return weight * (len(rows) + even + 2 * sum(with_numbers) - cut_quotes / 2)

    best = max(_DELIMITERS, key=merit)
    if not merit(best):
        return ",", 1
    widths = [len(row) for row in split(best)]
    usual = Counter(widths).most_common(1)[0][0]
    # Only the header may be wider than the usual row; in a later row, that is a stray cell.
    return best, next(width for width in widths if width >= usual)


def as_spreadsheet_text(cells: pd.Series) -> pd.Series:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = cells.str.match(r"\s*[=+\-@]\s*[^\s\-]|\s*[=+\-@]-+[^\-]")
    number = cells.str.fullmatch(r"\s*[+\-][$€£]?[\d.,' ]+(?:[eE][+\-]?\d+)?\s*[%€]?\s*")
    return cells.mask(risky & ~number, "'" + cells)
