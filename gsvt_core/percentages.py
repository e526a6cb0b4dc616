"""Telling from its name that a column holds percentages."""

import re
from collections.abc import Iterable

_WORDS = re.compile(r"%|per ?cent|prozent|(?<![a-z])(pct|perc)(?![a-z])", re.IGNORECASE)


def percentage_names(names: Iterable[object]) -> list[int]:
    """The positions of names such as "Humidity (%)", "literacy_pct" and "sharePct"."""
    spaced = (re.sub("(?<=[a-z])(?=[A-Z])", " ", str(name)) for name in names)
    return [at for at, name in enumerate(spaced) if _WORDS.search(name)]
