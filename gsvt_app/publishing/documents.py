"""The site's HTML. The words are all in it, so that a page can be read before any script runs."""

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from ..lesson import style
from ..lesson.contents import CREDIT, END_OF_LESSON, LESSON, Entry
from ..lesson.figure import Figure
from ..lesson.glossary import GLOSSARY
from ..lesson.markup import as_html, as_inline_html, with_colours
from ..lesson.page import Words
from ..locations import LESSON_JS, SITE
from .libraries import LIBRARIES

_PROSE = MarkdownIt("commonmark", {"html": False}).use(dollarmath_plugin, allow_labels=False)
_FRAME = Template(Path(__file__).with_name("frame.html").read_text("utf-8"))
_OWN_PHOTOGRAPHS = (
    "This site shows stored repairs of sample pictures. **To repair your own photographs**, run "
    "the GSVT Explorer app on your computer. With Python 3.11 or later, in a copy of {project}, "
    "type `pip install .` and then `gsvt`."
)


@dataclass(frozen=True)
class Documents:
    entries: Sequence[Entry]
    static: str  # the folder of scripts and libraries, whose name changes whenever they do
    python_bytes: int  # how much is downloaded before Python can start
    source: str  # the address of the project's code, if the site's owner has given one

    def all(self) -> Iterator[tuple[str, str]]:
        """Each file's path and content."""
        yield "index.html", self._page(self.entries[0], "./")
        for entry in self.entries:
            yield f"{entry.name}/index.html", self._page(entry, "../")
            for name in entry.written().figures:
                yield f"figure/{name}/index.html", self._figure_alone(entry, name)
        glossary = f"<h1>Glossary</h1>{as_html(GLOSSARY)}"
        yield "glossary/index.html", self._framed("Glossary", glossary, "../")
        yield "licences/index.html", self._framed("Licences", self._licences(), "../")

    def _page(self, entry: Entry, root: str) -> str:
        page = entry.written()
        html = [f"<h1>{escape(page.title)}</h1>", _prose(page.lead, root, "lead")]
        if page.workbench:
            project = (
                f"[its code](<{self.source}>)"
                if self.source
                else "its code, which your lecturer can give you"
            )
            html.append(_prose(_OWN_PHOTOGRAPHS.format(project=project), root, "aside"))
        html += [_block(block, root) for block in page.blocks]
        html += ['<h2>Try this</h2><div data-exercises=""></div>', self._next(entry, root)]
        data = {"name": entry.name, **page.to_dict()}
        return self._framed(entry.title, "\n".join(html), root, data)

    def _figure_alone(self, entry: Entry, name: str) -> str:
        page, root = entry.written(), "../../"
        data = {"name": entry.name, "figures": {name: page.to_dict()["figures"][name]}}
        origin = f'<a href="{root}{entry.name}/?show={name}" target="_blank">{entry.title}</a>'
        html = (
            f'<h1 class="unseen">A figure from {entry.title}</h1>{_block(page.figures[name], root)}'
            f'<p class="origin">From the page {origin} of GSVT Explorer.</p>'
        )
        return self._framed(entry.title, html, root, data | {"isAlone": True})

    def _next(self, entry: Entry, root: str) -> str:
        following = self.entries[(self.entries.index(entry) + 1) % len(self.entries)]
        title = "back to the start" if following is self.entries[0] else following.title
        ending = f"<p>{END_OF_LESSON}</p>" * (entry.section == LESSON != following.section)
        return (
            f'<footer class="next">{ending}<a href="{root}glossary/" data-glossary="">Glossary</a>'
            f'<a href="{root}{following.name}/">Next: <b>{title}</b></a>'
            f"<span>{escape(following.summary)}</span></footer>"
        )

    def _licences(self) -> str:
        libraries = "".join(
            f'<li><a href="../{self.static}/{each.licence_file}">{each.name} {each.version}</a>: '
            f"{each.licence}</li>"
            for each in LIBRARIES
        )
        return (
            "<h1>Licences</h1><p>GSVT Explorer has the MIT licence, and each picture is credited "
            f"where it appears. This site also carries these libraries.</p><ul>{libraries}</ul>"
        )

    def _menu(self, here: str, root: str) -> str:
        html = []
        for section in dict.fromkeys(entry.section for entry in self.entries):
            links = "".join(
                f'<li><a href="{root}{entry.name}/"'
                + ' aria-current="page"' * (entry.name == here)
                + f">{entry.title}</a></li>"
                for entry in self.entries
                if entry.section == section
            )
            html.append(f"<p>{section}</p><ul>{links}</ul>")
        return "".join(html)

    def _framed(self, title: str, main: str, root: str, data: dict[str, Any] | None = None) -> str:
        data, static = {"pythonBytes": self.python_bytes, **(data or {})}, root + self.static
        early = [
            f'<link rel="modulepreload" href="{static}/lesson/js/{path.name}">'
            for path in sorted(LESSON_JS.glob("*.js"))
        ]
        if data.get("figures"):
            early.append(
                f'<link rel="preload" as="script" href="{static}/lesson/js/plotly.min.js">'
            )
        return _FRAME.substitute(
            title=escape(title),
            root=root,
            static=static,
            early="\n".join(early),
            themes=_themes(),
            kind="alone" if data.get("isAlone") else "whole",
            menu=self._menu(data.get("name", ""), root),
            credit=as_inline_html(CREDIT),
            main=main,
            glossary=as_html(GLOSSARY),
            data=json.dumps(data, ensure_ascii=False).replace("<", "\\u003c"),
        )


def _block(block: Words | Figure, root: str) -> str:
    if isinstance(block, Figure):
        waiting = f"<p>{as_inline_html(block.task)}</p><p>This figure needs JavaScript.</p>"
        return f'<div data-figure="{block.name}"><noscript>{waiting}</noscript></div>'
    if block.kind == "section":
        return f"<h2>{escape(block.text)}</h2>"
    return _prose(block.text, root, block.kind)


def _prose(text: str, root: str, kind: str) -> str:
    """It reads Streamlit's `:blue[…]`, and a link to another page, as the served app does."""
    html = re.sub(
        r":(blue|green|orange|red|violet)\[(.*?)\]",
        lambda found: (
            f'<span class="term" style="color:{getattr(style, found[1].upper())}">{found[2]}</span>'
        ),
        _PROSE.render(with_colours(text)),
    )
    html = re.sub(r'href="(\w+)\?', rf'href="{root}\1/?', html)
    return f'<div class="{kind}">{html}</div>'


@cache
def _themes() -> str:
    """The served app's colours, under the names that Streamlit gives them."""
    config = tomllib.loads((SITE / ".streamlit" / "config.toml").read_text("utf-8"))["theme"]
    rules = []
    for selector, theme in ((":root", "light"), (":root[data-theme=dark]", "dark")):
        colours = "".join(
            f"--st-{re.sub('(?=[A-Z])', '-', name).lower()}:{colour};"
            for name, colour in config[theme].items()
        )
        rules.append(f"{selector}{{color-scheme:{theme};{colours}}}")
    return "".join(rules)
