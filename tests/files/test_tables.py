import io
import zipfile

import numpy as np
import openpyxl
import pytest

from gsvt_core.files.tables import read_table
from gsvt_core.imputation import impute

CLEAN = "name,a,b,c\nZoë,1.5,0,1200.25\nBo,,2.25,7\nCy,-3,4,\nDi,2,1,8.5\n"
VALUES = np.array([[1.5, 0, 1200.25], [np.nan, 2.25, 7], [-3, 4, np.nan], [2, 1, 8.5]])
SAVED = {
    "clean": CLEAN.encode(),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "spaces": CLEAN.replace(",", ", ").encode(),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"').encode(),
    "title": ("Survey, spring\n\n" + CLEAN).encode(),
    "padded title": ("Year,2024,,\n,,,\n" + CLEAN).encode(),
    "footnote": (CLEAN + "\nSource: us\n").encode(),
    "units": CLEAN.replace("\nZ", "\n,m,kg,\nZ").encode(),
    "total": (CLEAN + "Total,0.5,7.25,1215.75\n").encode(),
    "no header": CLEAN.partition("\n")[2].encode(),
    "years": CLEAN.replace("a,b,c", "2001,2002,2005").encode(),
    "blank rows": CLEAN.replace("\nCy", "\n\n,,,\nCy").encode(),
    "short row": CLEAN.replace("4,\n", "4\n").encode(),
    "trailing commas": CLEAN.replace("\n", ",\n").encode(),
    "line break in a cell": CLEAN.replace("Bo", '"B\no, ""Jr"""').encode(),
    "gap words": CLEAN.replace(",,", ",N/A,").replace("4,\n", "4,?\n").encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them_come_back_in_the_same_form(form):
    table = read_table(SAVED[form], "t.csv")
    assert np.array_equal(table.values, VALUES, equal_nan=True) and table.row_names[0] == "Zoë"
    assert table.encode(table.values) == SAVED[form]
    filled = np.nan_to_num(VALUES, nan=6.5)
    assert np.array_equal(read_table(table.encode(filled), "t.csv").values, filled)


def test_only_the_gaps_change():
    table = read_table(b'"id";"x";"y"\r\n007;1,50;NA\r\n"008";2,0;3\r\n', "t.csv")
    assert (
        table.encode(np.full((2, 2), 2.25)) == b'"id";"x";"y"\r\n007;1,50;2,25\r\n"008";2,0;3\r\n'
    )


def test_formulas_stay_text():
    table = read_table(b"who,=a,b\n=1+1,-1,2\n@x,+3,\n-,1e-3,5\n", "t.csv")
    assert table.encode(np.ones((3, 2))) == b"who,'=a,b\n'=1+1,-1,2\n'@x,+3,1\n-,1e-3,5\n"


def test_workbook_keeps_its_sheets_styles_formulas_and_text():
    book = openpyxl.Workbook()
    book.active.append(["read me"])
    sheet = book.create_sheet("data")
    for row in [
        ["Title"],
        ["who", "a", "b"],
        ["=x", 1, 2.5],
        ["b", None, 3],
        ["c", 4, "NA"],
        ["d", "=1+1", 0],
    ]:
        sheet.append(row)
    sheet["A3"].data_type, sheet["C3"].number_format = "s", "0.000"
    book.save(file := io.BytesIO())
    table = read_table(file.getvalue(), "t.xlsx")
    again = openpyxl.load_workbook(io.BytesIO(table.encode(np.full((4, 2), 9.0))))
    assert again.sheetnames == ["Sheet", "data"]
    assert list(again["data"].values)[2:] == [
        ("=x", 1, 2.5),
        ("b", 9, 3),
        ("c", 4, 9),
        ("d", "=1+1", 0),
    ]
    assert (again["data"]["A3"].data_type, again["data"]["C3"].number_format) == ("s", "0.000")
    assert np.argwhere(table.changed_by(np.ones((4, 2)))).tolist() == [[1, 0], [2, 1]]
    assert "Not filled, being formulas or merged cells: B6." in table.notices
    untouched = openpyxl.load_workbook(io.BytesIO(table.encode(table.values)))
    assert list(untouched["data"].values)[3:5] == [("b", None, 3), ("c", 4, "NA")]


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def test_npy_keeps_its_dtype():
    table = read_table(npy(VALUES.astype("f4")), "t.npy")
    again = np.load(io.BytesIO(table.encode(np.ones((4, 3)))))
    assert again.dtype == "f4" and np.array_equal(again, np.nan_to_num(VALUES, nan=1))


def zip_bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "x")
        archive.filelist[0].file_size = 10**9
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("-3", "3x").encode(), "line 4: '3x' in 'a'"),
        (SAVED["line break in a cell"].replace(b"-3", b"inf"), "line 5: 'inf'"),
        (b'a,b\n"1,234",2\n3,\n', "line 2: '1,234' could have"),
        (b'a,b\n1,2\n"3,4\n5,6\n', "line 3: a quote"),
        (b"a,b\n" + b"1,2\n" * 300 + b"1,2,3\n", "line 302: more than 2"),
        (b"a,b\n1,2\n3,4,9\n5,6\n", "line 3: more than 2"),
        (b"a b c\n1 2 3\n4   6\n7 8 9\n", "line 3: between spaces"),
        (b"a,b,c\n1O,2O,30\n1,2,3\n4,5,6\n", "line 2: '1O' in 'a'"),
        (b"a,b\n10%,1\n0%,2\n0.2,3\n", "line 4: '0.2' in 'a' has no per cent"),
        (b"a,b\nx,y\n", "no column of numbers"),
        (b" \n", "empty"),
        (bytes(range(256)), "not a text file"),
        ((b"1," * 9999 + b"1\n") * 401, "limit of 2,000,000 cells"),
        (npy(np.array([[{}]], object)), "not a plain npy"),
        (npy(np.zeros(3)), "2-D"),
        (zip_bomb(), "unpacks to 1000 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_problems_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        read_table(content, "t")


def test_options_settle_what_is_ambiguous():
    assert read_table(b'a,b\n"1,234",2\n3,\n', "t", decimal=".").values[0, 0] == 1234
    assert read_table("и,a,b\nя,1,2\n".encode("cp1251"), "t", encoding="cp1251").row_names == ["я"]
    assert read_table(b"5,9\n1,2\n3,4\n", "t", header=True).column_names == ["5", "9"]


@pytest.mark.parametrize("header", ["a,b,c,tags\n", ""])
@pytest.mark.parametrize("tags", ['"1;6;2"', '"1|6|2"'])
def test_a_text_column_does_not_take_over_the_delimiter(header, tags):
    row = f"3,6,9,{tags.strip(chr(34)) if header else tags}\n"
    assert read_table((header + 30 * row).encode(), "t").values.tolist() == 30 * [[3, 6, 9]]


def test_a_title_with_a_number_and_a_column_named_no():
    table = read_table(b"Year,2024\nsite,CO,NO\nx,1,2\ny,3,4\n", "t")
    assert table.column_names == ["CO", "NO"] and table.values.tolist() == [[1, 2], [3, 4]]


def test_a_guess_between_decimals_and_thousands_is_announced():
    table = read_table(b"a\tb\n600\t1.200\n900\t\n", "t")
    assert table.notices[0].startswith("'1.200' on line 2 is read as a decimal")


@pytest.mark.parametrize("decimal", [None, ","])
def test_true_numbers_in_a_workbook_ignore_the_decimal_mark_of_its_text(decimal):
    book = openpyxl.Workbook()
    for row in [["a", "b"], [1.125, "2,25"], [3.375, "6,75"], [1.5, 3]]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    table = read_table(file.getvalue(), "t.xlsx", decimal=decimal)
    assert table.values.tolist() == [[1.125, 2.25], [3.375, 6.75], [1.5, 3]]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("a,b,c\n1,2,3\n2,4,6\n3,6,9\n4,8,12\n5,10,\n", "5,10,15"),
        ("x,y\n" + "".join(f"{x},{2 * x + 1}\n" for x in range(1, 20)) + "20,\n", "20,41"),
        (
            "who,2022,2021,2020\nA,1.5,1.4,1.3\nB,3,2.8,2.6\nC,4.5,4.2,3.9\nD,6,,5.2\n",
            "D,6,5.6,5.2",
        ),
        (
            'CustomerID,tags,a,b\n9,x|y,$1,10%\n,x|z,$2,20%\n4,y|z,$4,40%\n7,"q|r",$3,\n',
            '7,"q|r",$3,30%',
        ),
    ],
)
def test_linear_tables_are_filled_exactly(content, line):
    table = read_table(content.encode(), "t.csv")
    assert table.encode(impute(table.values).filled).decode().splitlines()[-1] == line


def completed(text, **options):
    table = read_table(text.encode(), "t", **options)
    result = impute(table.values, categories=table.categories)
    return table.encode(result.filled).decode(), " ".join(table.notices)


def ramp(form, header="", gap=""):
    """Rows in proportion, of which the fourth has a gap: (that text, the same without the gap)."""
    return [
        header
        + "".join(
            form.format(n=n, a=hole if n == 4 else 10 * n, b=3 * n, c=7 * n) for n in range(1, 8)
        )
        for hole in (gap, 40)
    ]


@pytest.mark.parametrize(
    ("form", "header", "gap", "notice"),
    [
        (
            "0{c}11,55501{b},2019010{n},{a},{b}\n",
            "area,phone,opened,a,b\n",
            "",
            "codes and not amounts: area, phone",
        ),
        ("2021120{n},{a},{b}\n", "day,a,b\n", "", "as dates: day"),
        ("-1\u00a0{c:03},5;-2’{b:03};{a};{b}\n", "p;q;a;b\n", "", ""),
        ("s{n}\t{a}\t9{c}\t{b}\n", "dose\tbatch_id\tmass\n", "NA", "batch_id"),
        (
            "5{c},{a},{b}\n",
            "# a note, with, many, commas, in it\n" * 300 + "id,a,b\n",
            "",
            "amounts: id",
        ),
        ("{a},{b},{c}\n", "# made in 2020\n# a,b,c\n", "***", ""),
        ("PC,00,R{n}\t{a}\t{b} p\n", "unit,code,geo\t2019\t2020\n", ": z", "carry a flag"),
    ],
    ids=["codes", "dates", "odd spaces", "short header", "preamble", "commented header", "flags"],
)
def test_published_forms(form, header, gap, notice):
    gappy, whole = ramp(form, header, gap)
    written, notices = completed(gappy)
    assert written == whole and notice in notices and "apostrophe" not in notices


def test_codes_among_digits_words_among_amounts_and_mostly_gaps():
    written, notices = completed(
        "t,a,b,c\n11,:,1.5,3\n12,:,<0.5,6\nB 7,:,4.5,9\n,4,6.0,12\n15,5,7.5,15\n"
    )
    assert written == "t,a,b,c\n11,1,1.5,3\n12,2,<0.5,6\nB 7,3,4.5,9\n,4,6.0,12\n15,5,7.5,15\n"
    assert "amounts: t" in notices and "'<0.5'" in notices


@pytest.mark.parametrize("mark", ["-999", "-9.99", "9999", "-99.0"])
def test_a_sentinel_is_named_and_filled_once_declared(mark):
    gappy, whole = ramp("{a},{b},{c}\n", "a,b,c\n", mark)
    written, notices = completed(gappy + ",24,56\n")
    assert f"{float(mark):g} looks like a mark" in notices and written == gappy + "80,24,56\n"
    assert completed(gappy, missing=[f"{float(mark):g}"]) == (whole, "")


def test_an_ordinary_extreme_is_no_sentinel():
    assert not read_table(b"a,b\n-9,99\n-4,80\n0,61\n3,95\n8,72\n", "t").notices


def test_guesses_can_be_overruled():
    text = ramp("{a}!{b}!{c}\n", "Code!b!c\n")
    assert completed(text[0], delimiter="!")[0] == text[0]
    assert completed(text[0], delimiter="!", numeric=["code"])[0] == text[1]
    assert read_table(text[0].encode(), "t", delimiter="!", skip=["b"]).column_names == ["c"]
    for options, message in [
        ({"skip": ["z"]}, "skip must name a column, got 'z'"),
        ({"delimiter": "ab"}, "delimiter must"),
        ({"missing": "x"}, "must be a list"),
    ]:
        with pytest.raises(ValueError, match=message):
            read_table(CLEAN.encode(), "t", **options)


@pytest.mark.parametrize("formula", ["= -SUM(A1:A9)", "+ -1+1", "- -A1", "\t=1", "@ x", "-1+1"])
def test_no_formula_slips_past_the_guard(formula):
    assert (
        completed(f"who,a,b\n{formula},1,2\nx,2,4\ny,3,6\n")[0].splitlines()[1] == f"'{formula},1,2"
    )


def test_the_gaps_of_spss_and_stata_and_columns_of_percentages():
    table = read_table(b"a,b,c_pct\n1,5%,2\n#NULL!,6%,.a\n3,.z,4\n", "survey.csv")
    assert np.isnan(table.values).sum() == 3 and table.percentages == [1, 2]
