"""Telling which columns of a file hold the user, the item and the rating."""

import pandas as pd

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
_NO_ROLE = r"|id|index|row|unnamed0|.*(?:time|date).*"


def find_columns(head: pd.DataFrame, name: str) -> tuple[int, list[int], int, tuple[str, ...]]:
    """(the first line of data, the three columns, the number of columns, a notice)."""
    full = head[(head != "").sum(axis=1) >= 3]
    numeric = full.apply(lambda cells: cells.str.fullmatch(r"[+\-−]?[.,]?\d[\d.,]*(?:[eE].*)?"))
    if not numeric.any(axis=None):
        raise ValueError(
            f"{name} needs three columns, user, item and a numeric rating, on each line"
        )
    start = int(numeric.any(axis=1).idxmax())
    above = [row for _, row in full.loc[: start - 1].iloc[::-1].iterrows()]
    if not above:  # the first line may be a title such as "Ratings, May 3, 2024"
        wordy = full[~numeric.any(axis=1)].loc[: start + 5]
        above = [row for _, row in wordy.iterrows() if len(_named_roles(row)) == 3][:1]
    elif _is_data(above[0], full.loc[start:]):
        start, above = int(above[0].name), above[1:]
    if not above:
        if full.loc[start].tolist()[:3] == ["0", "1", "2"] and not full[0].iloc[1:].eq("0").any():
            start += 1  # the header that pandas writes for unnamed columns
        in_use = head.columns[(full.loc[start:] != "").mean() > 0.5]
        columns, width = list(in_use[:3]), int(max(in_use, default=0)) + 1
        _check_guess(full.loc[start:], columns, name)
        _check_not_a_grid(full.loc[start:, in_use], columns, name)
        notice = "With no header, the columns are read as user, item, rating."
        return start, columns, width, (notice,)

    headings = max(above, key=lambda row: len(_named_roles(row)))
    roles = _named_roles(headings)
    # Data starts right under the header, so that a bad first rating is reported, not skipped.
    start = int((headings if len(roles) >= 2 else above[-1]).name) + 1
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


def _is_data(row: pd.Series, below: pd.DataFrame) -> bool:
    """Whether a line with no number is a bad rating and no header: both its ids come up again."""
    return not _named_roles(row) and all(below[column].eq(row[column]).any() for column in (0, 1))


def _plain(headings: pd.Series) -> pd.Series:
    return headings.str.lower().str.replace("[^a-z0-9]", "", regex=True)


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


def _check_not_a_grid(rows: pd.DataFrame, columns: list[int], name: str) -> None:
    """Ids are not fractions, and a list does not have many columns on the scale of its ratings."""
    if len(columns) < 3 or len(rows) < 3:
        return
    numbers = rows.apply(lambda cells: pd.to_numeric(cells.str.replace(",", "."), errors="coerce"))
    fractions = (numbers[columns[:2]] % 1 > 0).mean().max()
    low, high = numbers[columns[2]].min(), numbers[columns[2]].max()
    alike = (
        (numbers >= low - (high - low)) & (numbers <= high + (high - low))
    ).sum() > 0.9 * numbers.count()
    if fractions > 0.3 or (alike.sum() >= max(5, 0.8 * rows.shape[1]) and alike[columns[1]]):
        raise ValueError(f"{name} {GRID_ADVICE}")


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
