import io
import re

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect
from serving import settle, wait_until
from using import click, download, figure, follow_menu, open_photo, png, upload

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
        before = page.get_by_text("magenta pixels are missing").inner_text()
        sheet.evaluate("sheet => sheet.scrollIntoView({block: 'center'})")
        box = sheet.bounding_box()
        for index, (x, y) in enumerate(points):
            page.mouse.move(box["x"] + x * box["width"] / 120, box["y"] + y * box["height"] / 80)
            if not index:
                page.mouse.down()
        page.mouse.up()
        expect(page.get_by_text("magenta pixels are missing")).not_to_have_text(before)

    page.get_by_role("slider", name="Brush").fill("0")
    stroke((5.5, 5.5), (50.5, 5.5))
    click(page, "Clear")
    expect(page.get_by_text("missing: 0.0% of the picture")).to_be_visible()
    stroke((20.5, 40.5), (115.5, 40.5))
    click(page, "Eraser")
    stroke((100.5, 40.5), (118.5, 40.5))
    stroke((30.5, 40.5), (60.5, 40.5))
    click(page, "Undo")
    expect(page.get_by_text("0.8% of the picture")).to_be_visible()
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


def test_race_is_stepped_saved_kept_and_survives_other_controls_and_pages(visit):
    page = visit("convergence?size=30&rank=2&rate=0.5")
    race, table = page.locator("#figure-race"), page.locator("[data-part=standings] td")
    expect(table.filter(has_text=re.compile("converged|never left"))).to_have_count(2)
    click(race, "Rewind")
    for iteration in range(3):
        expect(race.get_by_text(f"Iteration {iteration}", exact=True)).to_be_visible()
        click(race, "Step")
    expect(page).to_have_url(re.compile("race_step=3"))

    for title in ("Recap", "Convergence"):
        follow_menu(page, title)
    expect(race).to_contain_text(re.compile("Iteration 3.*30×30", re.DOTALL))
    history = pd.read_csv(download(page, "Save the history"))
    assert history.groupby("solver").iteration.max().to_dict() == {"gpg": 3, "irnn": 3}

    click(race, "Keep to compare")
    expect(race).to_contain_text(re.compile("Faint: Logarithm, λ = .*in stages.* 1.1, from zero"))
    race.get_by_role("slider", name="Shape γ").press("ArrowLeft")
    expect(race).to_contain_text(re.compile("γ = 5,.*Faint:.*γ = 10,"))
    expect(table.filter(has_text=re.compile("converged|never left"))).to_have_count(2)
    earlier = "plot => plot.data.filter(t => /earlier/.test(t.name)).map(t => t.x.at(-1))"
    wait_until(lambda: race.locator(".plot").evaluate(earlier) == [3, 3])
    click(race, "Drop the earlier run")
    expect(race).not_to_contain_text("Faint:")

    race.get_by_text("Problem", exact=True).click()
    race.get_by_role("slider", name="True rank").press("ArrowRight")
    expect(race).to_contain_text("30×30, rank 3")
    page.keyboard.press("Escape")
    expect(race.get_by_role("slider", name="True rank")).to_be_hidden()


def test_race_plays_without_a_blank_frame_and_a_long_one_is_cancelled_and_run_again(visit):
    page = visit("convergence?show=race")
    race = figure(page, "race")
    click(race, "Play")
    expect(race.get_by_text(re.compile(r"^Iteration [1-9]$"))).to_be_visible()
    blank = race.locator(".plot").evaluate(
        """(plot) => new Promise((done) => {
          const seen = new Set();
          let blank = 0;
          (function look() {
            const line = plot.querySelector(".js-line");
            line?.isConnected ? seen.add(line.getAttribute("d")) : blank++;
            seen.size < 4 && !blank ? requestAnimationFrame(look) : done(blank);
          })();
        })"""
    )
    click(race, "Pause")
    expect(race.get_by_role("button", name="Play")).to_be_visible()
    assert blank == 0

    page = visit("convergence?size=200&rank=50&start=Zero&last_lam=1e-07")
    race = page.locator("#figure-race")
    expect(race.get_by_text(re.compile(r"^Iteration [1-9]"))).to_be_visible()
    for _ in range(2):
        expect(race.get_by_text("Solving…")).to_be_visible()
        click(race, "Cancel")
        expect(race.get_by_text("Cancelled before it finished")).to_be_visible()
        click(race, "Run again")
    click(race, "Reset")
    expect(race.get_by_role("status")).to_contain_text("end alike")
    expect(race.locator(".job")).to_be_hidden()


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
    expect(page.locator(".notice[role=alert]")).to_contain_text(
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
    share = figure.get_by_text("magenta pixels are missing")
    before = share.inner_text()
    figure.get_by_role("application", name="Mask painter").click()
    expect(share).not_to_have_text(before)
    figure.get_by_role("button", name="Reset").click()
    expect(share).to_contain_text("39.8% of the picture")
    expect(figure.get_by_role("button", name="Clear")).to_be_disabled()
