"""Telling which columns of a file hold the user, the item and the rating."""

import re

import pandas as pd

from ..tables.cells import Cells
from ..tables.layout import find_header

# Within a role, earlier words are the surer signs.
_WORDS = {
    "user": "user uid customer reviewer reader member person viewer student",
    "item": "item iid movie film product book isbn asin song track artist game business title",
    "rating": "rating score star rate grade overall value vote",
}
GRID_ADVICE = (
    "looks like a grid of users by items. Ratings need one line for each: user, item, rating. To "
    "fill the grid as it is, use `gsvt complete` or the Tables page"
)
_FORMS = ("{}id", "{}s?", "(?!avg|average|mean|num)[a-z]*{}(?:name|no|code|title|id)?")
_OPENING = 30  # lines, within which a header that names the roles is looked for
_FAR = 100  # A first rating this many times any other is suspected of being part of a title.
_NO_ROLE = r"|id|index|row|unnamed0|.*(?:time|date|datum).*"


def find_columns(head: pd.DataFrame, name: str) -> tuple[int, list[int], int, tuple[str, ...]]:
    """(the first line of data, the three columns, the number of columns, a notice)."""
    full = head[(head != "").sum(axis=1) >= 3]
    header, start = _header_and_start(full, name)
    if header is None:
        in_use = head.columns[(full.loc[start:] != "").mean() > 0.5]
        columns, width = list(in_use[:3]), int(max(in_use, default=0)) + 1
        _check_guess(full.loc[start:], columns, name)
        _check_not_a_grid(full.loc[start:, in_use], columns, name)
        notice = f"With no header, the columns are read as user, item, rating, from line {start}."
        if _opens_with_a_title(full.loc[start:, columns]):
            notice += " That line counts as a rating, but looks like a title; if so, delete it."
        return start, columns, width, (notice,)

    roles = _named_roles(headings := full.loc[header])
    spare = headings.index[~_plain(headings).str.fullmatch(_NO_ROLE)].difference(
        list(roles.values())
    )
    unnamed = [role for role in _WORDS if role not in roles]
    if len(unnamed) == 3 or (unnamed and len(spare) != len(unnamed)):
        _check_not_a_grid(full.loc[start:], list(spare[:3]), name)
    if unnamed and len(spare) != len(unnamed):
        raise ValueError(
            f"{name}: cannot tell the columns apart among "
            f"{', '.join(headings[headings != ''][:8])}; it needs one rating a line, under the "
            "headings user, item and rating"
        )
    roles |= dict(zip(unnamed, spare, strict=False))
    columns = [roles[role] for role in _WORDS]
    if "rating" in unnamed:
        _check_guess(full.loc[start:], columns, name)
    chosen = ", ".join(f"{role} from {headings[roles[role]]!r}" for role in _WORDS)
    return start, columns, int(headings.index[headings != ""].max()) + 1, (f"Read {chosen}.",)


def _header_and_start(full: pd.DataFrame, name: str) -> tuple[int | None, int]:
    """The header is the line that names the roles, or else that which a table would have."""
    cells = Cells.read(full.replace(",", ".", regex=True), name, "", ".")
    if not cells.number.any():
        raise ValueError(
            f"{name} needs three columns, user, item and a numeric rating, on each line"
        )
    # Of several such lines the last counts, because a comment may name the roles too.
    wordy = full.iloc[:_OPENING][~cells.number[:_OPENING].any(axis=1)]
    for line, row in wordy.iloc[::-1].iterrows():
        if len(_named_roles(row)) == len(_WORDS):
            return line, line + 1  # so that a bad first rating is reported, and not skipped
    at, start = find_header(cells, name)
    row = full.iloc[start if at is None else at]
    recurs = [full.loc[row.name + 1 :, column].eq(row[column]).any() for column in (0, 1)]
    if row.tolist()[:3] == ["0", "1", "2"] and not recurs[0]:  # as pandas heads unnamed columns
        return None, row.name + 1
    # A line with a number is a rating, and so is one whose user and item both come up again.
    is_rating = at is None or cells.number[at].any() or all(recurs)
    return (None, row.name) if is_rating else (row.name, row.name + 1)


def _plain(headings: pd.Series) -> pd.Series:
    return headings.map(lambda heading: re.sub(r"[\W_]", "", heading.lower()))


def _named_roles(headings: pd.Series) -> dict[str, int]:
    """A name such as "movie_id" is preferred to one such as "movie_title"."""
    words = _plain(headings)
    roles: dict[str, int] = {}
    for role in ("rating", "user", "item"):
        forms = _FORMS[1:] if role == "rating" else _FORMS
        patterns = (form.format(word) for word in _WORDS[role].split() for form in forms)
        free = words.drop([*roles.values(), *words.index[words == "ratingid"]])
        matches = (free.index[free.str.fullmatch(pattern)] for pattern in patterns)
        if (found := next((each for each in matches if len(each)), None)) is not None:
            roles[role] = int(found[0])
    return roles


def _as_numbers(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.apply(lambda cells: pd.to_numeric(cells.str.replace(",", "."), errors="coerce"))


def _check_not_a_grid(rows: pd.DataFrame, columns: list[int], name: str) -> None:
    """Ids are not fractions, and a list does not have many columns on the scale of its ratings."""
    if len(columns) < 3 or len(rows) < 3:
        return
    numbers = _as_numbers(rows)
    fractions = (numbers[columns[:2]] % 1 > 0).mean().max()
    low, high = numbers[columns[2]].min(), numbers[columns[2]].max()
    alike = (
        (numbers >= low - (high - low)) & (numbers <= high + (high - low))
    ).sum() > 0.9 * numbers.count()
    if fractions > 0.3 or (alike.sum() >= max(5, 0.8 * rows.shape[1]) and alike[columns[1]]):
        raise ValueError(f"{name} {GRID_ADVICE}")


def _opens_with_a_title(rows: pd.DataFrame) -> bool:
    """A line such as "Ratings, May 3, 2024" has three cells too, but unlike those below it."""
    numbers = _as_numbers(rows)
    first, others = numbers.iloc[0], numbers.iloc[1:]
    is_worded = (first.isna() & others.notna().all()).iloc[:2].all() and len(others) > 1
    is_far = abs(first.iloc[2]) > _FAR * others.iloc[:, 2].abs().max() > 0
    recurs = rows.iloc[1:, :2].eq(rows.iloc[0, :2]).any(axis=None)
    return bool((is_worded or is_far) and not recurs)


def _check_guess(rows: pd.DataFrame, columns: list[int], name: str) -> None:
    """Refuse if the supposed ratings look like ids or times, and another column like ratings."""
    if len(columns) < 3:
        raise ValueError(f"{name} needs three columns: user, item and rating")
    guessed = rows[columns[2]]
    if guessed.str.fullmatch(r"\d{8,}(?:\.\d*)?").all():
        raise ValueError(
            f"{name}: the third column does not look like ratings, but like times or ids, such as "
            f"{guessed.iloc[0]}. If another column holds the ratings, add a header naming user, "
            "item and rating"
        )
    many = guessed.nunique() > 20
    scales = (rows[column] for column in rows if column != columns[2])
    if (guessed.str.isdigit().all() and many) and any(
        each.str.fullmatch(r"(?:\d|10)(?:[.,][05])?").all() and not each.is_monotonic_increasing
        for each in scales
    ):
        raise ValueError(
            f"{name}: the third column does not look like ratings; add a header naming user, item "
            "and rating"
        )
