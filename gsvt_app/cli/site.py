"""`gsvt site`: write the lesson as a static site."""

import re
import sys
from argparse import Namespace

from ..publishing.site import write_site


def run(options: Namespace) -> None:
    if options.source and not re.fullmatch(r"https?://[^\s<>]+", options.source):
        raise ValueError(f"--source must be an http or https address, got {options.source!r}")
    if sys.stderr.isatty():
        print("Building the site. The first time, this takes about a minute.", file=sys.stderr)
    write_site(options.output, options.source)
    print(f"Wrote the site to {options.output}. Put that folder on any static web host.")
    print(f'To try it here: python -m http.server --directory "{options.output}"')
