"""Mounting the JavaScript in `js/`. None of it does any mathematics."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from .routes import JS_FOLDER, script_url


def component(name: str, css: str | None = None) -> Callable[..., Any]:
    """The default export of `js/NAME.js`. With its own `css` it is shielded from the page's."""
    url = f'new URL("{script_url(name)}", document.baseURI)'
    return st.components.v2.component(
        f"gsvt_{name}",
        js=f"const module = await import({url});\nexport default module.default;",
        css=css and (JS_FOLDER / css).read_text("utf-8"),
        isolate_styles=css is not None,
    )
