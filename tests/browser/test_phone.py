"""Every page that a guest can see, at the size of a phone."""

import pytest
from playwright.sync_api import expect

from semicomp_core import Analysis, Expert, RhoPrior, Settings, fit
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from semicomp_core.meetings.store import shared_store
from semicomp_core.reading.samples import load_sample
from tests.browser.legibility import DRAWN, faults


@pytest.mark.long
def test_no_text_overlaps_or_is_squeezed_and_nothing_scrolls_sideways(visit, server):
    result = fit(load_sample("colon"), Settings(model="bnp", chains=2, iterations=50))
    experts = (Expert("Medical oncologist", 0.2, 0.7, "Stage matters most"), Expert("Nurse", 0, 1))
    minutes, store = (
        Minutes(experts=experts, agreed=RhoPrior.pool(experts), notes="Meet again in May"),
        shared_store(),
    )
    meeting = store.meetings.add(Meeting(minutes=minutes))
    store.show(meeting.id, [Analysis(result=result)]).result()
    guest = visit(f"{server}/?link={store.keys.make_link(meeting.id, '').token}", 390, 844)
    page, found = guest.page, {}

    def look(name):
        guest.settle()
        page.wait_for_function(DRAWN)
        found[name] = faults(page)

    guest.see("once you have given your own")
    page.get_by_text("Answer a second question").click()
    expect(page.get_by_role("slider", name="κ: At most")).to_have_value("90")
    look("The questions")
    page.get_by_label("Name or role").fill("Radiologist")
    guest.press("Add this range")
    guest.see("The agreed prior")
    look("Meeting")
    for place, first in (("Explore", "At a glance"), ("Checks", "Convergence")):
        guest.open(place)
        views = page.get_by_role("radiogroup", name="View").get_by_role("radio")
        expect(views.first).to_have_text(first)
        for view in views.all():
            guest.view(view.inner_text())
            look(view.inner_text())
            tabs = page.get_by_role("tab")
            expect(tabs).to_have_count(3 if view.inner_text() == "Other answers" else 0)
            for tab in tabs.all()[1:]:
                tab.click()
                expect(tab).to_have_attribute("aria-selected", "true")
                look(tab.inner_text())
    guest.open("Report")
    look("Report")
    page.get_by_role("button", name="Help", exact=True).click()
    page.get_by_role("link", name="The method").click()
    guest.expect_place("The method")
    expect(page.get_by_test_id("stPopoverBody")).to_be_hidden()
    look("The method")
    expect(page.get_by_role("switch", name="Follow the host")).to_be_checked()
    assert found == {name: [] for name in found}
    assert len(found) == 14


def test_the_check_notices_each_kind_of_fault(visit):
    page = visit("about:blank", 390, 844).page
    page.set_content(
        """<p style="width: 600px">Wide</p>
        <p style="width: 40px">One word on every single line</p>
        <p>Under<span style="margin-left: -20px">Over</span></p>"""
    )
    kinds = {fault.partition(":")[0] for fault in faults(page)}
    assert kinds == {
        "sideways",
        "squeezed",
        "overlap",
    }
