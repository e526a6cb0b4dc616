"""Markdown as HTML. Any HTML in it stays text, so a visitor's formula can be quoted safely."""

import re
from functools import lru_cache

from markdown_it import MarkdownIt

from . import style

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_COLOURS = {
    "blue": style.BLUE,
    "green": style.GREEN,
    "grey": style.GREY,
    "orange": style.ORANGE,
    "red": style.RED,
    "violet": style.VIOLET,
    "penalty": style.PENALTY_COLOUR,
}


@lru_cache(maxsize=256)
def as_html(markdown: str) -> str:
    return _MARKDOWN.render(markdown).strip()


def as_inline_html(markdown: str) -> str:
    return _MARKDOWN.renderInline(markdown)


def with_colours(text: str) -> str:
    r"""In a formula, `\blue{…}` and the like colour a term as its curve is coloured."""
    command = rf"\\({'|'.join(_COLOURS)})(?=\{{)"
    return re.sub(command, lambda found: rf"\textcolor{{{_COLOURS[found[1]]}}}", text)
