"""The Data page, in a real browser."""

import json
import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import Analyst
from tests.reading.trials import as_adtte, random_trial, small_trial
from tests.reading.writers import written


@pytest.fixture
def page(analyst):
    """Scrolling closes an open list, so the whole page is kept in view."""
    analyst.page.set_viewport_size({"width": 1366, "height": 2400})
    return analyst.page


def upload(page, path, label="Upload a trial"):
    page.get_by_test_id("stFileUploader").filter(has_text=label).locator("input").set_input_files(
        path
    )


def click(page, name):
    page.get_by_role("button", name=name).click()


def pick(page, choice, option):
    Analyst(page).choose(page.locator(f"[class*=st-key-data_{choice}_] input"), option)


def expect_counts(page, arm, *cells):
    rows = page.locator(".st-key-counts tr")
    names = ("Patients", "Analysed", "With progression|With recurrence", "With death")
    for name, cell in zip(names, cells, strict=False):
        row = rows.filter(has_text=re.compile(name))
        expect(row.locator("td, th").nth(1 + arm)).to_have_text(str(cell))


@pytest.mark.long
def test_the_colon_sample_and_a_change_of_control(analyst, page):
    page.get_by_text("Colon cancer trial", exact=True).click()
    analyst.expect_place("Explore")
    analyst.open("Data")
    expect_counts(page, 0, "Obs (control)", 315, 175, 168)
    expect(page.locator(".st-key-figure_kaplan_meier")).to_contain_text("Lev+5FU (treatment)")
    pick(page, "covariates", "nodes")
    page.keyboard.press("Escape")
    expect(page.locator(".st-key-baseline")).to_contain_text("(missing)")
    pick(page, "control", "Lev+5FU")
    expect_counts(page, 0, "Lev+5FU (control)", 304, 116, 123)
    expect_counts(page, 1, "Obs (treatment)", 315)


def test_remedies_are_one_click_and_outlast_a_change_of_page(analyst, page, tmp_path):
    hostile = "![x](x.png) <b>A</b>"
    table = small_trial((0, 0, 1, 9, 1))
    table["arm"] = table["arm"].map({0: "B", 1: hostile})
    upload(page, written(table, "european", tmp_path))
    expect(page.get_by_text("2 things to settle")).to_be_visible()
    expect(page.locator(".st-key-problem_1")).to_contain_text("Row 8.")
    click(page, "B is the control")
    expect(page.get_by_text("1 thing to settle")).to_be_visible()
    click(page, "half the smallest positive time")
    expect_counts(page, 1, f"{hostile} (treatment)", 2)
    expect(page.locator("img[src='x.png'], .st-key-counts b")).to_have_count(0)
    page.get_by_role("link", name="See the answer").click()
    analyst.expect_place("Explore")
    expect(page.get_by_test_id("stMain")).to_contain_text("5 patients")

    analyst.open("Data")
    expect_counts(page, 0, "B (control)", 3)
    analyst.unfold("Rows with a problem")
    pick(page, "zero_times", "Ask me")
    expect(page.get_by_text("1 thing to settle")).to_be_visible()
    analyst.open("Explore")
    expect(page.get_by_text("to settle before it is fitted")).to_be_visible()


@pytest.mark.long
def test_a_mapping_with_adsl_is_saved_and_used_on_the_next_cut(analyst, page, tmp_path):
    def upload_cut(patients):
        truth = random_trial(0, patients)
        upload(page, written(as_adtte(truth).drop(columns="weight"), "csv", tmp_path))
        expect(page.get_by_text("Which arm is the control?")).to_be_visible()
        return written(truth[["id", "weight"]].rename(columns={"id": "USUBJID"}), "xpt", tmp_path)

    adsl = upload_cut(40)
    click(page, "Zeta is the control")
    expect_counts(page, 0, "Zeta (control)", 20)
    analyst.unfold("Population, ADSL and other columns")
    upload(page, adsl, "ADSL")
    expect(page.get_by_role("button", name="Remove simulated.xpt")).to_be_visible()
    pick(page, "covariates", "weight")
    page.keyboard.press("Escape")
    expect(page.locator(".st-key-baseline")).to_contain_text("weight")
    analyst.unfold("Save or reuse this mapping")
    with page.expect_download() as download:
        click(page, "Save the mapping")
    saved = tmp_path / "mapping.json"
    download.value.save_as(saved)
    assert json.loads(saved.read_bytes())["choices"]["covariates"] == ["weight"]

    adsl = upload_cut(60)
    upload(page, saved, "Use a saved mapping")
    expect(page.get_by_text('There is no column "weight"')).to_be_visible()
    upload(page, adsl, "ADSL")
    expect_counts(page, 0, "Zeta (control)", 30)


def test_a_damaged_file_gets_its_reason(page, tmp_path):
    path = written(small_trial(), "xlsx", tmp_path)
    path.write_bytes(path.read_bytes()[:999])
    upload(page, path)
    expect(page.get_by_text("The Excel file is damaged")).to_be_visible()
