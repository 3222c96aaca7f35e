"""Released addresses, a refresh and the Back button."""

import pytest
from playwright.sync_api import expect

RELEASED = {
    "fit": ("Explore", "Scale of Ψ"),
    "sensitivity": ("Explore", "Probability that τ is below 1"),
    "conclusion": ("Explore", "What would change the answer?"),
    "survival": ("Explore", "The difference over time"),
    "other_answers": ("Explore", "One kind of patient"),
    "choose_rho": ("Meeting", "Of 100 pairs"),
    "compare": ("Explore", "Try another model and other priors"),
    "checks": ("Checks", "R-hat and effective sample size"),
    "keep": ("Report", "Prepare the report"),
    "explained": ("The method", "Assumption"),
    "study": ("Simulation study", "Scenario"),
}


@pytest.mark.parametrize(
    "addresses", [["sensitivity", "keep"], pytest.param(RELEASED, marks=pytest.mark.long)]
)
def test_a_refresh_keeps_the_file_and_released_addresses_lead_to_their_content(
    analyst, server, table, addresses
):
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
    for address in addresses:
        place, content = RELEASED[address]
        page.goto(f"{server}/{address}?{meeting}")
        expect(page.get_by_text(content).filter(visible=True).first).to_be_visible()
        analyst.expect_place(place)
        expect(page.get_by_role("dialog")).to_have_count(0)
