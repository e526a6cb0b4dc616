import io
import zipfile

import numpy as np
import pytest

from gsvt_core.ratings import read_ratings

ROWS = [("1", "10", 4.5), ("1", "20", 0.0), ("2", "10", 3.0), ("Zoë", "007", 5.0)]


def lines(template, header=""):
    return header + "".join(template.format(u=u, i=i, r=r) + "\n" for u, i, r in ROWS)


CLEAN = lines("{u},{i},{r},964982703", "userId,movieId,rating,timestamp\n")
SAVED = {
    "ratings.csv": CLEAN.encode(),
    "u.data": lines("{u}\t{i}\t{r}\t881250949").encode(),
    "ratings.dat": lines("{u}::{i}::{r}::978300760").encode("latin-1"),
    "spaces": lines("{u}  {i} {r}").encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "bom": CLEAN.encode("utf-8-sig"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "title": ("My ratings, 2024\n\n" + CLEAN).encode(),
    "dated title": ("Ratings, May 3, 2024\n" + CLEAN).encode(),
    "blank rows": CLEAN.replace("\n2", "\n\n,,,\n2").encode(),
    "reordered": lines("{r},x,{i},{u}", "RATING,Title,Item ID,User_ID\n").encode(),
    "index column": lines("7,{u},{i},{r}", ",user,item,rating\n").encode(),
    "pandas' index": lines("7,{u},{i},{r}", ",Nutzer,Film,Note\n").encode(),
    "comment": ("# Columns: user, movie, rating\n" + CLEAN).encode(),
    "wide comment": ("# a, b, c, d, e, f\n" + CLEAN).encode(),
    "Chinese": lines("{u},{i},{r}", "用户,电影,评分\n").encode(),
    "other names": lines("{u},{i},{r}", "wer,was,note\n").encode(),
    "quoted": lines('"{u}", "{i}", "{r}"', '"user", "item", "rating"\n').encode(),
    "lookalikes": lines(
        "9,{u},x,{i},4,7,{r}", "id,user,title,movie,avg_rating,votes,my_rating\n"
    ).encode(),
    "unknown item": lines("9,{u},1,{i},{r}", "id,user_id,timestamp,anime_id,rating\n").encode(),
    "genres": lines("{u},{i},{r},Action|Comedy", "userId,movieId,rating,genres\n").encode(),
    "pandas": lines("{u},{i},{r}", "0,1,2\n").encode(),
    "unrated": (CLEAN + "2,20,N/A,1\n").encode(),
}


def triples(ratings):
    return sorted(
        zip(
            ratings.user_ids[ratings.users],
            ratings.item_ids[ratings.items],
            ratings.values,
            strict=True,
        )
    )


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them(form):
    assert triples(read_ratings(SAVED[form], form)) == sorted(ROWS)


@pytest.mark.parametrize(
    ("name", "titles_name", "titles"),
    [
        ("u.data", "u.item", "10|Amélie, I|2001||x\n20|B|||\n".encode("latin-1")),
        ("ratings.dat", "movies.dat", "10::Amélie, I::Drama\n20::B: 2::x\n".encode("latin-1")),
        ("ratings.csv", "movies.csv", 'movieId,title,genres\n10,"Amélie, I",Drama\n'.encode()),
    ],
)
def test_movielens_titles_from_a_zip_or_a_folder(name, titles_name, titles, tmp_path):
    members = {name: SAVED[name], titles_name: titles, "README": b"hello"}
    for member, content in members.items():
        (tmp_path / member).write_bytes(content)
    archive = zipped({f"ml/{member}": content for member, content in members.items()})
    for ratings in (
        read_ratings(archive, "ml.zip"),
        read_ratings(tmp_path),
        read_ratings(tmp_path / name),
    ):
        assert ratings.titles["10"] == "Amélie, I" and len(ratings) == 4


def test_a_first_rating_that_counts_upwards_is_no_header():
    assert triples(read_ratings(b"1,2,3\n4,5,4.5\n6,7,0.5\n"))[0] == ("1", "2", 3)


def test_text_ids_under_a_blank_corner_and_a_large_first_count():
    indexed = b",Nutzer,Film,Note\n0,Ana,tea,4\n1,Ana,jam,2\n2,Bo,tea,5\n"
    assert triples(read_ratings(indexed))[0] == ("Ana", "jam", 2)
    assert triples(read_ratings(b"1,50,1200\n1,51,3\n2,50,7\n"))[0] == ("1", "50", 1200)


@pytest.mark.parametrize(
    "content", [b"Ratings, May 3, 2024\na,b,1\nc,d,5\n", b"Ratings week 12\n1 7 1\n2 8 5\n2 7 3\n"]
)
def test_a_title_that_passes_for_a_rating_gets_a_notice(content):
    assert "looks like a title" in read_ratings(content).notices[0]
    assert "title" not in read_ratings(content.partition(b"\n")[2]).notices[0]


def test_the_last_duplicate_counts():
    ratings = read_ratings(b"1,1,2\n1.0,1,3\n2,1,1\n1,1,4\n")
    assert triples(ratings) == [("1", "1", 4), ("2", "1", 1)]
    assert ratings.duplicates == 2 and ratings.notices[-1].startswith("2 duplicate")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("3.0", "good").encode(), "line 4: the rating 'good'"),
        (b"user,item,rating\na,b,good\nc,d,1\n", "line 2: the rating 'good'"),
        (b"a,b,four\na,d,1\nc,b,2\n", "line 1: the rating 'four'"),
        (b"a,b,1\n,c,2\n", "line 2: the user or the item"),
        (b"a,b,1\nc,d,2\ne,f,3,5\ng,h,1\n", "line 3: more than 3"),
        (b"1,1,964982703,4\n1,2,964982705,3\n", "does not look like ratings"),
        (b"1,2\n3,4\n", "three columns"),
        (b"just one line", "three columns"),
        (b"4,0.2,9.1,-7.1\n3,99,4.5,0.8\n4,-7.3,-1.9,5.9\n", "grid of users by items"),
        (b"5,3,4,1,2,5\n4,4,1,3,5,2\n1,5,3,2,4,4\n2,1,5,5,3,1\n", "grid of users by items"),
        (b"p,q,r,s,t\n1,2,3,4,5\n", "cannot tell the columns apart"),
        (
            "".join(f"{n % 5},{n},{n + 99}\n" for n in range(50)).encode(),
            "does not look like ratings",
        ),
        (zipped({"a.csv": "", "b.csv": ""}), "must hold one file"),
        (b",,\n,,\n", "holds no rating"),
        (zipped({"ratings.csv": CLEAN})[:-30], "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_problems_are_named(content, message):
    with pytest.raises(ValueError, match=message):
        read_ratings(content)


def test_ids_that_only_look_alike_get_a_notice():
    ratings = read_ratings("Zoë,a,1\nZoe\u0308,a,2\nx,B,3\nx,b,4\n".encode())
    assert len(ratings) == 4 and sum("differ only in case" in each for each in ratings.notices) == 2


@pytest.mark.parametrize("mark", [99, -1, 0])
def test_a_mark_for_not_rated_is_named_and_can_be_dropped(mark, rng):
    stars = np.where(
        rng.random(300) < 0.4, mark, rng.choice(5, 300, p=[0.05, 0.1, 0.25, 0.4, 0.2]) + 1
    )
    lines = (f"u{at // 10},i{at % 10},{value}\n" for at, value in enumerate(stars))
    content = "".join(["user,item,rating\n", *lines]).encode()
    assert f"--missing {mark}," in " ".join(read_ratings(content).notices)
    kept = read_ratings(content, missing=[str(mark)])
    assert len(kept) == np.sum(stars != mark) and "mark" not in " ".join(kept.notices)


def test_times_are_not_taken_for_ratings():
    content = "".join(f"{at // 30},{at % 30},{1_600_000_000 + 977 * at}\n" for at in range(900))
    with pytest.raises(ValueError, match="like times or ids"):
        read_ratings(content.encode())


def test_row_numbers_with_no_header_get_a_notice():
    content = "".join(f"{at},{at // 4},{100 + at % 4},{1 + at % 5}\n" for at in range(20))
    assert "only numbers the rows" in " ".join(read_ratings(content.encode()).notices)


def test_the_first_decimal_comma_and_a_long_review_may_come_late():
    content = "user;item;rating;text\n" + "a;b;3;\n" * 130_000 + "a;c;3,5;" + "x" * 140_000
    assert read_ratings(content.encode()).values.tolist() == [3, 3.5]
