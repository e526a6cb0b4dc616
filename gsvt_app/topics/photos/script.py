"""The script under "Show the Python"."""

from collections.abc import Sequence

from gsvt_core import Penalty

from ...lesson.snippets import importing


def python_script(
    sample: str | None,
    damage: tuple[str, float, int] | None,
    methods: Sequence[str],
    penalty: Penalty | None,
    grain: bool,
) -> str:
    options = "method=method" + (
        f", penalty=None if method == 'apgl' else {penalty!r}" if penalty else ""
    )
    options += ", grain=True" if grain else ""
    imports = "from gsvt_core import inpaint" + (f"\n{importing(penalty)}" if penalty else "")
    if sample is None or damage is None:
        return f"""
from pathlib import Path
{imports}
from gsvt_core.files.pictures import encode_picture, read_mask, read_picture

# Save your picture as picture.png, and the mask from this page as mask.png.
picture = read_picture(Path("picture.png").read_bytes(), "picture.png")
missing, notices = read_mask(Path("mask.png").read_bytes(), "mask.png", picture.size)
method = {methods[0]!r}
picture = picture.scaled_without(missing)
repaired = picture.repaired(inpaint(picture.evidence(missing), missing, {options}), missing)
Path("repaired.png").write_bytes(encode_picture(repaired))
"""
    return f"""
import numpy as np
from gsvt_app.samples import load_sample
{imports}
from gsvt_core.inpainting.damage import make_damage
from gsvt_core.metrics import psnr

truth = load_sample({sample!r}).pixels
missing = make_damage({damage[0]!r}, truth.shape, {damage[1]!r}, np.random.default_rng({damage[2]}))
for method in {list(methods)!r}:
    print(f"{{psnr(inpaint(truth, missing, {options}), truth):.1f}}")
"""
