"""Every page, a handle, painted holes and a saved repair, in WebKit and in Firefox."""

import os
import re

import numpy as np
import pytest
import webdriver
from PIL import Image
from serving import ALL_DRAWN, wait_until

from gsvt_app.lesson.contents import PAGES
from gsvt_app.samples import load_sample

pytestmark = pytest.mark.exhaustive

TEXT = "document.body.innerText"
SETTLED = f"""all("[data-test-script-state=notRunning] [data-testid=stPageLink]").length
  && {ALL_DRAWN}"""


@pytest.fixture(scope="module", params=["webkit", "firefox"])
def engine(request, tmp_path_factory):
    if missing := webdriver.missing_programs(request.param):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"not installed: {missing}")
    with getattr(webdriver, request.param)(tmp_path_factory.mktemp(request.param)) as browser:
        yield browser


def open_page(engine, url, showing):
    engine.goto(url)
    problems = (
        "all('[data-testid=stException], [role=alert]').map((each) => each.innerText).join('')"
    )
    engine.wait_for(f"{problems} || (all(arguments[0]).length && {SETTLED})", showing)
    assert not engine.evaluate(problems)


@pytest.mark.parametrize("entry", PAGES, ids=lambda entry: entry.name)
def test_every_page_draws_its_figures(engine, server, entry):
    drawn = ".exercise" if entry.name == "recap" else ".chart .trace, .chart .hm"
    open_page(engine, f"{server}/{'' if entry is PAGES[0] else entry.name}", drawn)
    assert engine.wait_for("all('.matrices img').every((each) => each.naturalWidth)")
    # A component that failed to mount leaves its place empty.
    assert engine.evaluate(
        "all('[data-testid=stBidiComponentRegular]').filter((each) => "
        "!each.closest('[class*=unseen]')).every((each) => each.querySelector('.part'))"
    )


def test_a_handle_is_dragged_and_tab_leaves_the_chart(engine, server):
    open_page(engine, f"{server}/intersections?b=2.76", ".knob[aria-valuenow]")
    left, top, width, height = engine.box(".knob")
    x, y = left + width / 2, top + height / 2
    engine.drag((x, y), (x + 20, y - 10), (x + 40, y - 20))
    address = engine.wait_for("!location.search.includes('b=2.76') && location.search")
    assert float(re.search(r"b=([\d.]+)", address)[1]) > 3
    for _ in range(12):
        engine.press("Tab")
    assert engine.evaluate("!document.activeElement.closest('.chart')")


def test_holes_are_painted(engine, server):
    open_page(engine, f"{server}/completion?known=100", ".paintable")
    left, top, width, height = engine.box(".paintable")
    engine.drag(*((left + share * width, top + 6.5 / 20 * height) for share in (0.02, 0.5, 0.98)))
    assert engine.wait_for(f"{TEXT}.includes('Row 7 cannot come back')")


def test_a_photo_is_repaired_reloaded_and_saved(engine, server, tmp_path):
    truth = load_sample("Coffee").pixels[100:180, 60:180]
    scratched = truth.copy()
    scratched[40, 20:100] = 255, 0, 255
    Image.fromarray(scratched).save(tmp_path / "mine.png")
    open_page(engine, f"{server}/inpainting?use=Repair+my+picture", ".preview[data-loaded]")
    engine.choose_file(".opener input", tmp_path / "mine.png")
    engine.wait_for(f"all('.preview')[0]?.naturalWidth === 120 && {SETTLED}")
    left, top, width, height = engine.box(".frame .sheet")
    engine.drag(*((left + x / 120 * width, top + 40.5 / 80 * height) for x in (20.5, 60, 99.5)))
    engine.wait_for("all('.repairs img').length")
    engine.reload()
    engine.wait_for(f"all('.repairs img').length && {SETTLED}")
    engine.click(".save")
    saved = engine.downloads / "mine-repaired.png"
    wait_until(lambda: saved.exists() and saved.read_bytes().endswith(b"IEND\xaeB`\x82"))
    result = np.array(Image.open(saved))
    assert np.array_equal(result[:37], truth[:37])
    assert np.abs(result[40, 20:100] - truth[40, 20:100].astype(int)).mean() < 15
