import io
import re

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect
from serving import settle, wait_until
from using import click, download, open_photo, png, upload

from gsvt_app.samples import load_sample, sample_table
from gsvt_core.ratings.synthetic import synthetic_ratings

MARKUP = "**a**_<b>b<i>:red[c]$d$"


def test_a_painted_mask_beside_its_repair(visit):
    truth = load_sample("Coffee").pixels[100:180, 60:180]
    scratched = truth.copy()
    scratched[40, 20:100] = 255, 0, 255
    page = visit("inpainting?use=Repair my picture&marking=Transparency")
    open_photo(page, "mine.png", png(scratched))
    expect(page.get_by_text("120×80 pixels")).to_be_visible()
    sheet = page.get_by_role("application", name="Mask painter")

    def stroke(*points):
        before = page.get_by_text("Magenta is missing").inner_text()
        sheet.evaluate("sheet => sheet.scrollIntoView({block: 'center'})")
        box = sheet.bounding_box()
        for index, (x, y) in enumerate(points):
            page.mouse.move(box["x"] + x * box["width"] / 120, box["y"] + y * box["height"] / 80)
            if not index:
                page.mouse.down()
        page.mouse.up()
        expect(page.get_by_text("Magenta is missing")).not_to_have_text(before)

    page.get_by_role("slider", name="Brush").fill("0")
    stroke((5.5, 5.5), (50.5, 5.5))
    click(page, "Clear")
    expect(page.get_by_text("missing: 0.0% of the pixels")).to_be_visible()
    stroke((20.5, 40.5), (115.5, 40.5))
    click(page, "Eraser")
    stroke((100.5, 40.5), (118.5, 40.5))
    stroke((30.5, 40.5), (60.5, 40.5))
    click(page, "Undo")
    expect(page.get_by_text("0.8% of the pixels")).to_be_visible()
    click(page, "Repair")

    missing = np.array(Image.open(download(page, "Mask"))) > 0
    result = np.array(Image.open(download(page, "Result")))
    assert np.array_equal(missing, (scratched != truth).any(axis=2))
    assert np.array_equal(result[~missing], truth[~missing])
    assert np.abs(result[missing] - truth[missing].astype(int)).mean() < 10
    expect(page.get_by_role("columnheader", name="PSNR")).to_have_count(0)


def test_compared_pictures_zoom_together(visit):
    page = visit("inpainting")
    expect(page.locator(".tag.second")).to_contain_text("dB")
    left, right = (
        page.get_by_role("application", name="Mask painter"),
        page.locator(".window").first,
    )
    before = right.locator(".sheet").bounding_box()["width"]
    left.hover(position={"x": 40, "y": 40})
    page.keyboard.down("Control")
    page.mouse.wheel(0, -300)
    wait_until(lambda: right.locator(".sheet").bounding_box()["width"] > 1.2 * before)

    def corner(frame):
        sheet = frame.locator(".sheet").bounding_box()
        return (frame.bounding_box()["x"] - sheet["x"]) / sheet["width"]

    assert 0 < corner(left) < 0.1 and abs(corner(left) - corner(right)) < 0.01
    page.get_by_role("slider", name="Zoom").fill("3")
    assert corner(left) > 0.15 and abs(corner(left) - corner(right)) < 0.01


def test_the_papers_method_side_by_side(visit):
    page = visit("inpainting?picture=Upload&method=Paper's method")
    open_photo(page, "mine.png", png(load_sample("Astronaut").pixels[30:94, 80:144]))
    expect(page.get_by_text("64×64 pixels")).to_be_visible()
    click(page, "Repair")
    expect(page.get_by_role("button", name="Result")).to_be_visible()
    scores = {
        name: float(
            re.search(
                r"([\d.]+) dB", page.get_by_role("row", name=re.compile(f"^{name}")).inner_text()
            )[1]
        )
        for name in ("GPG", "IRNN", "APGL", "Patch groups")
    }
    assert max(scores, key=scores.get) == "Patch groups" and min(scores.values()) > 20


def test_a_long_job_warns_and_can_be_cancelled_and_run_again(visit, rng):
    first = visit("inpainting?picture=Upload")
    open_photo(
        first,
        "large.png",
        png(rng.integers(256, size=(1200, 1500), dtype=np.uint8)),
    )
    expect(first.get_by_text("At full size this takes about")).to_be_visible()
    click(first, "Repair")
    expect(first.get_by_text("Repairing…")).to_be_visible()
    click(first, "Cancel")
    click(first, "Run again")
    expect(first.get_by_text("Repairing…")).to_be_visible()
    click(first, "Cancel")
    expect(first.get_by_text("Cancelled before it finished")).to_be_visible()


def race_button(page, name):
    return page.locator(".st-key-figure_race").get_by_role("button", name=name, exact=True)


def test_race_can_be_stepped_and_survives_other_controls_and_pages(visit):
    page = visit("convergence?size=30&rank=2&rate=0.5")
    expect(page.get_by_role("cell", name=re.compile("converged|never left"))).to_have_count(2)
    race_button(page, "Rewind").click()
    for iteration in range(3):
        expect(page.get_by_text(f"Iteration {iteration} ·")).to_be_visible()
        race_button(page, "Step").click()
    expect(page.get_by_text("Iteration 3 ·")).to_be_visible()

    for title in ("Overview", "Convergence"):
        page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
        expect(page).to_have_title(re.compile(title))
    expect(page.get_by_text("Iteration 3 · 30×30")).to_be_visible()
    history = pd.read_csv(download(page, "History"))
    assert history.groupby("solver").iteration.max().to_dict() == {"gpg": 3, "irnn": 3}

    click(page, "Keep to compare")
    expect(
        page.get_by_text(re.compile("Faint: Logarithm, λ = .*in stages.* 1.1, from zero"))
    ).to_be_visible()
    page.get_by_role("slider", name="Shape γ").press("ArrowLeft")
    expect(page.get_by_role("cell", name=re.compile("converged|never left"))).to_have_count(2)
    lengths = page.locator(".st-key-race_chart .js-plotly-plot").evaluate(
        "plot => plot.data.filter(t => /earlier/.test(t.name)).map(t => t.x.at(-1))"
    )
    assert lengths == [3, 3]


def test_race_is_drawn_live_without_a_blank_frame_and_pauses(visit):
    page = visit("convergence?show=race")
    race_button(page, "Play").click()
    expect(page.locator(".st-key-race_chart .js-line").first).to_be_attached()
    blank = page.evaluate(
        """() => new Promise((done) => {
          const seen = new Set(), plot = document.querySelector(".st-key-race_chart .plot");
          let blank = 0;
          (function look() {
            const line = plot.querySelector(".js-line");
            line?.isConnected ? seen.add(line.getAttribute("d")) : blank++;
            seen.size < 4 && !blank ? requestAnimationFrame(look) : done(blank);
          })();
        })"""
    )
    race_button(page, "Pause").click()
    expect(race_button(page, "Play")).to_be_visible()
    assert blank == 0


def test_a_small_sweep_runs_live(visit):
    page = visit("experiments?trials=1")
    click(page, "Run")
    drawn = page.locator(".st-key-live_sweep .js-plotly-plot")
    expect(drawn.locator(".point").nth(3)).to_be_attached()
    click(page, "Cancel")
    expect(page.get_by_text("Cancelled before it finished")).to_be_visible()
    curves = drawn.evaluate("plot => plot.data.filter(t => t.showlegend !== false).map(t => t.y)")
    assert [curve[0] for curve in curves] == [1] * 4


def test_ratings_upload(visit, rng):
    ratings = synthetic_ratings(40, 30, 500, rng)
    text = "".join(
        f"=u{u};i{i};{r}\n"
        for u, i, r in zip(ratings.users, ratings.items, ratings.values, strict=True)
    )
    page = visit("ratings")
    expect(page.get_by_text("Synthetic sample")).to_be_visible()
    upload(page, "Any file", f"{MARKUP}.csv", f"{text}x;y;{MARKUP}\n".encode())
    expect(page.get_by_role("alert")).to_contain_text(
        f"{MARKUP}.csv, line 501: the rating '{MARKUP}'"
    )
    upload(page, "Any file", "good.csv", text.encode())
    expect(page.get_by_text("400 ratings to learn from")).to_be_visible()
    predictions = pd.read_csv(download(page, "Test predictions"))
    rmse = np.sqrt(np.mean((predictions.predicted - predictions.rating) ** 2))
    expect(page.get_by_test_id("stMetricValue").first).to_have_text(f"{rmse:.3f}")
    assert predictions.user.str.startswith("'=u").all()


def test_table_upload(visit):
    content = sample_table().replace(b"Rain (mm)", MARKUP.encode())
    page = visit("tables")
    upload(page, "A table", "mine.csv", content)
    expect(page.get_by_role("columnheader", name=MARKUP, exact=True).first).to_be_visible()
    expect(page.get_by_text("Low rank suits this table")).to_contain_text("good in")
    expect(page.locator(".xtick", has_text=MARKUP)).to_be_visible()
    before, after = pd.read_csv(io.BytesIO(content)), pd.read_csv(download(page, "Filled table"))
    assert not after.isna().any(axis=None) and after.mask(before.isna()).equals(before)

    listed = pd.read_csv(download(page, "Intervals"))
    assert len(listed) == before.isna().sum().sum() and (listed.lower_90 < listed.upper_90).all()

    page.get_by_role("button", name="Set it up").nth(1).click()
    expect(page.get_by_text("Low rank does not suit this table")).to_be_visible()
    expect(page.get_by_test_id("stFileUploader")).not_to_contain_text("mine.csv")


def test_the_pictures_fit_a_laptop_and_reset_undoes_controls_and_paint(visit):
    page = visit("inpainting?damage=Blocks&amount=5")
    figure = page.locator(".st-key-figure_repair")
    for part in (
        figure.locator(".frame"),
        figure.locator(".window"),
        figure.locator(".st-key-method"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    settle(page)
    share = figure.get_by_text("Magenta is missing")
    before = share.inner_text()
    figure.get_by_role("application", name="Mask painter").click()
    expect(share).not_to_have_text(before)
    figure.get_by_role("button", name="Reset").click()
    expect(share).to_contain_text("39.8% of the pixels")
    expect(figure.get_by_role("button", name="Clear")).to_be_disabled()
