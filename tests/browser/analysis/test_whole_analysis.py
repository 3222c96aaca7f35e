"""From an upload to a download, checked against the Python API."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from semicomp_core import Settings, fit, read_trial

HOSTILE = "=![x](/leak) <img src=/leak> **%{y}**"
PLOTTED = """name => document.querySelector(".rho-plot")?.data
    ?.findLast(trace => trace.name === name && trace.line.width === 3)?.y"""


def plotted_tau(page, rho):
    handle = page.wait_for_function(PLOTTED, arg=f"ρ = {rho}".replace("-", "−"))
    return np.array(handle.json_value(), dtype=float)


def supported_medians(result, rho):
    curve = result.tau(rho)
    return pytest.approx(curve["median"].where(curve["supported"]).to_numpy(), nan_ok=True)


def drag(page, rho):
    """Move the mouse to where `rho` lies on the slider."""
    box, thumb = page.get_by_role("slider", name="ρ").bounding_box(), 16
    along = thumb / 2 + (box["width"] - thumb) * (rho + 1) / 2
    page.mouse.move(box["x"] + along, box["y"] + box["height"] / 2, steps=4)


def download(page, container):
    with page.expect_download() as event:
        container.get_by_role("button", name="Download CSV").click()
    return event.value.suggested_filename, pd.read_csv(event.value.path())


def test_upload_map_fit_slide_and_download(analyst_at, server, table):
    table["arm"] = table["arm"].map({0: "Old", 1: "New"})
    choices = {"control": "Old", "treatment": "New", "covariates": ["x2"], "time_unit": "days"}
    result = fit(read_trial(table, **choices), Settings(chains=2, iterations=50))

    analyst = analyst_at(server)
    page = analyst.page
    analyst.upload(table)
    analyst.pick("Control", "Old", answer="Control is Old and treatment is New")
    analyst.pick("Time unit", "days", answer="Times are in days")
    analyst.pick("Baseline covariates", "x2", answer="Covariates whose numbers are codes")
    page.keyboard.press("Escape")
    analyst.prepare_fit()
    analyst.press_fit()
    analyst.expect_fitted()

    analyst.open("Survival")
    expect(page.locator(".st-key-figure_survival .annotation")).to_have_text(
        ["BNP", "Naive", "Adaptive"]
    )
    analyst.settle()
    _, survival = download(page, page)
    expected = result.survival(survival["time"][0])["mean"]
    assert list(survival.query("method == 'BNP'")["estimate"]) == pytest.approx(list(expected))

    analyst.open("Sensitivity")
    before = plotted_tau(page, 0.5)
    assert before == supported_medians(result, 0.5)
    follower = page.locator(".st-key-follows_rho")
    follower.get_by_text("The whole curve at ρ = 0.5").click()
    expect(follower.get_by_role("button", name="Download CSV")).to_be_visible()

    page.get_by_role("slider", name="ρ").scroll_into_view_if_needed()
    drag(page, 0.5)
    page.mouse.down()
    drag(page, -0.6)
    during = plotted_tau(page, -0.6)
    assert during == supported_medians(result, -0.6)
    assert np.nanmax(np.abs(during - before)) > 0
    # The button is still held, so the server's table is for 0.5 and must not be on offer.
    expect(follower.locator("table")).to_be_hidden()
    expect(follower.get_by_text("Download CSV").first).to_be_hidden()

    page.mouse.up()
    expect(follower.get_by_text("The whole curve at ρ = −0.6")).to_be_visible()
    name, curve = download(page, follower)
    assert name == "tau_rho_-0.6.csv"
    assert set(curve["rho"]) == {-0.6}
    assert curve["median"].where(curve["supported"]).to_numpy() == pytest.approx(
        during, nan_ok=True
    )

    analyst.open("Checks")
    analyst.expect_text(result.diagnostics().verdict)
    # As if this page were the first, so that the explorer must fetch Plotly for itself.
    page.locator(".st-key-figure_traces .js-plotly-plot").wait_for()
    page.evaluate("delete window.Plotly")
    analyst.open("Sensitivity")
    assert plotted_tau(page, -0.6) == supported_medians(result, -0.6)
    page.get_by_role("slider", name="ρ").press("ArrowRight")
    expect(follower.get_by_text("The whole curve at ρ = −0.55")).to_be_visible()


def test_names_stay_text_and_nothing_is_fetched_from_elsewhere(analyst_at, server, table):
    table["arm"] = table["arm"].map({0: "Placebo", 1: HOSTILE})
    analyst = analyst_at("about:blank")
    page, fetched = analyst.page, []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(server)
    analyst.upload(table)
    analyst.pick("Control", "Placebo", answer="Control is Placebo and treatment is")
    analyst.prepare_fit()
    analyst.press_fit()
    analyst.expect_fitted()

    analyst.open("Survival")
    expect(page.locator(".legendtext").nth(1)).to_have_text(f"{HOSTILE} (treatment)")
    expect(page.locator("th").nth(2)).to_have_text(f"{HOSTILE} (treatment)")
    assert download(page, page)[1]["arm"][1] == f"'{HOSTILE}"
    analyst.open("Sensitivity")
    expect(page.locator(".rho-plot .annotation").first).to_contain_text(HOSTILE)
    expect(page.locator("[data-text=sentence]")).to_contain_text(HOSTILE)
    analyst.open("Checks")
    expect(page.locator("table")).to_contain_text(f"Survival, {HOSTILE}")

    own = (server, f"blob:{server}", "data:")
    assert [url for url in fetched if "leak" in url or not url.startswith(own)] == []
