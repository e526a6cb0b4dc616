"""Runs the code in tutorial.md, and draws its two pictures."""

import re
import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

FOLDER, ZOOM, GUTTER, TITLE = Path(__file__).parent, 3, 14, 30
STOPS = np.array([[20, 80, 160], [245, 245, 245], [190, 80, 10]])


def coloured(matrix):
    """Blue is negative, orange is positive, and a gap is dark grey."""
    rgb = np.dstack([np.interp(matrix, [-3, 0, 3], channel) for channel in STOPS.T])
    return Image.fromarray(
        np.nan_to_num(rgb, nan=64).astype(np.uint8).repeat(ZOOM, 0).repeat(ZOOM, 1)
    )


def draw(name, matrices):
    pictures = {title: coloured(matrix) for title, matrix in matrices.items()}
    width, height = next(iter(pictures.values())).size
    sheet = Image.new(
        "RGB", (len(pictures) * (width + GUTTER) + GUTTER, height + TITLE + GUTTER), "white"
    )
    for number, (title, picture) in enumerate(pictures.items()):
        left = GUTTER + number * (width + GUTTER)
        sheet.paste(picture, (left, TITLE))
        ImageDraw.Draw(sheet).text((left, 6), title, "black", ImageFont.load_default(16))
    sheet.save(FOLDER / f"tutorial-{name}.png", optimize=True)


if __name__ == "__main__":
    found = {}
    with warnings.catch_warnings(action="ignore"):
        for block in re.findall(
            r"```python\n(.*?)```", (FOLDER / "tutorial.md").read_text("utf-8"), re.DOTALL
        ):
            exec(block, found)
    draw(
        "completion",
        {
            "Readings (gaps are grey)": found["readings"],
            "Estimate": found["estimate"],
            "Truth": found["truth"],
        },
    )
    robust = found["robust"]
    draw(
        "outliers",
        {
            "Spoilt readings": found["spoilt"],
            "Errors found": robust.outliers.toarray(),
            "Estimate": robust.to_array(),
        },
    )
