"""In a real browser, a meeting keeps all that was said and forgets all that was erased."""

import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from semicomp_core.analysis.record import MOST_NOTES_LENGTH
from semicomp_core.reading.samples import SAMPLES
from tests.browser.test_sequences import (
    HELD_FITS,
    give,
    load,
    on_disk,
    report_of,
    second_tab,
    tick_keep,
    trial,
)
from tests.browser.test_sharing import invite
from tests.sharing.planted import MARK, planted_files
from tests.workspace.server import text_of

pytestmark = pytest.mark.long
# Scrolling closes an open list, so the whole page is kept in view.
TALL = 2600
REPORTS = ("report", "Word file", "CSV")


@pytest.fixture
def serve(running_server, store, tmp_path):
    """Each use is the same server, started again."""
    ports = [0]

    @contextmanager
    def serving():
        with running_server(tmp_path, HELD_FITS, port=ports[-1]) as address:
            ports.append(int(address.rpartition(":")[2]))
            yield address

    return serving


@pytest.fixture
def host(serve, visit):
    with serve() as address:
        load(analyst := visit(address, height=TALL), "A")
        yield analyst


def files_of(visitor, names=REPORTS):
    visitor.open("Report")
    return "".join(text_of(visitor.download(name).path().read_bytes()) for name in names)


def agree(host, words="Agreed: "):
    host.press("Agree on this prior")
    host.see(words)
    host.settle()


def toggle_hiding(host, hidden):
    host.page.get_by_text("Hide the trial's results").click()
    expect(host.page.get_by_text("Results are hidden on every page")).to_have_count(int(hidden))
    host.settle()


def compare(host, arm):
    host.open("Data")
    host.pick("Treatment", arm, answer=f"treatment is {arm}")
    host.open("Meeting")


def test_erased_text_is_gone_and_a_name_in_use_is_asked_about(host, visit, tmp_path):
    guest = visit(invite(host), height=TALL)
    guest.page.get_by_label("Why this range?").fill("As with Mrs SECRET")
    give(guest, "Nurse", 70)
    host.page.get_by_label("Why this range?").fill("Another SECRET")
    host.page.get_by_label("Name or role").fill("NURSE")
    host.press("Add this range")
    host.see("Nurse has given a range already")
    host.press("Keep both")
    expect(guest.page.locator("table")).to_contain_text("NURSE (2)")
    guest.see("Your range is 50 to 70")
    agree(host)
    assert "SECRET" in files_of(host, ["report"])

    guest.page.get_by_label("Why this range?").fill("Frailty")
    guest.press("Change my range")
    host.open("Meeting")
    expect(host.page.locator("table")).to_contain_text("Frailty")
    host.press("Remove a range")
    host.press("NURSE (2), 50")
    for visitor in (host, guest):
        expect(visitor.page.get_by_text("SECRET")).to_have_count(0)
    host.page.keyboard.press("Escape")
    texts = [files_of(guest), files_of(host, [*REPORTS, "analysis"])]
    assert [("Frailty" in text, "SECRET" in text) for text in texts] == [(True, False)] * 2
    assert not on_disk(tmp_path, "SECRET")


def test_each_comparison_comes_back_with_its_ranges(host, visit):
    guest = visit(invite(host), height=TALL)
    give(guest, "Nurse", 60)
    agree(host, "Agreed: ρ from 0 to 0.31")
    compare(host, "Other")
    host.see("Kept for Drug against Placebo")
    guest.see("Your range for Drug against Placebo is kept")
    expect(guest.page.get_by_role("slider", name="At most")).to_have_value("100")
    give(guest, "Nurse", 90)
    host.see("Nurse")
    agree(host, "Agreed: ρ from 0 to 0.95")
    compare(host, "Drug")
    host.see("Agreed: ρ from 0 to 0.31")
    guest.see("Your range is 50 to 60")
    expect(guest.page.get_by_role("slider", name="At most")).to_have_value("60")


def test_the_report_gives_the_blind_agreement_beside_a_later_one(host, visit):
    link = invite(host)
    toggle_hiding(host, True)
    guest = visit(link, height=TALL)
    give(guest, "Nurse", 60)
    guest.see("The results are hidden while experts choose")
    expect(guest.page.get_by_role("link", name="See the results")).to_have_count(0)
    give(host, "Surgeon", 70)
    agree(host)
    toggle_hiding(host, False)
    expect(guest.page.get_by_role("link", name="See the results")).to_be_visible()
    give(guest, "Nurse", 95, "Change my range")
    host.see("ranges have changed since")
    agree(host)
    for visitor in (host, guest):
        report = report_of(visitor)
        assert "The prior was agreed after results had been shown" in report
        assert "The range of Surgeon was given before any result was shown" in report
        assert "The range of Nurse was given after results had been shown" in report
        assert re.search(r"agreed on ρ from 0 to 0.59 \(a pool of 2 ranges\) before any", report)


def test_no_identifier_reaches_a_guests_page_socket_or_download(serve, visit):
    with serve() as address:
        host = visit(f"{address}/report", height=TALL)
        files = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in planted_files()]
        host.see("An analysis plan")
        host.page.locator("input[type=file]").nth(1).set_input_files(files)
        host.see(f"Without {MARK}-12")
        expect(host.page.get_by_role("button", name="Cancel")).to_have_count(0)
        link, received = invite(host), []
        guest = visit("about:blank", height=TALL)
        page = guest.page
        page.on(
            "websocket", lambda socket: socket.on("framereceived", lambda got: received.append(got))
        )
        page.goto(link)
        give(guest, "Nurse", 70)
        texts = []

        def look():
            guest.settle()
            for button in page.get_by_role(
                "button", name=re.compile("Download (CSV|as shown)")
            ).all():
                with page.expect_download() as started:
                    button.click()
                texts.append(started.value.path().read_text("utf-8"))
            texts.append(page.content())

        for place, first in (("Explore", "At a glance"), ("Checks", "Convergence")):
            guest.open(place)
            views = page.get_by_role("radiogroup", name="View").get_by_role("radio")
            expect(views.first).to_have_text(first)
            look()
            for view in views.all_inner_texts()[1:]:
                before = page.url
                guest.view(view)
                # Until the server has begun that view, the page still has the last one's buttons.
                expect(page).not_to_have_url(before)
                look()
        guest.open("Explore", "Other answers")
        page.get_by_role("tab", name="One kind of patient").click()
        expect(page.get_by_role("combobox", name="site")).to_be_visible()
        guest.view("Does it hold?")
        page.get_by_text("Another reading of the file (1)").first.click()
        guest.see("the thin lines are this row's")
        look()
        texts.append(files_of(guest))
        assert MARK in files_of(host, ["report"])
    sent = b"".join(frame for frame in received if isinstance(frame, bytes))
    assert (b"Women alone" in sent, MARK.encode() in sent) == (True, False)
    assert ("Women alone" in "".join(texts), MARK in "".join(texts)) == (True, False)


def test_kept_files_rows_and_earlier_fits_outlast_a_restart(serve, visit, tmp_path):
    with serve() as address:
        host = visit(address, height=TALL)
        host.upload(trial("B"), "A.csv")
        host.see("to settle")
        tick_keep(host, True)
        host.page.locator("input[type=file]").first.set_input_files(
            {"name": "A.csv", "mimeType": "text/csv", "buffer": trial("A")[:140].to_csv().encode()}
        )
        host.see("Back to A.csv (150 rows, not read yet; begun")
        host.pick("Treatment", "Drug", answer="Ready to analyse")
        host.open("Explore", "Does it hold?")
        (tmp_path / "hold").touch()
        host.press("Try another model and other priors")
        host.see(" · Held")
        host.press("Cancel")
        host.see("Fit 4 rows")
        host.press("Add a row")
        host.press("The Naive model")
        host.see("“The Naive model” · Held")
        (tmp_path / "hold").unlink()
        host.press("Fit 4 rows")
        expect(host.page.get_by_text("Not fitted")).to_have_count(0)
        host.page.reload()
        host.see("What would change the answer?")
        host.view("At a glance")
        host.page.get_by_role("slider", name="Scale of Ψ").press("End")
        host.expect_fitted("Scale of Ψ 20")
        host.open("Report")
        host.page.get_by_test_id("stPopoverButton").filter(has_text="Storage").first.click()
        host.see("5 fits of rows and subgroups")
        host.see("1 earlier fit")
    host.see("The semicomp server is not answering")
    expect(host.page.get_by_text(re.compile("internet|Streamlit"))).to_have_count(0)
    (tmp_path / "hold").touch()  # Nothing may need a fit.
    with serve():
        host.page.reload()
        host.see("A.csv · 150 rows, not read yet")
        host.open("Explore")
        host.press("Reset all")
        host.expect_fitted("default prior")
        host.view("Does it hold?")
        host.see("The Naive model")
        expect(host.page.get_by_text("Not fitted")).to_have_count(0)
    assert on_disk(tmp_path, "SIMULATED-B-7") == 1


def test_words_erased_from_the_notes_leave_an_idle_tab_too(host):
    host.open("Report")
    second = second_tab(host)
    for text in ("As with Mrs SECRET", "As with one patient", ""):
        host.page.get_by_label("What was decided").fill(text)
        host.press("Save the notes")
        expect(second.page.get_by_label("What was decided")).to_have_value(text)
    assert "SECRET" not in second.page.content()


def expect_typing_to_go_on(visitor, label):
    visitor.settle()
    visitor.page.keyboard.type("ence")
    assert visitor.page.get_by_label(label).input_value() == "Half a sentence"


def test_words_that_are_being_typed_outlast_a_change_to_the_page(serve, visit, tmp_path):
    (tmp_path / "hold").touch()
    with serve() as address:
        load(host := visit(address, height=TALL), "A")
        guest = visit(invite(host), height=TALL)
        guest.page.get_by_label("Why this range?").fill("Half a sent")
        host.page.get_by_text("Show guests results").click()
        guest.see("Hide the trial's results")
        expect_typing_to_go_on(guest, "Why this range?")
        fields = {host: "What was decided", guest: "Your note"}
        for visitor, label in fields.items():
            visitor.open("Report")
            visitor.page.get_by_label(label).fill("Half a sent")
        (tmp_path / "hold").unlink()
        for visitor, label in fields.items():
            visitor.see("Prepare the report")
            expect_typing_to_go_on(visitor, label)


def test_notes_that_are_too_long_stay_in_the_field_until_they_are_shortened(host, visit):
    guest = visit(invite(host), height=TALL)
    give(guest, "Nurse", 70)
    guest.open("Report")
    guest.page.get_by_label("Your name").fill("Nurse")
    guest.page.get_by_label("Your note").fill("Agreed")
    guest.page.keyboard.press("Tab")
    guest.press("Add the note")
    host.open("Report")
    host.see("Nurse: Agreed")
    field, longest = host.page.get_by_label("What was decided"), "x" * MOST_NOTES_LENGTH
    field.fill(longest)
    for _ in range(2):
        host.page.get_by_role("button", name="Save the notes").press("Enter")
        host.see("All notes together are limited")
        host.settle()
    assert field.input_value() == longest
    expect(host.page.get_by_text("Another tab")).to_have_count(0)
    field.fill("Shorter")
    host.press("Save the notes")
    guest.see("Shorter")


def test_a_correction_in_a_stale_tab_gives_one_text_or_a_choice(host):
    def save(tab, text):
        tab.page.get_by_label("What was decided").fill(text)
        tab.press("Save the notes")

    host.open("Report")
    save(host, "We agred on 12 weeks.")
    host.see("The notes are saved")
    second = second_tab(host)
    field = second.page.get_by_label("What was decided")
    field.fill("We agreed on 12 weeks.")
    save(host, "We agred on 12 weeks. Meet in May.")
    second.see("Another tab has changed the notes")
    host.page.get_by_label("What was decided").focus()
    second.press("Save the notes")
    expect(field).to_have_value("We agreed on 12 weeks. Meet in May.")
    host.see("Another tab has changed the notes")
    save(host, "We argued on 12 weeks. Meet in May.")
    host.see("Choose the text to keep. You can")
    host.press("Keep my text")
    expect(host.page.get_by_label("What was decided")).to_have_value(re.compile("argued"))
    assert report_of(host).count("on 12 weeks") == 1


def test_a_sample_goes_on_after_a_refresh_and_keeps_its_assessments(serve, visit, store, tmp_path):
    with serve() as address:
        host = visit(address, height=TALL)
        for _ in range(2):
            host.page.goto(address)
            host.page.get_by_text(SAMPLES["phase3"].name, exact=True).click()
            host.expect_fitted()
        assert len(store.meetings.all()) == 1
        guest = visit(invite(host), height=TALL)
        give(guest, "Nurse", 70)
        guest.open("Report")
        (tmp_path / "hold").touch()
        host.open("Data")
        host.page.get_by_text("The schedule of each arm").click()
        guest.see("The host has chosen or changed the analysis")
        host.page.get_by_text("A file of assessments, such as ADRS").click()
        host.see("Remove adrs_simulated.csv")
        guest.see("Prepare the report")
