"""`gsvt inpaint`."""

from argparse import Namespace
from typing import Any

import numpy as np

from gsvt_core.checks import Array
from gsvt_core.files.pictures import Picture, encode_picture, read_mask, read_picture
from gsvt_core.files.pictures.codecs import check_format
from gsvt_core.files.pictures.masks import encode_mask
from gsvt_core.files.storage import check_output, read_bytes, write_atomically
from gsvt_core.inpainting import find_damage, inpaint_steps
from gsvt_core.inpainting.painting import grow

from .terminal import announce, progress_bar

_MASK_SUFFIXES = ".png", ".tif", ".tiff", ".bmp", ".webp"


def run(options: Namespace) -> None:
    _check_options(options)
    picture = read_picture(read_bytes(options.image), options.image.name)
    missing, notices = _pixels_to_fill(picture, options)
    if not options.output:
        write_atomically(options.save_mask, encode_mask(missing, options.save_mask.suffix))
        announce(notices)
        print(f"Marked {missing.sum():,} pixels: {options.save_mask}")
        return
    picture = picture.scaled_without(missing)
    notices += check_format(picture.repaired(picture.pixels, missing), options.output.suffix)

    known = picture.evidence(missing)
    with progress_bar(100, "%") as bar:
        for progress in inpaint_steps(known, missing, method=options.method, grain=options.grain):
            bar.update(int(100 * progress.done) - bar.n)
    repaired = encode_picture(picture.repaired(progress.image, missing), options.output.suffix)
    if options.save_mask:
        write_atomically(options.save_mask, encode_mask(missing, options.save_mask.suffix))
    try:
        write_atomically(options.output, repaired)
    except ValueError:
        if options.save_mask:  # a command that fails leaves no part of its output
            options.save_mask.unlink()
        raise
    announce(picture.notices + notices)
    print(f"Filled {missing.sum():,} pixels: {options.output}")


def _check_options(options: Namespace) -> None:
    output, saved_mask = options.output, options.save_mask
    if not output and not saved_mask:
        raise ValueError("give -o/--output, or --save-mask for the mask alone")
    for path in filter(None, [output, saved_mask]):
        check_output(path, [options.image, options.mask])
    if saved_mask and saved_mask.suffix.lower() not in _MASK_SUFFIXES:
        suffixes = ", ".join(_MASK_SUFFIXES)
        raise ValueError(f"--save-mask needs a lossless format ({suffixes}), got {saved_mask}")
    if output and saved_mask and output.resolve() == saved_mask.resolve():
        raise ValueError(f"-o and --save-mask both name {output}; choose two files")
    if options.invert and options.find_damage and not options.mask:
        raise ValueError("--invert applies to a mask, and not to --find-damage; give --mask")
    if _search_settings(options) and not options.find_damage:
        raise ValueError("--sensitivity and --tone apply to --find-damage; give that too")


def _search_settings(options: Namespace) -> dict[str, Any]:
    given = {"sensitivity": options.sensitivity, "tone": options.tone}
    return {name: value for name, value in given.items() if value is not None}


def _pixels_to_fill(picture: Picture, options: Namespace) -> tuple[Array, tuple[str, ...]]:
    notices: tuple[str, ...] = ()
    if options.mask:
        missing, notices = read_mask(read_bytes(options.mask), options.mask.name, picture.size)
    elif options.find_damage:
        missing = np.zeros(picture.size[::-1], bool)
    elif not (missing := picture.transparent()).any():
        raise ValueError(
            f"{options.image} has no transparent pixels to fill; give --mask or --find-damage"
        )
    missing = ~missing if options.invert else missing
    if options.find_damage:
        found = picture.visible(
            find_damage(picture.scaled_without(missing).pixels, **_search_settings(options))
        )
        missing = missing | found
        amount = "Under 0.01%" if found.mean() < 1e-4 else f"{found.mean():.2%}"
        notices += (
            f"{amount} of the picture was taken for dust and scratches. Thin lines and "
            "highlights can be mistaken for them, so look at the result."
            if found.any()
            else "No dust or scratches were found.",
        )
    missing = grow(missing, min(options.grow, max(picture.size)))
    if missing.all():
        grown = f", grown by {options.grow} pixels," if options.grow else ""
        raise ValueError(f"the mask{grown} marks every pixel, which leaves nothing to fill from")
    if not missing.any():
        notices += ("The mask marks no pixel, so the picture is unchanged.",)
    return missing, notices
