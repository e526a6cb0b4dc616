"""Numbers and gaps as people write them."""

import re

import numpy as np
import pandas as pd

from ..checks import Array, one_of

GAP_WORDS = {
    "", "na", "n/a", "n.a.", "n.d.", "nan", "-nan", "null", "none", "nil", "missing", "<na>",
    "#n/a", "#na", "#nv", (
        "#null!"
    ), "?", "??", "-", "--", "'-", "—", "–", ".", "..", "...", "…", "\\n",
}  # fmt: skip
# Statistical offices put a flag after a figure, such as "p" for provisional, and ":" for none.
FLAG = r"(?: [bcdefnprsuz]{1,3}| ?\([A-Za-z]\)| ?[*†‡]{1,3})"
UNIT = re.compile(r"^[$€£] ?| ?[%€]$")


def tidy(cells: pd.Series) -> pd.Series:
    """Without padding, odd spaces, or the quotes that a space after the delimiter leaves on."""
    plain = cells.str.replace("[\u00a0\u202f\u2009]", " ", regex=True).str.strip(" \t\u200b\ufeff")
    return plain.str.replace(r'^"(.*)"$', r"\1", regex=True)


def without_marks(cells: pd.Series) -> pd.Series:
    """Without a flag, a currency or per cent."""
    signed = cells.str.replace(r"^([+\-−])[$€£] ?", r"\1", regex=True)
    return signed.str.replace(f"{FLAG}$", "", regex=True).str.replace(UNIT.pattern, "", regex=True)


def is_gap(cells: pd.Series) -> pd.Series:
    """Stata writes its further kinds of gap as .a to .z."""
    return cells.str.lower().isin(GAP_WORDS) | cells.str.fullmatch(
        rf":{FLAG}?|\*{{2,}}|-{{3,}}|\.[a-z]"
    )


def is_marked_gap(cells: pd.Series, numbers: pd.Series, marks: pd.Series, decimal: str) -> Array:
    """Whether each cell is a gap, or one of the `marks`. A number matches however it is written."""
    stand_ins = parse_numbers(marks, decimal).fillna(parse_numbers(marks, "."))
    spelt = is_gap(cells) | cells.str.lower().isin(marks.str.lower())
    return spelt.to_numpy() | np.isin(numbers.to_numpy(), stand_ins.to_numpy())


def parse_numbers(cells: pd.Series, decimal: str) -> pd.Series:
    """Floats, with NaN for whatever is not a finite number under this decimal mark."""
    group, point = ("," if decimal == "." else "."), f"[{decimal}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)"
    valid = cells.str.fullmatch(
        rf"[+\-−]?(?:{whole}(?:{point}[0-9]*)?|{point}[0-9]+)(?:[eE][+\-]?[0-9]+)?"
    )
    digits = cells.where(valid, "nan").str.replace(f"[{group} '’]", "", regex=True)
    numbers = digits.str.replace(",", ".").str.replace("−", "-").astype(float)
    return numbers.where(np.isfinite(numbers))


def settle_decimal_mark(
    given: str | None, cells: pd.Series, delimiter: str, name: str
) -> tuple[str, tuple[str, ...]]:
    """(the mark `given`, or that more cells need; a notice of a guess). `cells` is by line."""
    if given is not None:
        one_of("decimal", given, (".", ","))
        return given, ()
    marked = cells[cells.str.contains("[.,]")].iloc[:50_000]
    with_point, with_comma = parse_numbers(marked, "."), parse_numbers(marked, ",")
    votes = int(with_point.notna().sum()) - int(with_comma.notna().sum())
    if votes:
        return "." if votes > 0 else ",", ()
    doubtful = marked[with_point.notna() & with_comma.notna()]
    if doubtful.empty:
        return ".", ()
    usual = "," if delimiter == ";" else "."
    remedy = "give the decimal mark (--decimal, or the reading options)"
    if len(unusual := doubtful[~doubtful.str.contains(usual, regex=False)]):
        raise ValueError(
            f"{name}, line {unusual.index[0]}: {unusual.iloc[0]!r} could have a decimal mark or a "
            f"thousands separator; {remedy}"
        )
    guess = f"{doubtful.iloc[0]!r} on line {doubtful.index[0]} is read as a decimal"
    return usual, (f"{guess}; if it means thousands, {remedy}.",)
