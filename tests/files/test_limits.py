"""Small files that describe huge things. Work must follow what is written, not what is claimed."""

import io
import struct
import threading
import time
import tracemalloc
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import PatternFill
from PIL import Image

from gsvt_app.server.decoding import in_turn
from gsvt_app.ui.previews import resized
from gsvt_core.files.pictures.codecs import count_pixels, read_picture
from gsvt_core.files.tables import read_table
from gsvt_core.ratings import read_ratings

METHODS = [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA]


@pytest.fixture
def peak():
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_is_unpacked_no_further_than_it_declares(method, peak):
    assert len(read_ratings(zipped({"r.csv": "a,b,1\nc,d,2\n"}, method))) == 2
    content = bytearray(zipped({"r.csv": bytes(8_000_000)}, method))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    tracemalloc.reset_peak()
    with pytest.raises(ValueError, match="larger than the 1,000 bytes it declares"):
        read_ratings(bytes(content))
    assert peak() < 6_000_000


def workbook(prepare=lambda book: None):
    book = openpyxl.Workbook()
    for row in [["a", "b", "c"], [1, 2, 3], [2, None, 6], [3, 6, 9]]:
        book.active.append(row)
    prepare(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(content, old, new, part="xl/worksheets/sheet1.xml"):
    members = unzipped(content)
    assert old in members[part]
    return zipped(members | {part: members[part].replace(old, new)})


def far_cells(book):
    for number in range(30):
        book.create_sheet(f"s{number}")["XFD1048576"] = "x"


def coloured_corner(book):
    book.active["XFD1048576"].fill = PatternFill("solid", fgColor="FF0000")


def after_cells(xml):
    return edited(workbook(), b"</sheetData>", b"</sheetData>" + xml)


SPRAWLING = {
    "far cells": lambda: workbook(far_cells),
    "coloured corner": lambda: workbook(coloured_corner),
    "merged": lambda: after_cells(b'<mergeCells><mergeCell ref="E1:XFD1048576"/></mergeCells>'),
    "linked": lambda: after_cells(b'<hyperlinks><hyperlink ref="E1:XFD1048576"/></hyperlinks>'),
}


@pytest.mark.parametrize("kind", SPRAWLING)
def test_a_sprawling_workbook_is_filled_and_the_rest_is_untouched(kind, peak):
    content = SPRAWLING[kind]()
    tracemalloc.reset_peak()
    table = read_table(content, "t.xlsx")
    before, after = unzipped(content), unzipped(table.encode(np.full((3, 3), 4.0)))
    assert table.values.shape == (3, 3) and peak() < 20_000_000
    sheet = "xl/worksheets/sheet1.xml"
    after[sheet] = after[sheet].replace(b'<c r="B3"><v>4</v></c>', b"")
    assert before[sheet] != unzipped(table.encode(np.full((3, 3), 4.0)))[sheet]
    assert [name for name in before if before[name] != after[name]] in ([], ["xl/workbook.xml"])


def test_entities_and_scattered_cells_are_refused_with_the_reason():
    entities = edited(workbook(), b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "aa">]><worksheet')
    with pytest.raises(ValueError, match="declares XML entities"):
        read_table(entities, "t.xlsx")
    diagonal = workbook(lambda book: [book.active.cell(n, n, 1) for n in range(5, 2100)])
    with pytest.raises(ValueError, match="limit of 2,000,000 cells"):
        read_table(diagonal, "t.xlsx")


def test_workbooks_as_other_programs_write_them():
    """Prefixed tags, no addresses, a date, a merged cell, and a formula's stored result."""

    def prepare(book):
        book.active.append([4, 8, "=A5*3", date(2020, 1, 2)])
        book.active.append([5, None, 15])
        book.active.merge_cells("A6:B6")

    content = edited(workbook(prepare), b"<v />", b"<v>12</v>")
    for old, new in [(b' r="C2"', b""), (b"<", b"<x:"), (b"<x:/", b"</x:"), (b"xmlns", b"xmlns:x")]:
        content = edited(content, old, new)
    table = read_table(content, "t.xlsx")
    assert table.values[:, 2].tolist() == [3, 6, 9, 12, 15]
    assert "Not filled, being formulas or merged cells: B6." in table.notices
    filled = io.BytesIO(table.encode(np.full((5, 3), 4.0)))
    rows = list(openpyxl.load_workbook(filled, data_only=True).active.values)
    assert rows[2][:3] == (2, 4, 6) and rows[4][2] is None and rows[4][3].year == 2020


def test_the_cell_limit_counts_data(monkeypatch):
    monkeypatch.setattr("gsvt_core.files.tables.grids.MAX_CELLS", 200)
    rows = "name,a,b\n\n" + "x,1.5,3\n\n" * 100
    assert read_table(rows.encode(), "t").values.size == 200
    with pytest.raises(ValueError, match="more than the limit"):
        read_table(f"{rows}y,1,2\n".encode(), "t")


def test_a_wide_file_is_a_table_but_not_ratings():
    row = ",".join(["1.5"] * 5000)
    content = f"{row}\n{row}\n,{row[4:]}\n".encode()
    table = read_table(content, "t")
    assert table.encode(np.full((3, 5000), 1.5)) == f"{row}\n".encode() * 3
    with pytest.raises(ValueError, match="5,000 columns, so it looks like a grid"):
        read_ratings(content)


def test_a_large_picture_is_decoded_and_shrunk_without_a_second_copy(peak):
    Image.new("RGB", (5000, 4000), (9, 99, 199)).save(file := io.BytesIO(), "JPEG")
    assert count_pixels(file.getvalue()) == 20_000_000
    small = resized(picture := read_picture(file.getvalue(), "p"), (1000, 800))
    assert peak() < 1.4 * picture.pixels.nbytes and np.all(small.pixels == picture.pixels[0, 0])
    with pytest.raises(ValueError, match="5000×4000: the limit is 12 megapixels"):
        read_picture(file.getvalue(), "p", max_pixels=12e6)


def test_however_many_visitors_upload_one_huge_picture_is_open_at_a_time():
    held = threading.Lock()

    def decode():
        assert held.acquire(blocking=False)
        time.sleep(0.01)
        ordinary = in_turn(12_000_000, lambda: "not kept waiting")
        held.release()
        return ordinary

    with ThreadPoolExecutor(8) as visitors:
        results = set(visitors.map(lambda _: in_turn(10**8, decode), range(8)))
    assert results == {"not kept waiting"}
