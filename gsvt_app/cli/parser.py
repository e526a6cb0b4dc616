"""The flags of every command."""

import argparse
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from gsvt_core.inpainting import METHODS
from gsvt_core.inpainting.detection import TONES

EXPERIMENTS = ("fig3a", "fig3b", "fig3c", "fig4", "gain", "outliers", "phase", "samples", "table2")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, got {text!r}")
    return int(text)


def _pixels(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, 0 or more, got {text!r}")
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gsvt", description="With no command, start GSVT Explorer.")
    parser.add_argument("--version", action="version", version=version("gsvt-explorer"))
    parser.add_argument("--port", type=int, help="default: the first free one from 8501")
    parser.add_argument("--host", default="localhost", help="0.0.0.0 serves the whole network")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    for flag, meaning in {
        "--jobs": "jobs that run at once; default: one a core, at most 8",
        "--job-seconds": "stop a job after this much work",
        "--job-megabytes": "stop a job that needs more memory",
        "--megapixels": "refuse larger pictures; default: 100",
        "--upload-megabytes": "refuse larger files; default: 300",
    }.items():
        parser.add_argument(flag, type=_count, metavar="N", help=meaning)
    commands = parser.add_subparsers(dest="command")

    inpaint = commands.add_parser("inpaint", help="fill in the damaged pixels of a picture")
    inpaint.add_argument("image", type=Path)
    inpaint.add_argument(
        "--mask", type=Path, help="white = fill; default: the image's transparency"
    )
    inpaint.add_argument("-o", "--output", type=Path, help="needed, unless only the mask is saved")
    inpaint.add_argument("--method", choices=METHODS, default="patch")
    inpaint.add_argument("--invert", action="store_true", help="fill what the mask leaves black")
    inpaint.add_argument(
        "--grow",
        type=_pixels,
        default=0,
        metavar="PIXELS",
        help="widen the mask; try 3 or 4 if an outline of what was removed still shows",
    )
    inpaint.add_argument(
        "--find-damage", action="store_true", help="fill dust and scratches, besides any --mask"
    )
    inpaint.add_argument(
        "--sensitivity",
        type=float,
        help="how much --find-damage marks, from 0 to 1; the default is 0.5, and faint cracks "
        "may need 0.7",
    )
    inpaint.add_argument(
        "--tone", choices=TONES, help="whether --find-damage seeks light marks, dark ones or both"
    )
    inpaint.add_argument(
        "--save-mask", type=Path, metavar="FILE", help="write the pixels to fill, white on black"
    )
    inpaint.add_argument(
        "--no-grain",
        dest="grain",
        action="store_false",
        help="leave the fill smooth, without the grain of its surroundings",
    )

    site = commands.add_parser("site", help="write the lesson as a static web site")
    site.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    site.add_argument(
        "--source", default="", metavar="URL", help="where students can get this project's code"
    )

    complete = commands.add_parser("complete", help="fill a table's empty cells")
    complete.add_argument("table", type=Path, help="CSV, TSV, xlsx or npy")
    complete.add_argument("-o", "--output", type=Path, required=True)
    complete.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="default: detected"
    )

    for flag, (value, meaning) in {
        "--missing": ("TEXT", "a further mark for a gap, such as -999"),
        "--skip": ("COLUMN", "leave this column alone"),
        "--numeric": ("COLUMN", "fill this column, even if it looks like codes or dates"),
    }.items():
        complete.add_argument(
            flag, action="append", default=[], metavar=value, help=f"{meaning}; may be repeated"
        )
    complete.add_argument(
        "--delimiter", metavar="D", help="a character or 'tab'; default: detected"
    )
    complete.add_argument(
        "--intervals", type=Path, metavar="CSV", help="list each fill with its 90%% interval"
    )

    ratings = commands.add_parser("ratings", help="fit and score user, item, rating data")
    ratings.add_argument("file", type=Path)
    ratings.add_argument("--test", type=Path, help="default: a random fifth of FILE")
    ratings.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="TEXT",
        help='a mark for "not rated", such as 99; may be repeated',
    )
    ratings.add_argument("--json", action="store_true", help="print the scores as JSON")
    ratings.add_argument("-o", "--output", type=Path, help="write the test predictions as CSV")

    reproduce = commands.add_parser("reproduce", help="rerun one of the paper's experiments")
    reproduce.add_argument("experiment", choices=EXPERIMENTS)
    reproduce.add_argument(
        "--trials", type=int, default=20, help="for each point; the paper has 100"
    )
    reproduce.add_argument("--ranks", type=int, nargs="+", help="only these ranks")
    reproduce.add_argument("--workers", type=int, default=-1, help="default: one for each core")
    reproduce.add_argument("--data", type=Path, help="ratings for table2, or a picture for fig4")
    reproduce.add_argument(
        "-o", "--output", type=Path, default=Path("gsvt-results"), help="a folder"
    )

    for reader in (complete, ratings):
        reader.add_argument(
            "--decimal", choices=(".", ","), metavar="MARK", help="default: detected"
        )
        reader.add_argument("--encoding", help="such as cp1251; default: detected")
    for seeded in (ratings, reproduce):
        seeded.add_argument("--seed", type=int, default=0)
    return parser
