"""A host, a guest and a stranger, each in a browser of their own."""

import re

import pytest
from playwright.sync_api import expect

from semicomp_core import load_analysis
from tests.saving.files import VERSION_1

NOTHING = "There is nothing to see here."
GUARDED = ["--listen", "127.0.0.1"]


def invite(host):
    host.open("Meeting")
    host.page.get_by_text("Invite colleagues").click()
    host.press("Make a link")
    expect(host.page.locator(".st-key-invitations img")).to_be_visible()
    return host.page.locator("code").filter(has_text="link=").inner_text()


def set_time(analyst, time):
    field = analyst.page.get_by_role("combobox", name="Time")
    # After a move from elsewhere, the field before stays until the page has finished.
    expect(field).to_have_count(1)
    field.click()
    field.fill(f"{time} months")
    field.press("Enter")
    analyst.see(f"At {time} months, an")


@pytest.mark.long
def test_a_meeting_from_link_to_revocation_across_a_restart(running_server, visit, store, tmp_path):
    with running_server(tmp_path, flags=GUARDED) as address:
        host = visit(f"{address}/?host={store.keys.host_secret()}")
        host.open("Report")
        host.see("A saved analysis")
        host.page.locator("input[type=file]").first.set_input_files(VERSION_1)
        host.see("Open now")
        link = invite(host)
        assert "host=" not in host.page.url
        guest = visit(link)
        guest.see("once you have given your own")
        expect(guest.link("Data")).to_have_count(0)
        assert "Surgeon" not in guest.page.content()
        guest.page.get_by_label("Name or role").fill("Radiologist")
        guest.press("Add this range")
        for visitor in (host, guest):
            expect(visitor.page.locator("table")).to_contain_text(re.compile("Surgeon.*Radiol"))
            visitor.open("Explore")

        host.press("on the data")
        host.see("Row 5.")
        host.page.keyboard.press("Escape")
        guest.press("on the data")
        guest.see("that guests do not get")
        assert "Row 5" not in guest.page.content()
        guest.page.keyboard.press("Escape")

        # The middle of the agreed prior.
        expect(host.page.locator("[data-text=rho]")).to_have_text("ρ = 0.35")
        host.page.get_by_role("slider", name="ρ").press("ArrowRight")
        for visitor in (host, guest):
            expect(visitor.page.locator("[data-text=rho]")).to_have_text("ρ = 0.4")
        expect(guest.page.locator(".rho-answer")).to_have_text(
            host.page.locator(".rho-answer").text_content()
        )

        for visitor in (host, guest):
            visitor.view("Survival")
        set_time(host, 11)
        guest.see("At 11 months, an")
        set_time(guest, 18)
        set_time(host, 15)
        expect(guest.page.get_by_role("switch", name="Follow the host")).not_to_be_checked()
        guest.see("At 18 months, an")
        guest.page.get_by_text("Follow the host").click()
        guest.see("At 15 months, an")

        for visitor in (host, guest):
            visitor.open("Report")
        guest.page.get_by_label("Your name").fill("Radiologist")
        guest.page.get_by_label("Your note").fill("Scans are **sparse** <b>late</b>")
        guest.press("Add the note")
        host.see("Radiologist: Scans are **sparse** <b>late</b>")
        expect(guest.page.locator("input[type=file]")).to_have_count(0)
        expect(guest.page.get_by_role("button", name=re.compile("analysis|Run"))).to_have_count(0)
        report = guest.download("report").path().read_text("utf-8")
        assert "Scans are" in report
        assert "Row 5" not in report

        file = host.download("analysis")
        saved = load_analysis(file.path())
        assert (saved.experts[-1].name, saved.time) == ("Radiologist", 15)
        assert saved.notes.startswith("Agreed on ρ.")
        assert saved.notes.endswith("<b>late</b>")
        assert saved.mapping == load_analysis(VERSION_1).mapping

        stranger = visit(host.page.url)
        stranger.see(NOTHING)
        assert host.page.request.get(file.url).ok
        assert stranger.page.request.get(file.url).status == 403
        addresses = {visitor: visitor.page.url for visitor in (host, guest)}
        guest.page.goto("about:blank")

    with running_server(tmp_path, flags=GUARDED, port=int(address.rpartition(":")[2])):
        host.see("That is needed each time it starts")  # The tab that was left open
        assert host.page.goto(addresses[host]).status == 403
        host.page.goto(f"{address}/?host={store.keys.host_secret()}")
        for visitor, own in addresses.items():
            visitor.page.goto(own)
            visitor.see("Radiologist: Scans are")
            visitor.see("Prepare the report")
            expect(visitor.page.get_by_role("dialog")).to_have_count(0)
        guest.page.goto(f"{address}/data")
        guest.see("Your range is 50 to 100 pairs")

        host.open("Meeting")
        host.page.get_by_text("Invite colleagues").click()
        host.press("Revoke")
        guest.see(NOTHING)
        expect(guest.page.get_by_text("Placebo")).to_have_count(0)
        assert stranger.page.goto(link).status == guest.page.reload().status == 403


@pytest.mark.long
def test_on_loopback_a_fit_survives_a_refresh_and_other_browsers_do_not_find_it(server, visit):
    host = visit(server)
    host.page.get_by_text("Scenario 1 (simulated)").click()
    host.expect_fitted()
    link = invite(host)
    host.page.get_by_text("Show guests results").click()
    host.open("Report")
    host.see("Open now")
    host.page.reload()
    host.see("Prepare the analysis")

    other = visit(f"{server}/report")
    other.see("This browser has no key to some stored meetings")
    expect(other.page.get_by_text("Scenario 1")).to_have_count(0)
    other.page.goto(link)
    other.open("Explore")
    other.see("Scenario 1")

    host.page.get_by_test_id("stPopoverButton").filter(has_text="Delete").click()
    host.press("Delete for good")
    host.see("Once a trial is fitted")
    other.see(NOTHING)
