"""Each page's address, a refresh and the Back button."""

import pytest
from playwright.sync_api import expect

ADDRESSES = {
    "data": ("Data", "Times are in weeks"),
    "explore": ("Explore", "Probability that τ is below 1"),
    "meeting": ("Meeting", "Of 100 pairs"),
    "checks": ("Checks", "R-hat and effective sample size"),
    "report": ("Report", "Prepare the report"),
    "explained": ("The method", "Assumption"),
    "study": ("Simulation study", "Scenario"),
}


@pytest.mark.long
def test_a_refresh_keeps_the_file_and_each_address_leads_to_its_content(analyst, server, table):
    page = analyst.page
    analyst.upload(table)
    analyst.press("Weeks")
    analyst.see("Times are in weeks")
    page.reload()
    analyst.see("Times are in weeks")

    analyst.open("Explore")
    analyst.expect_fitted()
    analyst.open("Checks")
    for place in ("Explore", "Data"):
        page.go_back()
        analyst.expect_place(place)

    meeting = page.url.partition("?")[2]
    for address, (place, content) in ADDRESSES.items():
        page.goto(f"{server}/{address}?{meeting}")
        expect(page.get_by_text(content).filter(visible=True).first).to_be_visible()
        analyst.expect_place(place)
        expect(page.get_by_role("dialog")).to_have_count(0)
