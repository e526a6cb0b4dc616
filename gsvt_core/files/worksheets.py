"""One sheet's XML, read cell by cell and edited in place, so that cost follows what is written."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from xml.parsers import expat
from xml.sax.saxutils import escape

import numpy as np
from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from ..checks import Array

Place = tuple[int, int]  # row and column, both from 1
_START_TAG = re.compile(rb"""<((?:\w+:)?)\w+((?:\s+[\w:]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*(/?)>""")
_STYLE = re.compile(rb"""\ss=["']\d+["']""")
_SPANS = re.compile(rb"""\sspans=["'][^"']*["']""")
_FORMULA_RESULT = re.compile(
    rb"(</(?:\w+:)?f>|<(?:\w+:)?f(?:\s[^<>]*)?/>)\s*<(?:\w+:)?v>[^<]*</(?:\w+:)?v>"
)
_column_number = cache(column_index_from_string)


def new_parser() -> "expat.XMLParserType":
    def refuse(*_: object) -> None:
        raise ValueError("it declares XML entities, which no spreadsheet writes")

    parser = expat.ParserCreate()
    parser.buffer_text, parser.StartDoctypeDeclHandler = True, refuse
    return parser


@cache
def local_name(tag: str) -> str:
    return tag.rpartition(":")[2]


def without_results(xml: bytes) -> bytes:
    """A formula's stored result would be out of date once a cell that it reads is filled."""
    return _FORMULA_RESULT.sub(rb"\1", xml)


class Worksheet:
    """`rows`, `columns`, `texts` and `is_number` describe the cells that hold a value."""

    def __init__(
        self,
        xml: bytes,
        strings: Sequence[str],
        dates: Mapping[str, Callable[[float], object]],
        most_cells: int,
    ) -> None:
        """`dates` converts a number, for each style that shows it as a date."""
        self.xml = xml
        self.rows: list[int] = []
        self.columns: list[int] = []
        self.texts: list[str] = []
        self.is_number: list[bool] = []
        self._formulas: set[Place] = set()
        self._ranges: list[tuple[int, ...]] = []  # merged, or written by an array formula
        self._row_offsets: dict[int, int] = {}
        self._scan(strings, dates, most_cells)

    def count_numbers(self) -> int:
        return sum(
            number or bool(re.fullmatch(r"\s*-?[\d.,]+\s*", text))
            for number, text in zip(self.is_number, self.texts, strict=True)
        )

    def writable(self, rows: Array, columns: Array) -> Array:
        """Over these sorted rows and columns: neither a formula nor merged into another."""
        # Each range marks its four corners, and running sums spread the marks over it.
        marks = np.zeros((len(rows) + 1, len(columns) + 1), np.int32)

        def mark(ranges: Array, weight: int) -> None:
            across = (
                np.searchsorted(columns, ranges[:, 0]),
                np.searchsorted(columns, ranges[:, 2] + 1),
            )
            down = np.searchsorted(rows, ranges[:, 1]), np.searchsorted(rows, ranges[:, 3] + 1)
            for i, j in np.ndindex(2, 2):
                np.add.at(marks, (down[i], across[j]), weight * (-1) ** (i + j))

        ranges = np.array(self._ranges, int).reshape(-1, 4)
        mark(ranges, 1)
        mark(ranges[:, [0, 1, 0, 1]], -1)
        mark(np.array(list(self._formulas), int).reshape(-1, 2)[:, [1, 0, 1, 0]], 1)
        return marks.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] == 0

    def with_values(self, values: Mapping[Place, float | str]) -> bytes:
        """The XML with these cells set. Each must lie in a row that holds something."""
        by_row: dict[int, dict[int, float | str]] = defaultdict(dict)
        for (row, column), value in values.items():
            by_row[row][column] = value
        pieces, copied = [], 0
        for row in sorted(by_row, key=self._row_offsets.__getitem__):
            start = self._row_offsets[row]
            rewritten, end = self._rewrite_row(row, start, by_row[row])
            pieces += [self.xml[copied:start], rewritten]
            copied = end
        return b"".join([*pieces, self.xml[copied:]])

    def _rewrite_row(
        self, row: int, start: int, values: dict[int, float | str]
    ) -> tuple[bytes, int]:
        """(the row up to its last cell, where that ended)."""
        opening = _START_TAG.match(self.xml, start)
        assert opening
        prefix, position, column, cells = opening[1], opening.end(), 0, {}
        limit = self.xml.index(b"</%brow" % prefix, position)
        for cell in _cell_pattern(prefix).finditer(self.xml, position, limit):
            named = re.search(rb"""\sr=["']([A-Za-z]+)""", cell[1])
            column = _column_number(named[1].decode()) if named else column + 1
            style = _STYLE.search(cell[1])
            cells[column], position = (cell[0], style[0] if style else b"", bool(named)), cell.end()
        written = []
        for column in sorted(cells.keys() | values.keys()):
            xml, style_attribute, has_address = cells.get(column, (b"", b"", False))
            address = b' r="%b%d"' % (get_column_letter(column).encode(), row)
            if column in values:
                xml = _cell_xml(prefix, address + style_attribute, values[column])
            elif not has_address:
                xml = xml[: len(prefix) + 2] + address + xml[len(prefix) + 2 :]
            written.append(xml)
        return _SPANS.sub(b"", opening[0]) + b"".join(written), position

    def _scan(
        self, strings: Sequence[str], dates: Mapping[str, Callable[[float], object]], most: int
    ) -> None:
        parser, row, column, phonetic = new_parser(), 0, 0, False
        cell: dict[str, str] = {}
        parts: list[str] = []

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column, cell, phonetic
            name = local_name(tag)
            if name == "c":
                cell, address = attributes, attributes.get("r")
                column = _column_number(address.rstrip("0123456789")) if address else column + 1
                parts.clear()
            elif name == "v" or (name == "t" and not phonetic):
                parser.CharacterDataHandler = parts.append
            elif name == "row":
                row, column = int(float(attributes.get("r", row + 1))), 0
                self._row_offsets[row] = parser.CurrentByteIndex
            elif name == "f" and cell:
                self._formulas.add((row, column))
                if attributes.get("t") in ("array", "dataTable") and "ref" in attributes:
                    self._ranges.append(_bounds(attributes["ref"]))
            elif name == "mergeCell":
                self._ranges.append(_bounds(attributes["ref"]))
            phonetic = phonetic or name == "rPh"

        def end(tag: str) -> None:
            nonlocal cell, phonetic
            if (name := local_name(tag)) != "c":
                parser.CharacterDataHandler, phonetic = None, phonetic and name != "rPh"
                return
            if parts:
                text, kind = "".join(parts), cell.get("t", "n")
                if kind == "s":
                    text = strings[int(text)]
                elif kind == "b":
                    text = str(text.strip() in ("1", "true"))
                elif kind == "n" and cell.get("s", "0") in dates:
                    text, kind = str(dates[cell.get("s", "0")](float(text))), "d"
                elif kind == "n" and not text.isdecimal() and math.isfinite(value := float(text)):
                    text = repr(value).removesuffix(
                        ".0"
                    )  # 0.1, where Excel stores 0.10000000000000001
                self.rows.append(row)
                self.columns.append(column)
                self.texts.append(text)
                self.is_number.append(kind == "n")
                if len(self.texts) > most:
                    raise OverflowError
            cell = {}

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.Parse(self.xml, True)


def _bounds(reference: str) -> tuple[int, ...]:
    """Left, top, right and bottom. Whole columns, as in C:Z, name no row."""
    whole = (1, 1, 2**14, 2**20)
    return tuple(
        given or side for given, side in zip(range_boundaries(reference), whole, strict=True)
    )


@cache
def _cell_pattern(prefix: bytes) -> "re.Pattern[bytes]":
    return re.compile(rb"<%bc((?:\s[^<>]*?)?)(?:/>|>.*?</%bc\s*>)" % (prefix, prefix), re.DOTALL)


def _cell_xml(prefix: bytes, attributes: bytes, value: float | str) -> bytes:
    form = (
        '<~c{} t="inlineStr"><~is><~t>{}</~t></~is></~c>'
        if isinstance(value, str)
        else "<~c{}><~v>{}</~v></~c>"
    )
    text = escape(value) if isinstance(value, str) else repr(value).removesuffix(".0")
    return form.replace("~", prefix.decode()).format(attributes.decode(), text).encode()
