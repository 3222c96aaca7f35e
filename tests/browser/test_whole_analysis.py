"""From an upload to a download, checked against the Python API."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from semicomp_core import Prior, Settings, fit, read_trial
from semicomp_core.analysis.estimates import tau_at
from tests.browser.legibility import DRAWN

HOSTILE = "=![x](/leak) <img src=/leak> **%{y}**"
PLOTTED = """name => document.querySelector(".rho-plot .figure-plot")?.data
    ?.findLast(trace => trace.name === name && trace.y.length > 1)?.y"""
# Whether the window holds all of an element, with nothing over its middle.
IN_VIEW = """element => {
  const { top, bottom, left, right } = element.getBoundingClientRect();
  const over = document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
  return top >= 0 && left >= 0 && bottom <= innerHeight && right <= innerWidth
    && element.contains(over);
}"""
TYPE_SIZE = "text => parseFloat(getComputedStyle(text).fontSize)"
SCROLLS = "main => main.scrollHeight > main.clientHeight + 1"


def plotted_tau(page, name):
    return np.array(page.wait_for_function(PLOTTED, arg=name).json_value(), dtype=float)


def supported_medians(result, rho=None):
    curve = result.tau(rho) if rho else tau_at(result, result.grid)
    return pytest.approx(curve["median"].where(curve["supported"]).to_numpy(), nan_ok=True)


def drag(page, rho):
    """Move the mouse to where `rho` lies on the slider."""
    box, thumb = page.get_by_role("slider", name="ρ").bounding_box(), 16
    along = thumb / 2 + (box["width"] - thumb) * (rho + 1) / 2
    page.mouse.move(box["x"] + along, box["y"] + box["height"] / 2, steps=4)


def download(page, container):
    with page.expect_download() as event:
        container.get_by_role("button", name="Download CSV").first.click()
    return event.value.suggested_filename, pd.read_csv(event.value.path())


def test_upload_read_the_answer_slide_and_download(analyst, table):
    table["arm"] = table["arm"].map({0: "Old", 1: "New"})
    trial = read_trial(table, control="Old", treatment="New", covariates=["x2"], time_unit="days")
    first, moved = (
        fit(
            trial,
            Settings(model="bnp", chains=2, iterations=50, prior=Prior(covariance_scale=scale)),
        )
        for scale in (1, 1.5)
    )

    page = analyst.page
    analyst.upload(table)
    analyst.pick("Control", "Old", answer="Control is Old and treatment is New")
    analyst.press("Days")
    analyst.see("Times are in days")
    analyst.pick("Baseline covariates", "x2", answer="Covariates whose numbers are codes")
    page.keyboard.press("Escape")
    analyst.open("Explore")
    analyst.expect_fitted("1 covariate, default prior")
    assert plotted_tau(page, "What if ρ = 0.5") == supported_medians(first, 0.5)

    page.get_by_role("slider", name="Scale of Ψ").press("ArrowRight")
    analyst.expect_fitted("Scale of Ψ 1.5")
    assert plotted_tau(page, "What if ρ = 0.5") == supported_medians(moved, 0.5)
    assert plotted_tau(page, "Reference") == supported_medians(first)

    drag(page, 0.5)
    page.mouse.down()
    drag(page, -0.6)
    assert plotted_tau(page, "What if ρ = −0.6") == supported_medians(moved, -0.6)
    assert plotted_tau(page, "Reference") == supported_medians(first)
    page.mouse.up()

    analyst.view("τ in full")
    analyst.unfold("The whole curve at one ρ")
    expect(page.get_by_role("combobox", name="ρ", exact=True)).to_have_value("ρ = −0.6")
    name, curve = download(page, page.locator(".st-key-whole_curve"))
    assert (name, set(curve["rho"])) == ("tau_rho_-0.6.csv", {-0.6})
    assert curve["median"].where(curve["supported"]).to_numpy() == supported_medians(moved, -0.6)

    analyst.view("Survival")
    analyst.see("The difference over time")
    _, survival = download(page, page)
    expected = moved.survival(survival["time"][0])["mean"]
    assert list(survival.query("method == 'BNP'")["estimate"]) == pytest.approx(list(expected))
    analyst.open("Checks")
    analyst.see(moved.diagnostics().verdict)


@pytest.mark.long
def test_a_sample_gives_the_answer_the_plots_and_the_sliders_in_one_window(analyst):
    page = analyst.page
    page.get_by_text("Colon cancer trial", exact=True).click()
    analyst.expect_fitted()
    page.get_by_role("slider", name="Scale of Ψ").press("End")
    analyst.expect_fitted("Scale of Ψ 20")
    parts = [".st-key-plain_answer", ".survival-plot", ".rho-plot", ".rho-panel"]
    for part in [*parts, "[class*=st-key-time_slider]", "[class*=st-key-setting_covariance_scale]"]:
        assert page.locator(part).evaluate(IN_VIEW), part
    assert not page.get_by_test_id("stMain").evaluate(SCROLLS)

    usual = page.locator(".st-key-headline p").first.evaluate(TYPE_SIZE)
    page.get_by_text("Present", exact=True).click()
    expect(page.get_by_role("slider", name="Scale of Ψ")).to_have_count(0)
    analyst.settle()
    assert page.locator(".st-key-headline p").first.evaluate(TYPE_SIZE) > 1.15 * usual
    for part in parts:
        assert page.locator(part).evaluate(IN_VIEW), part

    page.get_by_text("Present", exact=True).click()
    page.set_viewport_size({"width": 1366, "height": 650})
    analyst.unfold("foretell life on the other arm")
    analyst.see("so there is none to overturn")
    page.wait_for_function(DRAWN)
    assert page.locator(".survival-plot .nsewdrag").first.bounding_box()["height"] > 120


@pytest.mark.long
def test_names_stay_text_and_nothing_is_fetched_from_elsewhere(visit, server, table):
    table["arm"] = table["arm"].map({0: "Placebo", 1: HOSTILE})
    analyst = visit("about:blank")
    page, fetched = analyst.page, []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(server)
    analyst.upload(table)
    analyst.pick("Control", "Placebo", answer="Control is Placebo and treatment is")
    analyst.open("Explore")
    analyst.expect_fitted()
    expect(page.locator(".st-key-plain_answer")).to_contain_text(HOSTILE)
    expect(page.locator(".rho-plot")).to_contain_text("<img")
    expect(page.locator("[data-primary=sentence]")).to_contain_text(HOSTILE)

    expect(page.locator(".hundred")).to_contain_text(HOSTILE)

    analyst.view("Survival")
    expect(page.locator(".legendtext").nth(1)).to_have_text(f"{HOSTILE} (treatment)")
    expect(page.locator("th").nth(3)).to_have_text(HOSTILE)
    assert download(page, page)[1]["arm"][1] == f"'{HOSTILE}"
    analyst.open("Checks")
    expect(page.locator("table")).to_contain_text(f"Survival, {HOSTILE}")

    own = (server, f"blob:{server}", "data:")
    assert [url for url in fetched if "leak" in url or not url.startswith(own)] == []
