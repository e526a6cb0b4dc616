"""`gsvt inpaint`."""

from argparse import Namespace

from gsvt_core.files.pictures import read_mask
from gsvt_core.files.pictures.codecs import check_format, encode_picture, read_picture
from gsvt_core.files.storage import check_output, read_bytes, write_atomically
from gsvt_core.inpainting import inpaint_steps

from .terminal import announce, progress_bar


def run(options: Namespace) -> None:
    check_output(options.output, [options.image, options.mask])
    picture = read_picture(read_bytes(options.image), options.image.name)
    if options.mask:
        missing, notices = read_mask(read_bytes(options.mask), options.mask.name, picture.size)
    else:
        missing, notices = picture.transparent(), ()
        if not missing.any():
            raise ValueError(f"{options.image} has no transparent pixels to fill; give --mask")
    missing = ~missing if options.invert else missing
    if missing.all():
        raise ValueError("the mask marks every pixel, which leaves nothing to fill from")
    if not missing.any():
        notices += ("The mask marks no pixel, so the picture is unchanged.",)
    picture = picture.scaled_without(missing)
    notices += check_format(picture.repaired(picture.pixels, missing), options.output.suffix)

    with progress_bar(100, "%") as bar:
        for progress in inpaint_steps(picture.evidence(missing), missing, method=options.method):
            bar.update(int(100 * progress.done) - bar.n)
    repaired = picture.repaired(progress.image, missing)
    write_atomically(options.output, encode_picture(repaired, options.output.suffix))
    announce(picture.notices + notices)
    print(f"Filled {missing.sum():,} pixels: {options.output}")
