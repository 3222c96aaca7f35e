"""Under either command, a meeting opens only for the browser that made it, or with a key."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import Analyst, serving
from semicomp_core import load_analysis
from semicomp_core.meetings.database import NAME
from semicomp_core.meetings.meeting import Meeting
from semicomp_core.meetings.minutes import Minutes
from tests.browser.commands import COMMANDS, NO_COMPILING
from tests.browser.test_sharing import invite
from tests.saving.files import VERSION_1

REFUSED = "This browser has no key to that meeting"
OTHERS = "This browser has no key to some stored meetings"


@pytest.fixture(params=COMMANDS)
def command(request):
    return COMMANDS[request.param](NO_COMPILING)


def hosts_address(folder):
    return re.search(r"http\S+\?host=\w+", (folder / "server.log").read_text())[0]


def buttons(visitor, name):
    return visitor.page.get_by_role("button", name=re.compile(name))


def expect_open(visitor):
    visitor.see("Open now")
    visitor.see("Prepare the analysis")


def expect_refused(visitor):
    visitor.see(OTHERS)
    visitor.settle()
    visitor.see(REFUSED)
    expect(buttons(visitor, "^Open|Delete|Prepare")).to_have_count(0)
    assert "analysis=" not in visitor.page.url


@pytest.mark.long
def test_a_meeting_comes_back_to_its_browser_and_needs_a_key_in_another(
    command, visit, store, tmp_path
):
    with serving(command, tmp_path) as server:
        maker = visit(f"{server.address}/report")
        maker.see("A saved analysis")
        maker.page.locator("input[type=file]").first.set_input_files(VERSION_1)
        expect_open(maker)
        address = maker.page.url
        assert "analysis=" in address
        maker.page.reload()
        expect_open(maker)
        new_tab = Analyst(maker.page.context.new_page())
        new_tab.page.goto(address)
        expect_open(new_tab)
        link = invite(new_tab)
        new_tab.page.close()

        other = visit(address)
        expect_refused(other)
        other.open("Data")
        other.see(OTHERS)
        expect(buttons(other, "^Open|Back to")).to_have_count(0)
        other.page.goto(link)
        other.see("once you have given your own")
        other.page.goto(address)
        expect_refused(other)
        other.page.goto(hosts_address(tmp_path))
        other.see("Stored meetings")
        other.page.goto(address)
        expect_open(other)

        keys = [store.keys.host_secret(), link.partition("=")[2]]
        for visitor in (maker, other):
            stored = visitor.page.evaluate("Object.entries(localStorage)")
            keys += [key for name, key in stored if name.startswith("semicomp")]
            assert not [key for key in keys if key in str(visitor.page.context.cookies())]

    with serving(command, tmp_path, int(server.address.rpartition(":")[2])):
        # Both tabs were left open, and the pass has ended with its server.
        expect_refused(other)
        expect_open(maker)
        maker.page.reload()
        expect_open(maker)


@pytest.mark.long
@pytest.mark.parametrize("is_recovered", [False, pytest.param(True, marks=pytest.mark.long)])
def test_a_meeting_with_no_browser_on_record_opens_whole_with_the_key(
    command, is_recovered, visit, store, tmp_path
):
    saved = load_analysis(VERSION_1)
    meeting = store.meetings.add(Meeting(minutes=Minutes(notes="From last year")))
    store.show(meeting.id, [saved]).result()
    if is_recovered:
        (store.folder / NAME).unlink()
    with serving(command, tmp_path) as server:
        host = visit(server.address)
        host.see(OTHERS)
        host.page.goto(f"{server.address}/report?analysis={store.meetings.all()[0].id}")
        expect_refused(host)
        host.page.goto(hosts_address(tmp_path))
        host.open("Report")
        host.page.get_by_role("button", name="Open", exact=True).click()
        expect_open(host)
        opened = load_analysis(host.download("analysis").path())
    assert opened.result.trial.digest == saved.result.trial.digest
    assert opened.notes == ("" if is_recovered else "From last year")
