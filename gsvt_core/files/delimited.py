"""Delimited text, however it was saved, as a grid of strings indexed by line number."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np
import pandas as pd

from .numbers import is_gap, parse_numbers, tidy, without_marks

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
_ONE_CHARACTER = "\x1f"  # stands in for "::", as the fast parser takes no longer delimiter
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
        rows: list[list[str]] = []
        firsts, lasts, widest = [], [], self.width
        if self.text.count("\n") + self.text.count("\r") > 2 * MAX_GRID_CELLS:
            raise ValueError(f"{self.name} has more than the limit of {MAX_GRID_CELLS:,} lines")
        for first, last, row in self._records():
            if len(row) > widest and row[0].startswith("#"):  # a comment's commas part no cells
                row = [*row[: widest - 1], self.delimiter.join(row[widest - 1 :])]
            elif len(row) > widest and "".join(row[widest:]).strip():
                raise ValueError(f"{self.name}, line {first}: more than {widest} cells")
            if any(row):
                if (len(rows) + 1) * widest > MAX_GRID_CELLS:
                    raise too_many_cells(self.name)
                rows.append(row[:widest] + [""] * (widest - len(row)))
                firsts.append(first)
                lasts.append(last)
        return pd.DataFrame(np.array(rows, object).reshape(-1, widest), firsts, dtype=object), lasts

    def _records(self) -> Iterator[tuple[int, int, list[str]]]:
        """(first line, last line, cells), in time linear in the width, as pandas's is not."""
        lines: Iterator[str] = io.StringIO(self.text.rstrip("\x1a"), newline="")
        if self.delimiter == "::":
            yield from ((n, n, line.rstrip("\r\n").split("::")) for n, line in enumerate(lines, 1))
            return
        if spaces := self.delimiter == " ":
            lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
        # One more line, which only a quote that is never closed can swallow.
        reader = csv.reader(chain(lines, ["\n"]), delimiter=self.delimiter, skipinitialspace=spaces)
        record: tuple[int, int, list[str]] = 0, 0, []
        try:
            for row in reader:
                yield record
                record = record[1] + 1, reader.line_num, row
        except csv.Error:
            record = record[1] + 1, 0, ["a cell without end"]
        if record[2]:
            raise ValueError(f"{self.name}, line {record[0]}: a quote is never closed")

    def chunks(self) -> Iterator[pd.DataFrame]:
        """Every row of a long and narrow file, blank ones too, with cells exactly as written."""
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
