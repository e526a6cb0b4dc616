"""Mounting the JavaScript in `js/`. None of it does any mathematics."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..locations import JS_FOLDER
from ..server.scripts import script_url


def component(name: str, css: str | None = None) -> Callable[..., Any]:
    """The default export of `js/NAME.js`. With its own `css` it is shielded from the page's."""
    url = f'new URL("{script_url(name)}", document.baseURI)'
    # A top-level `await` would be simpler, but WebKit then fails on a page with two components.
    mount = f"export default async (part) =>\n  (await import({url})).default(part);"
    return st.components.v2.component(
        f"gsvt_{name}",
        js=mount,
        css=css and (JS_FOLDER / css).read_text("utf-8"),
        isolate_styles=css is not None,
    )
