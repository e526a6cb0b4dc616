import json
import os
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from gsvt_app.cli import main
from gsvt_app.samples import load_sample, sample_table
from gsvt_core import inpaint
from gsvt_core.inpainting import find_damage
from gsvt_core.ratings.synthetic import synthetic_ratings


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    photo, missing = load_sample("Cat").pixels[:40, :48], rng.random((40, 48)) < 0.2
    Image.fromarray(photo).save("photo.png")
    Image.fromarray(missing).save("mask.png")
    Image.fromarray(np.dstack([photo, ~missing * np.uint8(255)])).save("holes.png")
    Image.new("L", (48, 40), 255).save("full.png")
    Image.new("L", (40, 40)).save("square.png")
    (tmp_path / "table.csv").write_bytes(sample_table())
    ratings = synthetic_ratings(40, 30, 500, rng)
    np.savetxt("ratings.csv", np.c_[ratings.users, ratings.items, ratings.values], "%d", ",")
    return photo, missing


def test_inpaint_with_a_mask_or_with_transparency(files, capsys):
    assert main(["inpaint", "photo.png", "--mask", "mask.png", "-o", "a.png"]) == 0
    assert main(["inpaint", "holes.png", "-o", "b.tif"]) == 0
    expected = inpaint(*files, grain=True)
    assert np.array_equal(Image.open("a.png"), expected)
    assert np.array_equal(Image.open("b.tif"), np.dstack([expected, np.full((40, 48), 255)]))
    assert capsys.readouterr().err == ""


def test_the_mask_can_be_grown_and_saved_and_the_fill_left_smooth(files):
    dot, grown = np.zeros((2, 40, 48), bool)
    dot[20, 20] = grown[17:24, 17:24] = True
    Image.fromarray(dot).save("dot.png")
    flags = "--mask dot.png --grow 3 --save-mask used.png --no-grain -o a.png"
    assert main(["inpaint", "photo.png", *flags.split()]) == 0
    assert np.array_equal(Image.open("used.png"), 255 * grown)
    assert np.array_equal(Image.open("a.png"), inpaint(files[0], grown))


def test_damage_is_found_and_joins_the_mask(capsys, tmp_path):
    clean = np.tile(np.arange(60, 156, dtype=np.uint8), (80, 1))
    dusty, corner = clean.copy(), np.zeros(clean.shape, bool)
    dusty[30:32, 30:32], dusty[50:52, 70:72], corner[:4, :4] = 250, 5, True
    Image.fromarray(dusty).save("dusty.png")
    Image.fromarray(corner).save("corner.png")
    assert main(["inpaint", "dusty.png", "--find-damage", "--save-mask", "found.png"]) == 0
    assert np.array_equal(Image.open("found.png"), 255 * find_damage(dusty))
    assert "taken for dust and scratches" in capsys.readouterr().err

    flags = "--find-damage --tone dark --sensitivity 0.7 --save-mask dark.png"
    assert main(["inpaint", "dusty.png", *flags.split()]) == 0
    assert np.array(Image.open("dark.png"))[[30, 50], [30, 70]].tolist() == [0, 255]

    flags = "--find-damage --mask corner.png --save-mask both.png -o a.png"
    assert main(["inpaint", "dusty.png", *flags.split()]) == 0
    assert np.array_equal(Image.open("both.png"), 255 * (find_damage(dusty) | corner))
    assert np.abs(Image.open("a.png") - clean.astype(int)).max() < 8


def test_what_is_dropped_is_named_and_the_date_is_kept(files, capsys):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x9003], exif.get_ifd(0x8825)[1] = "2001:02:03 04:05:06", "N"
    Image.fromarray(files[0]).save("tagged.jpg", exif=exif)
    assert main(["inpaint", "tagged.jpg", "--mask", "mask.png", "-o", "a.jpg"]) == 0
    assert "keeps the date taken, but drops the location" in capsys.readouterr().err
    kept = Image.open("a.jpg").getexif()
    assert kept.get_ifd(0x8769) == {0x9003: "2001:02:03 04:05:06"} and 0x8825 not in kept


def test_a_no_data_value_under_the_mask_does_not_set_the_scale(files):
    grey, missing = files[0][..., 0] / np.float32(255), files[1]
    Image.fromarray(np.where(missing, np.float32(-9999), grey)).save("deep.tif")
    assert main(["inpaint", "deep.tif", "--mask", "mask.png", "-o", "out.png"]) == 0
    error = np.abs(np.array(Image.open("out.png")) / 65_535 - grey)
    assert error[~missing].max() < 1e-4 and error[missing].mean() < 0.05


def test_invisible_pixels_are_kept_but_do_not_colour_the_repair(files):
    missing, fills = np.zeros((40, 48), bool), []
    missing[10:30, 20:24] = True
    Image.fromarray(missing).save("strip.png")
    for hidden in (0, 255):
        cutout = np.dstack([files[0], np.full((40, 48), 255, np.uint8)])
        cutout[:, 24:] = hidden, hidden, hidden, 0
        Image.fromarray(cutout).save("cutout.png")
        assert main(["inpaint", "cutout.png", "--mask", "strip.png", "-o", "out.png"]) == 0
        result = np.array(Image.open("out.png"))
        assert np.array_equal(result[~missing], cutout[~missing])
        fills.append(result[missing])
    assert np.array_equal(*fills)


def test_complete(capsys):
    assert main(["complete", "table.csv", "-o", "filled.csv"]) == 0
    before, after = pd.read_csv("table.csv"), pd.read_csv("filled.csv")
    assert not after.isna().any(axis=None) and after.mask(before.isna()).equals(before)
    assert "Low rank suits" in capsys.readouterr().out


def test_complete_with_its_guesses_overruled(capsys, tmp_path):
    (tmp_path / "t.txt").write_text("a!b!c\n1!2!\n2!-200!1\n3!6!8\n9!18!2\n5!x!2\n6!12!0\n")
    flags = "--delimiter ! --missing -200 --missing x --skip c --intervals i.csv"
    assert main(["complete", "t.txt", "-o", "out.txt", *flags.split()]) == 0
    assert (
        tmp_path / "out.txt"
    ).read_text() == "a!b!c\n1!2!\n2!4!1\n3!6!8\n9!18!2\n5!10!2\n6!12!0\n"
    listed = pd.read_csv("i.csv")
    assert listed[["line", "value", "lower_90", "upper_90"]].to_numpy().tolist() == [
        [3, 4, 4, 4],
        [6, 10, 10, 10],
    ]
    assert "Skipped, as asked: c" in capsys.readouterr().err


def test_ratings_never_look_at_the_test_set(capsys, tmp_path):
    reports = []
    for rating in (1, 5):
        (tmp_path / "test.csv").write_text(f"0,1,{rating}\nnew,2,{rating}\n")
        assert (
            main(["ratings", "ratings.csv", "--test", "test.csv", "--json", "-o", "out.csv"]) == 0
        )
        reports.append((json.loads(capsys.readouterr().out), pd.read_csv("out.csv")))
    (first, predicted), (second, again) = reports
    assert first["rank"] == second["rank"] and predicted.predicted.equals(again.predicted)
    assert first["mae"] == pytest.approx((predicted.predicted - 1).abs().mean(), abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "rows"),
    [
        ("fig3a --trials 1 --ranks 5 --workers 1", 4),
        ("phase --trials 1 --ranks 2 --workers 1", 9),
        ("fig4 --data photo.png", 5),
        ("table2 --data ratings.csv", 3),
    ],
)
def test_reproduce(arguments, rows, tmp_path):
    assert main(["reproduce", *arguments.split(), "-o", "out"]) == 0
    stored = json.loads((tmp_path / "out" / f"{arguments.split()[0]}.json").read_text())
    assert len(stored["rows"]) == rows and stored["command"].startswith("gsvt reproduce")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("inpaint photo.png --mask mask.png -o photo.png", "overwrite"),
        ("inpaint photo.png --mask mask.png -o ./mask.png", "overwrite"),
        ("inpaint photo.png --mask square.png -o out.png", "40×40 but the picture is 48×40"),
        ("inpaint photo.png --mask full.png -o out.png", "every pixel"),
        ("inpaint photo.png --mask mask.png -o out.xyz", "cannot save as"),
        ("inpaint photo.png --mask mask.png -o no/out.png", "does not exist"),
        ("inpaint photo.png -o out.png", "give --mask"),
        ("inpaint table.csv --mask mask.png -o out.png", "not a readable image"),
        ("inpaint photo.png --mask mask.png", "give -o"),
        ("inpaint photo.png --mask mask.png --grow -1 -o out.png", "0 or more, got '-1'"),
        ("inpaint photo.png --mask mask.png --grow 99999999999 -o out.png", "grown by 9999"),
        ("inpaint photo.png --mask mask.png --save-mask mask.png -o out.png", "overwrite"),
        ("inpaint photo.png --mask mask.png --save-mask out.png -o out.png", "two files"),
        ("inpaint photo.png --mask mask.png --save-mask m.jpg -o out.png", "lossless"),
        ("inpaint photo.png --mask mask.png --save-mask m.png -o out.xyz", "cannot save as"),
        ("inpaint photo.png --tone dark -o out.png", "apply to --find-damage"),
        ("inpaint photo.png --find-damage --sensitivity 75 -o out.png", "from 0 to 1, got 75"),
        ("inpaint photo.png --find-damage --invert -o out.png", "--invert applies to a mask"),
        ("inpaint absent.png -o out.png", "cannot read absent.png"),
        ("complete table.csv -o out.xlsx", "its own form"),
        ("complete photo.png -o out.csv", "not a text file"),
        ("ratings photo.png", "not a text file"),
        ("ratings . -o ratings.csv", "overwrite"),
        ("reproduce fig3c --data photo.png", "--data is for"),
        ("reproduce table2", "needs --data"),
        ("reproduce fig3a --trials 0", "trials must"),
        ("reproduce fig9", "invalid choice"),
        ("--port 0", "--port must"),
        ("--job-seconds 0", "--job-seconds: must be a whole number above 0"),
    ],
)
def test_bad_input_is_one_line_and_leaves_nothing(arguments, message, capsys, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(arguments.split()) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_port_in_use(capsys):
    with socket.create_server(("localhost", 0)) as taken:
        assert main(["--port", str(taken.getsockname()[1]), "--no-browser"]) == 2
    assert "cannot listen" in capsys.readouterr().err


def test_a_bad_limit_in_the_environment_is_named(capsys, monkeypatch):
    monkeypatch.setenv("GSVT_JOB_SECONDS", "1h")
    assert main(["--no-browser"]) == 2
    assert "GSVT_JOB_SECONDS must be a number above 0, got '1h'" in capsys.readouterr().err


def test_output_redirected_in_a_legacy_code_page(tmp_path):
    command = [sys.executable, "-m", "gsvt_app", "inpaint", "holes.png", "-o", "фото.png"]
    run = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True
    )
    assert (run.returncode, run.stderr) == (0, b"") and run.stdout.startswith(b"Filled")
    assert (tmp_path / "фото.png").exists()
