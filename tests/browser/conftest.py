import os

import pytest
from playwright.sync_api import Error, expect, sync_playwright
from serving import launch_chromium, serve

PATIENCE = 60_000 if os.environ.get("CI") else 20_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch_chromium(playwright)
        except Error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(
                "no Chromium: install it with your package manager, or run "
                "`.venv/bin/python -m playwright install chromium`"
            )
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def context(browser):
    """Each page in it is a new visitor, but the scripts are compiled only once."""
    return browser.new_context(reduced_motion="reduce")  # animation costs a core, with no GPU


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("elsewhere"), GSVT_JOBS="1") as (url, _):
        yield url


@pytest.fixture
def visit(context, server):
    """Opens a page as a new visitor. Afterwards: no traceback, script error or outside request."""
    pages, faults = [], []

    def open_page(path, width=1366, height=768, url=server):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": height})
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on(
            "request",
            lambda sent: sent.url.startswith((url, "data:", "blob:")) or faults.append(sent.url),
        )
        page.goto(f"{url}/{path}")
        expect(page.locator("h1")).to_be_visible()
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        if not page.is_closed():
            faults += page.get_by_test_id("stException").all_inner_texts()
            page.close()
    assert not faults
