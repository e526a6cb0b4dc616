"""The data sheet of an xlsx workbook. Saving changes its filled cells and nothing of the rest."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import PurePosixPath
from xml.parsers.expat import ExpatError

import numpy as np
import pandas as pd
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from .archives import Archive
from .delimited import MAX_GRID_CELLS, too_many_cells
from .numbers import settle_decimal_mark, tidy, without_marks
from .worksheets import Place, Worksheet, local_name, new_parser, without_results

_MAX_UNPACKED_BYTES = 150_000_000
_MOST_ELEMENTS = 3 * MAX_GRID_CELLS  # a cell of text takes three
_BOOK = PurePosixPath("xl/workbook.xml")
_AFTER_CALCULATION = re.compile(  # where the schema wants <calcPr>, if there is none
    rb"<(?:(\w+:)?(?:oleSize|customWorkbookViews|pivotCaches|smartTag\w+|webPublish\w+"
    rb"|fileRecoveryPr|extLst)\b|/(\w+:)?workbook>)"
)


class Workbook:
    """The sheet with the most numbers, as a grid of strings without its empty rows and columns.

    `cells` is labelled by row number and by column from 0. True numbers are written with the same
    decimal mark as any that were typed as text.
    """

    def __init__(self, content: bytes, name: str, decimal: str | None) -> None:
        self._archive = Archive(content, name, _MAX_UNPACKED_BYTES)
        self._elements_left = _MOST_ELEMENTS
        try:
            self._find_sheet()
        except OverflowError as error:
            raise too_many_cells(name) from error
        except (ExpatError, ValueError, LookupError, TypeError) as error:
            raise ValueError(f"{name} is not a readable xlsx workbook: {error}") from error
        sheet = self.sheet
        rows, down = np.unique(np.array(sheet.rows or [1]), return_inverse=True)
        columns, across = np.unique(np.array(sheet.columns or [1]), return_inverse=True)
        if len(rows) * len(columns) > MAX_GRID_CELLS:
            raise too_many_cells(name)

        texts, numbers = pd.Series(sheet.texts, sheet.rows, str), np.array(sheet.is_number, bool)
        typed = without_marks(tidy(texts[~numbers]))
        self.decimal, doubts = settle_decimal_mark(decimal, typed, "", name)
        self.notices = list(doubts)
        if len(self._sheet_paths) > 1:
            self.notices.append(f"Only the sheet {self._title!r} is used.")
        grid = np.full((len(rows), len(columns)), "", object)
        if sheet.texts:
            marked = texts.str.replace(".", self.decimal, regex=False)
            grid[down, across] = np.where(numbers, marked, texts)
        self.cells = pd.DataFrame(grid, rows, columns - 1, object)

    def with_values(self, values: Mapping[Place, float | str]) -> bytes:
        with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as copy:
            for path in self._archive.entries:
                if path == self._path:
                    content = self.sheet.with_values(values)
                else:
                    content = self._archive.read(path)
                if values and path in self._sheet_paths:
                    content = without_results(content)
                elif values and path == _BOOK:
                    content = _recalculating(content)
                copy.writestr(str(path), content)
        return file.getvalue()

    def _find_sheet(self) -> None:
        links = {
            link["Id"]: (link["Type"].rpartition("/")[2], _resolved(link["Target"]))
            for _, tag, link in self._elements(PurePosixPath("xl/_rels/workbook.xml.rels"))
            if tag == "Relationship"
        }
        parts, epoch, sheets = dict(links.values()), WINDOWS_EPOCH, {}
        for _, tag, attributes in self._elements(_BOOK):
            if tag == "workbookPr" and attributes.get("date1904") in ("1", "true"):
                epoch = MAC_EPOCH
            elif tag == "sheet" and "id" in attributes:
                kind, path = links[attributes["id"]]
                if kind == "worksheet":
                    sheets[path] = attributes["name"]
        if not sheets:
            raise ValueError("it has no worksheet")
        strings = self._strings(parts["sharedStrings"]) if "sharedStrings" in parts else []
        dates = self._date_styles(parts["styles"], epoch) if "styles" in parts else {}
        self._sheet_paths, most = set(sheets), -1
        for path, title in sheets.items():
            sheet = Worksheet(self._xml(path), strings, dates, MAX_GRID_CELLS)
            if (count := sheet.count_numbers()) > most:
                self.sheet, self._path, self._title, most = sheet, path, title, count

    def _xml(self, path: PurePosixPath) -> bytes:
        """In UTF-8, and counted, as parsing takes its time by the element."""
        xml = self._archive.read(path)
        if xml.startswith((b"\xff\xfe", b"\xfe\xff")):
            xml = re.sub(r"^<\?xml.*?\?>", "", xml.decode("utf-16")).encode()
        self._elements_left -= xml.count(b"<") - xml.count(b"</")
        if self._elements_left < 0:
            raise OverflowError
        return xml

    def _elements(self, path: PurePosixPath) -> list[tuple[str, str, dict[str, str]]]:
        """(parent, tag, attributes) for the few tags that matter outside a sheet."""
        parser, parents, found = new_parser(), [""], []

        def start(tag: str, attributes: dict[str, str]) -> None:
            if (name := local_name(tag)) in ("Relationship", "workbookPr", "sheet", "numFmt", "xf"):
                plain = {local_name(key): value for key, value in attributes.items()}
                found.append((parents[-1], name, plain))
            parents.append(name)

        parser.StartElementHandler, parser.EndElementHandler = start, lambda _: parents.pop()
        parser.Parse(self._xml(path), True)
        return found

    def _strings(self, path: PurePosixPath) -> list[str]:
        parser, strings, phonetic = new_parser(), [], False
        parts: list[str] = []

        def start(tag: str, _: object) -> None:
            nonlocal phonetic
            phonetic = phonetic or local_name(tag) == "rPh"
            if local_name(tag) == "t" and not phonetic:
                parser.CharacterDataHandler = parts.append

        def end(tag: str) -> None:
            nonlocal phonetic
            parser.CharacterDataHandler, phonetic = None, phonetic and local_name(tag) != "rPh"
            if local_name(tag) == "si":
                strings.append("".join(parts))
                parts.clear()

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.Parse(self._xml(path), True)
        return strings

    def _date_styles(
        self, path: PurePosixPath, epoch: object
    ) -> dict[str, Callable[[float], object]]:
        formats, styles = dict(BUILTIN_FORMATS), []
        for parent, tag, attributes in self._elements(path):
            if (parent, tag) == ("numFmts", "numFmt"):
                formats[int(attributes["numFmtId"])] = attributes["formatCode"]
            elif (parent, tag) == ("cellXfs", "xf"):
                styles.append(formats.get(int(attributes.get("numFmtId", 0)), "General"))
        return {
            str(number): partial(_as_date, epoch, is_timedelta_format(code))
            for number, code in enumerate(styles)
            if is_date_format(code)
        }


def _as_date(epoch: object, duration: bool, serial: float) -> object:
    try:
        return from_excel(serial, epoch, timedelta=duration)
    except (OverflowError, ValueError):
        return "#VALUE!"


def _resolved(target: str) -> PurePosixPath:
    return PurePosixPath(posixpath.normpath(posixpath.join("/xl", target)).lstrip("/"))


def _recalculating(book: bytes) -> bytes:
    """The workbook's XML, asking for every formula to be worked out when it is next opened."""
    book = re.sub(rb"""\sfullCalcOnLoad=["']\w*["']""", b"", book)
    book, found = re.subn(rb"<(?:\w+:)?calcPr\b", rb'\g<0> fullCalcOnLoad="1"', book)
    if found:
        return book
    return _AFTER_CALCULATION.sub(rb'<\1\2calcPr fullCalcOnLoad="1"/>\g<0>', book, count=1)
