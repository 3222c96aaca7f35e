"""From an expert's answer to the conclusion, with the sliders that only a browser can drive."""

import numpy as np
import pytest
from playwright.sync_api import expect

HOSTILE = "![x](/leak) <img src=/leak> **%{y}**"
DOTS = "dots => dots.map(dot => [dot.cx.baseVal.value, -dot.cy.baseVal.value])"


def slope(page):
    dots = page.locator(".pairs-end").first.locator("circle").evaluate_all(DOTS)
    return np.corrcoef(np.transpose(dots))[0, 1]


def drag(page, pairs):
    box, thumb = page.get_by_role("slider", name="At least").bounding_box(), 16
    along = thumb / 2 + (box["width"] - thumb) * pairs / 100
    page.mouse.move(box["x"] + along, box["y"] + box["height"] / 2, steps=4)


@pytest.mark.long
def test_an_answer_is_dragged_recorded_and_carried_to_the_conclusion(analyst, table):
    page, fetched = analyst.page, []
    page.on("request", lambda request: fetched.append(request.url))
    analyst.upload(table.assign(arm=table["arm"].map({0: "Placebo", 1: HOSTILE})))
    analyst.pick("Control", "Placebo", answer="Control is Placebo and treatment is")
    analyst.see("Ready to analyse")

    analyst.open("Meeting")
    expect(page.locator(".pairs-up").first).to_contain_text(HOSTILE)
    assert abs(slope(page)) < 0.1
    drag(page, 50)
    page.mouse.down()
    drag(page, 90)
    expect(page.locator(".pairs-heading").first).to_contain_text("90 of 100")
    assert slope(page) > 0.9
    page.mouse.up()
    # The upper end pushes the lower one down with it.
    page.get_by_role("slider", name="At most").fill("75")
    expect(page.locator(".pairs-heading").first).to_contain_text("75 of 100")
    page.get_by_role("slider", name="At least").fill("50")
    page.get_by_label("Name or role").fill(HOSTILE)
    page.get_by_role("button", name="Add this range").click()
    expect(page.locator("table")).to_contain_text("50 to 75 pairs, ρ from 0 to 0.71")
    expect(page.locator("table")).to_contain_text(HOSTILE)
    analyst.settle()

    page.get_by_text("Hide the trial's results").click()
    analyst.see("Results are hidden on every page")
    analyst.settle()
    analyst.open("Data")
    analyst.see("Hidden while experts choose ρ")
    expect(page.locator(".st-key-figure_kaplan_meier")).to_have_count(0)
    analyst.open("Explore")
    analyst.press("Show the results")
    analyst.expect_fitted()

    analyst.view("Does it hold?")
    expect(page.locator(".st-key-conclusion")).to_contain_text("ρ from 0 to 0.71")
    expect(page.locator(".st-key-answer")).to_contain_text("Provisional")
    analyst.unfold("The map over time and ρ")
    expect(page.locator(".st-key-figure_map .legendtext").first).to_contain_text(HOSTILE)
    page.get_by_text("One value").click()
    analyst.see("This is for ρ = 0.35")
    analyst.settle()
    page.get_by_role("combobox", name="ρ").fill("0.65")
    page.get_by_role("option", name="ρ = 0.65", exact=True).click()
    analyst.see("This is for ρ = 0.65")
    analyst.settle()
    analyst.view("At a glance")
    expect(page.get_by_role("slider", name="ρ")).to_have_attribute("aria-valuetext", "ρ = 0.65")
    assert [url for url in fetched if "leak" in url] == []
