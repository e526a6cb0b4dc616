"""Grammar for sentences that are made from results."""

import re


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else noun + 's'}"


def plain(markdown: str) -> str:
    """A verdict without its emphasis, for a screen reader."""
    return re.sub(r"\\(\*)|\*", lambda found: found[1] or "", markdown)


def first_sentence(markdown: str) -> str:
    return re.split(r"(?<=\.)\s", plain(markdown), maxsplit=1)[0]
