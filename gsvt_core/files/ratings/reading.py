"""Finding the ratings in a file, a folder or an archive, and parsing them."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from pathlib import Path, PurePath

import numpy as np
import pandas as pd

from ...checks import Array, one_of
from ...sentinels import as_option, sentinel_cells
from ..archives import Archive
from ..delimited import DelimitedText, decode
from ..numbers import is_marked_gap, parse_numbers, settle_decimal_mark, tidy
from ..storage import read_bytes
from ..workbooks import Workbook
from .columns import GRID_ADVICE, find_columns

_MOVIELENS = ("ratings.csv", "ratings.dat", "u.data")
_MOST_COLUMNS = 200  # a list of ratings may carry other columns, but not this many
_FEW_RATINGS = 5  # Up to this many ratings can all be by different users without it seeming odd.
_HEAP = 3  # times as many as the next rating up
_TITLE_FILES = {".csv": ("movies.csv", ","), ".dat": ("movies.dat", "::"), "": ("u.item", "|")}


@dataclass(frozen=True, eq=False)
class Ratings:
    """Ratings of items by users, with one for each pair, sorted by user and item.

    Attributes
    ----------
    users, items : ndarray of int
        For each rating, a position in `user_ids` and in `item_ids`.
    values : ndarray
        The ratings.
    user_ids, item_ids : ndarray of str
        The ids as they were written.
    titles : dict
        The title of each item, by its id, if the file had any.
    duplicates : int
        The number of ratings that a later one for the same pair replaced.
    notices : tuple of str
        What was assumed or dropped in reading.

    Examples
    --------
    >>> users, items = np.divmod(np.arange(200), 10)
    >>> ratings = Ratings.from_columns(users, items, 1 + users % 3 + items % 2)
    >>> [len(part) for part in ratings.split(0.2, np.random.default_rng(0))]
    [160, 40]
    """

    users: Array
    items: Array
    values: Array
    user_ids: Array
    item_ids: Array
    titles: dict[str, str] = field(default_factory=dict)
    duplicates: int = 0
    notices: tuple[str, ...] = ()

    @classmethod
    def from_columns(cls, users: object, items: object, values: object) -> "Ratings":
        """Make ratings from three equally long sequences. Ids are compared as text."""
        numbers = np.asarray(values, dtype=float)
        (user, user_ids), (item, item_ids) = _encode(users), _encode(items)
        if not len(user) == len(item) == len(numbers) > 0 or not np.isfinite(numbers).all():
            raise ValueError(
                "users, items and values must be equally long and not empty, and values finite; "
                f"got lengths {len(user)}, {len(item)} and {len(numbers)}"
            )
        pair = user.astype(np.int64) * len(item_ids) + item
        order = np.argsort(pair, kind="stable")
        kept = order[np.append(np.diff(pair[order]) != 0, True)]
        repeats = len(pair) - len(kept)
        rule = f"{repeats} duplicate rating(s) dropped: the last one of a user for an item counts."
        columns = user[kept], item[kept], numbers[kept], user_ids, item_ids
        notices = (
            *_lookalikes("User", user_ids),
            *_lookalikes("Item", item_ids),
            *[rule][:repeats],
        )
        return cls(*columns, duplicates=repeats, notices=notices)

    def __len__(self) -> int:
        return len(self.values)

    def select(self, kept: Array) -> "Ratings":
        """Return the ratings at which `kept` is True."""
        return replace(
            self, users=self.users[kept], items=self.items[kept], values=self.values[kept]
        )

    def split(self, share: float, rng: np.random.Generator) -> tuple["Ratings", "Ratings"]:
        """Return two parts, for training and for a test. The second is a random `share`."""
        held = np.zeros(len(self), dtype=bool)
        held[rng.choice(len(self), max(round(share * len(self)), 1), replace=False)] = True
        return self.select(~held), self.select(held)


def canonical_ids(ids: object) -> pd.Series:
    """Ids as text; "7.0" is how a spreadsheet may save 7."""
    return tidy(pd.Series(ids).astype(str)).str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)


def _lookalikes(role: str, ids: Array) -> Iterator[str]:
    folded = pd.Series(ids, dtype=object).str.normalize("NFKC").str.casefold()
    if len(twins := folded[folded.duplicated(keep=False)].sort_values(kind="stable")):
        first, second = ids[twins.index[:2]]
        yield (
            f"{role} ids that differ only in case or Unicode form are kept apart: {len(twins):,}, "
            f"such as {first!r} and {second!r}."
        )


def _encode(ids: object) -> tuple[Array, Array]:
    codes, distinct = pd.factorize(pd.Series(ids), use_na_sentinel=False)
    names = canonical_ids(distinct).fillna("nan")
    ordered = pd.Index(sorted(set(names), key=lambda name: (len(name) * name.isdigit(), name)))
    return ordered.get_indexer(names).astype(np.int32)[codes], ordered.to_numpy(dtype=object)


def files_at(path: Path) -> list[Path]:
    """The ratings file that a path or folder stands for, then any titles beside it."""
    if path.is_dir():
        path = next((path / each for each in _MOVIELENS if (path / each).exists()), path)
    beside = (path.parent / each for each, _ in _TITLE_FILES.values())
    return [path, *filter(Path.is_file, beside)]


def read_ratings(
    source: bytes | str | Path,
    name: str = "ratings",
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: Sequence[str | float] = (),
) -> Ratings:
    """Read a list of ratings, with one user, item and rating on each line.

    Parameters
    ----------
    source : bytes, str or Path
        A file's content, or the path of a file or a MovieLens folder. Any titles beside it are read
        too.
    name : str, optional
        The file's name, if `source` is its content.
    decimal, encoding : str, optional
        The decimal mark and the text encoding. By default they are detected.
    missing : sequence of str or float, optional
        Marks for "not rated", such as 99. Lines with one of them are skipped.

    Returns
    -------
    Ratings

    Examples
    --------
    >>> len(read_ratings(b"user,item,rating\\nAna,tea,4\\nBo,tea,99\\n", missing=[99]))
    1
    """
    if isinstance(missing, str | int | float):
        raise ValueError(f"missing must be a list, such as [{missing!r}], got {missing!r}")
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    marks = tidy(pd.Series(list(map(str, missing)), dtype=str))
    siblings: dict[str, Callable[[], bytes]] = {}
    if not isinstance(source, bytes):
        path, *beside = files_at(Path(source))
        source, name = read_bytes(path), path.name
        siblings = {each.name: partial(read_bytes, each) for each in beside}

    if Archive.is_one(source):
        archive = Archive(source, name)
        if archive.is_workbook:
            book = Workbook(source, name, decimal)
            _check_width(name, book.cells.shape[1])
            cells = pd.DataFrame(book.cells.to_numpy(), book.cells.index, dtype=str)
            return _parse(iter([cells]), name, "", book.decimal, tuple(book.notices), marks)
        members = archive.members
        found = [each for each in members if each.name.lower() in _MOVIELENS] or members
        if len(found) != 1:
            known = ", ".join(_MOVIELENS)
            raise ValueError(f"{name} must hold one file of ratings, or one of {known}")
        source, name = archive.read(found[0]), found[0].name
        siblings = {each.name: partial(archive.read, each) for each in members}

    text = DelimitedText.read(source, name, encoding)
    _check_width(name, text.width)
    ratings = _parse(text.chunks(), name, text.delimiter, decimal, text.notices, marks)
    titles_name, delimiter = _TITLE_FILES.get(PurePath(name).suffix, _TITLE_FILES[""])
    if re.match(r"ratings\.|u\w?\.", name) and titles_name in siblings:
        return replace(ratings, titles=_read_titles(siblings[titles_name](), delimiter))
    return ratings


def _check_width(name: str, width: int) -> None:
    if width > _MOST_COLUMNS:
        raise ValueError(f"{name} has {width:,} columns, so it {GRID_ADVICE}")


def _read_titles(content: bytes, delimiter: str) -> dict[str, str]:
    try:
        table = pd.read_csv(
            io.StringIO(decode(content, "titles")[0]),
            sep=re.escape(delimiter) if len(delimiter) > 1 else delimiter,
            header=None,
            usecols=[0, 1],
            dtype=str,
            na_filter=False,
            engine="python",
        )
    except ValueError:
        return {}  # titles are a courtesy; ids serve without them
    return dict(zip(canonical_ids(table[0]), table[1], strict=True))


def _parse(
    chunks: Iterator[pd.DataFrame],
    name: str,
    delimiter: str,
    decimal: str | None,
    notices: tuple[str, ...],
    marks: pd.Series,
) -> Ratings:
    if (first := next(chunks, None)) is None:
        raise ValueError(f"{name} holds no rating")
    head = first.iloc[:2000].apply(tidy)
    start, columns, width, description = find_columns(head, name)
    parts, unrated = [], 0
    for chunk in chain([first.loc[start:]], chunks):
        user, item, written = (chunk[column] for column in columns)
        # An extra cell is most often a decimal comma, which would silently halve a rating.
        if (extra := (chunk.iloc[:, width:] != "").any(axis=1)).any():
            raise ValueError(f"{name}, line {extra.idxmax()}: more than {width} cells")
        codes, spellings = pd.factorize(written)  # few spellings, however many ratings
        spellings = tidy(pd.Series(spellings, dtype=str))
        # The decimal mark is settled by the first chunk that has one, which may come late.
        if not decimal and spellings.str.contains("[.,]").any():
            decimal, doubts = settle_decimal_mark(decimal, tidy(written), delimiter, name)
            notices += doubts
        numbers = parse_numbers(spellings, decimal or ".")
        rating, gap = (
            numbers.to_numpy()[codes],
            is_marked_gap(spellings, numbers, marks, decimal or ".")[codes],
        )
        no_user, no_item = (column.str.strip() == "" for column in (user, item))
        if (bad := np.isnan(rating) & ~gap).any():
            line = chunk.index[bad][0]
            raise ValueError(
                f"{name}, line {line}: the rating {written[line][:40]!r} is not a number"
            )
        if (nameless := (no_user | no_item) & ~gap).any():
            raise ValueError(f"{name}, line {nameless.idxmax()}: the user or the item is missing")
        unrated += int((gap & ~no_user & ~no_item).sum())
        parts.append((user[~gap], item[~gap], pd.Series(rating[~gap])))
    if not any(len(part[2]) for part in parts):
        raise ValueError(f"{name} holds no rating")
    notices += description
    ratings = Ratings.from_columns(
        *(pd.concat(each, ignore_index=True) for each in zip(*parts, strict=True))
    )
    if len(ratings.user_ids) == len(ratings) > _FEW_RATINGS:
        notices += (
            "Every user has only one rating, from which no taste can be learned. If the column of "
            "users only numbers the rows, delete it, or add a header naming user, item and rating.",
        )
    if unrated:
        notices += (f"{unrated} line(s) without a rating are skipped.",)
    return replace(ratings, notices=(*notices, *_unrated_marks(ratings.values), *ratings.notices))


def _unrated_marks(values: Array) -> Iterator[str]:
    distinct, counts = np.unique(values, return_counts=True)
    marks = np.unique(values[sentinel_cells(values[:, None])[:, 0]]).tolist()
    # Few people give the lowest rating, so a value below the rest that is far commoner is a mark.
    is_heap = len(distinct) > 3 and distinct[0] in (0, -1) and distinct[1] >= distinct[0] + 0.5
    if is_heap and counts[0] > _HEAP * counts[1] and distinct[0] not in marks:
        marks.append(distinct[0])
    for mark in marks:
        yield (
            f'{mark:g} looks like a mark for "not rated", but its {np.sum(values == mark):,} '
            f"lines are scored as ratings. To leave them out, use {as_option(mark)}, or on the "
            "page, More."
        )
