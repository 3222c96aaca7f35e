"""The report in a browser, and the files that its figures give. The dashboard's are drawn alike."""

import pytest
from PIL import Image
from playwright.sync_api import expect

from semicomp_core.report import report_html
from tests.browser.legibility import DRAWN, faults
from tests.report.meeting import MARKUP, meeting


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    path.write_text(report_html(meeting(path.with_name("simulated.csv"))), encoding="utf-8")
    return path


def download(figure, name):
    figure.get_by_label("Download the figure").click()
    with figure.page.expect_download() as started:
        figure.get_by_role("button", name=name).click()
    return started.value


def test_the_report_draws_every_figure_offline(browser, path):
    with browser.new_context(offline=True) as context:
        page, surprises = context.new_page(), []
        page.on("request", lambda request: surprises.append(request.url))
        page.on("pageerror", lambda error: surprises.append(error.message))
        page.goto(path.as_uri())
        expect(page.locator("figure .js-plotly-plot")).to_have_count(10)
        expect(page.locator("#figure-survival")).to_contain_text(MARKUP[:20])
        assert [url for url in surprises if not url.startswith(("data:", "blob:"))] == [
            path.as_uri()
        ]
        assert page.locator("img").count() == 0


@pytest.mark.long
def test_every_figure_downloads_legibly_under_its_own_name(visit, path):
    page, viewer = visit(path.as_uri()).page, visit("about:blank").page
    page.wait_for_function(DRAWN)
    found = {}
    for figure in page.locator(".figure").all():
        for size in ("journal", "slide"):
            file = download(figure, f"SVG for a {size}")
            viewer.set_content(file.path().read_text("utf-8"))
            found[file.suggested_filename] = faults(viewer)
    assert found == {name: [] for name in found}
    assert len(found) == 20


@pytest.mark.long
def test_a_png_has_300_dots_an_inch_and_a_hidden_curve_leaves_no_entry(visit, path):
    page = visit(path.as_uri()).page
    page.wait_for_function(DRAWN)
    figure = page.locator("#figure-survival")
    with Image.open(download(figure, "PNG, 300 dpi for a journal").path()) as picture:
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert round(25.4 * picture.width / 300) == 180
    assert "(control)" in download(figure, "SVG for a slide").path().read_text("utf-8")
    entry = figure.locator(".legend .traces").filter(has_text="(control)")
    entry.click()
    expect(entry).to_have_css("opacity", "0.5")
    assert "(control)" not in download(figure, "SVG for a slide").path().read_text("utf-8")
