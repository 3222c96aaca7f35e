"""A host, a guest and a stranger, each in a browser of their own."""

import re

import pytest
from playwright.sync_api import expect

from semicomp_core import load_analysis
from semicomp_core.meetings.database import FOLDER_VARIABLE
from semicomp_core.meetings.store import shared_store
from tests.saving.files import VERSION_1

NOTHING = "There is nothing to see here."
GUARDED = ["--listen", "127.0.0.1"]


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "data"))
    return shared_store()


def see(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def go(page, name):
    page.get_by_test_id("stTopNavLink").filter(has_text=name, visible=True).click()
    expect(page.get_by_role("heading", name=name, level=1)).to_be_visible()


def press(page, label):
    page.get_by_role("button", name=label).click()


def download(page, name):
    press(page, f"Prepare the {name}")
    with page.expect_download() as started:
        press(page, f"Download the {name}")
    return started.value


def open_and_share(host):
    go(host, "Take away")
    see(host, "A saved analysis")
    host.locator("input[type=file]").set_input_files(VERSION_1)
    see(host, "Open now")
    press(host, "Make a link")
    return host.locator("code").filter(has_text="link=").inner_text()


def set_time(page, time):
    field = page.get_by_label("Time, in months", exact=True)
    field.fill(str(time))
    field.press("Enter")
    see(page, f"Difference in survival at {time} months")


def test_a_meeting_from_link_to_revocation_across_a_restart(running_server, visit, store, tmp_path):
    with running_server(tmp_path, flags=GUARDED) as address:
        host = visit(f"{address}/?host={store.keys.host_secret()}")
        link = open_and_share(host)
        assert "host=" not in host.url
        guest = visit(link)
        see(guest, "You are a guest")
        expect(guest.get_by_test_id("stTopNavLink").filter(has_text="Data")).to_have_count(0)

        host.get_by_role("button", name="on the data").click()
        see(host, "Row 5.")
        host.keyboard.press("Escape")
        guest.get_by_role("button", name="on the data").click()
        see(guest, "is missing and is filled in")
        assert "Row 5" not in guest.content()
        guest.keyboard.press("Escape")

        for page in (host, guest):
            go(page, "Sensitivity")
        host.get_by_role("slider", name="ρ").press("ArrowRight")
        for page in (host, guest):
            expect(page.locator("[data-text=rho]")).to_have_text("ρ = 0.55")
        expect(guest.locator(".rho-answer")).to_have_text(
            host.locator(".rho-answer").text_content()
        )

        for page in (host, guest):
            go(page, "Survival")
        set_time(host, 12)
        see(guest, "Difference in survival at 12 months")
        set_time(guest, 30)
        set_time(host, 15)
        expect(guest.get_by_role("switch", name="Follow the host")).not_to_be_checked()
        see(guest, "Difference in survival at 30 months")
        guest.get_by_text("Follow the host").click()
        see(guest, "Difference in survival at 15 months")

        go(host, "Take away")
        go(guest, "Choose ρ")
        guest.get_by_label("Name or role").fill("Radiologist")
        press(guest, "Add this range")
        see(host, "3 ranges")
        go(guest, "Take away")
        guest.get_by_label("Your name").fill("Radiologist")
        guest.get_by_label("Your note").fill("Scans are **sparse** <b>late</b>")
        press(guest, "Add the note")
        see(host, "Radiologist: Scans are **sparse** <b>late</b>")
        expect(guest.locator("input[type=file]")).to_have_count(0)
        expect(guest.get_by_role("button", name=re.compile("analysis|Run on"))).to_have_count(0)
        report = download(guest, "report").path().read_text("utf-8")
        assert "Scans are" in report
        assert "Row 5" not in report

        file = download(host, "analysis")
        saved = load_analysis(file.path())
        assert (saved.experts[-1].name, saved.time) == ("Radiologist", 15)
        assert saved.notes.startswith("Agreed on ρ.")
        assert saved.notes.endswith("<b>late</b>")
        assert saved.mapping == load_analysis(VERSION_1).mapping

        stranger = visit(host.url)
        see(stranger, NOTHING)
        assert host.request.get(file.url).ok
        assert stranger.request.get(file.url).status == 403
        addresses = {page: page.url for page in (host, guest)}
        for page in addresses:
            page.goto("about:blank")

    with running_server(tmp_path, flags=GUARDED, port=int(address.rpartition(":")[2])):
        for page, own in addresses.items():
            page.goto(own)
            see(page, "Radiologist: Scans are")
            see(page, "Prepare the report")
            expect(page.get_by_role("dialog")).to_have_count(0)
        guest.goto(f"{address}/data")
        expect(guest.get_by_role("heading", name="Conclusion", level=1)).to_be_visible()

        press(host, "Revoke")
        see(guest, NOTHING)
        expect(guest.get_by_text("Placebo")).to_have_count(0)
        assert stranger.goto(link).status == guest.reload().status == 403


def test_on_loopback_a_fit_survives_a_refresh_and_other_browsers_do_not_find_it(server, visit):
    host = visit(server)
    host.get_by_text("Scenario 1 (simulated)").click()
    see(host, "Ready to analyse")
    go(host, "Fit")
    host.get_by_text("BNP", exact=True).click()
    host.get_by_text("Sampler:").click()
    (field := host.locator(".st-key-setting_iterations input")).fill("20")
    field.press("Enter")
    see(host, "64 draws in all")
    host.locator(".st-key-fit button").click()
    see(host, "The results match these settings.")
    expect(host.get_by_role("button", name="Cancel")).to_have_count(0)
    go(host, "Take away")
    see(host, "Open now")
    host.reload()
    see(host, "Prepare the analysis")
    press(host, "Make a link")
    link = host.locator("code").filter(has_text="link=").inner_text()

    other = visit(f"{server}/keep")
    see(other, "To list those from other browsers")
    expect(other.get_by_text("Scenario 1")).to_have_count(0)
    other.goto(link)
    see(other, "Scenario 1")

    host.get_by_test_id("stPopoverButton").filter(has_text="Delete").click()
    press(host, "Delete for good")
    see(host, "Once a trial is fitted")
    see(other, NOTHING)
