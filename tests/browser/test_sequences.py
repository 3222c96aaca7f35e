"""What people do next. Each action is followed by one more move, which must not undo it."""

import html
import os
import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import Analyst
from semicomp_core import load_analysis, simulate
from semicomp_core.meetings.database import FOLDER_VARIABLE
from tests.browser.test_sharing import invite

long = pytest.mark.long
# While the file `hold` exists, no fit ends.
HELD_FITS = """
from pathlib import Path
from semicomp_core.jobs import fit_queue, job

def held(asked, progress, cancel, show):
    while Path("hold").exists() and not cancel.wait(0.02):
        progress(0.0, "Held")
    return job.run_job(asked, progress, cancel, show)

fit_queue.run_job = held
"""
BEST = "DEFAULTS.update(model='best', until_converged=True, most_iterations=50)"


def trial(name):
    rows = simulate(1, 150, seed=ord(name))
    rows.loc[::5, "arm"] = 2
    rows["arm"] = rows["arm"].map({0: "Placebo", 1: "Drug", 2: "Other"})
    rows.loc[[1, 2, 3], "x1"] = None
    return rows.assign(id=[f"SIMULATED-{name}-{number}" for number in range(len(rows))])


def load(host, name, unit="Days"):
    host.upload(trial(name), f"{name}.csv")
    host.pick("Treatment", "Drug", answer="Ready to analyse")
    host.press(unit)
    host.see(f"Times are in {unit.lower()}")
    host.settle()


def second_tab(host):
    """On Report, in the same browser."""
    second = Analyst(host.page.context.new_page())
    second.page.goto(host.page.url)
    second.see("Prepare the report")
    return second


def on_disk(folder, words):
    files = [path for path in (folder / "data").rglob("*") if path.is_file()]
    return sum(words.encode() in path.read_bytes() for path in files)


def give(visitor, name, most, button="Add this range"):
    visitor.page.get_by_role("slider", name="At most").fill(str(most))
    visitor.page.get_by_label("Name or role").fill(name)
    visitor.press(button)
    expect(visitor.page.locator("table")).to_contain_text(f"{name}50 to {most} pairs")
    visitor.settle()


def move_time(host):
    heading = host.page.locator("[data-primary=heading]")
    before = heading.inner_text()
    host.page.get_by_role("slider", name="Time").press("ArrowRight")
    expect(heading).not_to_have_text(before)
    host.settle()


def report_of(host):
    host.open("Report")
    return html.unescape(host.download("report").path().read_text("utf-8").rpartition("<body>")[2])


def tick_keep(host, keep):
    host.page.get_by_text("Keep this file on this computer").click()
    expect(host.page.get_by_role("checkbox", name="Keep this file")).to_be_checked(checked=keep)
    host.open("Meeting")
    host.open("Data")
    expect(host.page.get_by_role("checkbox", name="Keep this file")).to_be_checked(checked=keep)


@pytest.fixture(scope="module")
def held_server(browser, running_server, tmp_path_factory):
    folder = tmp_path_factory.mktemp("held")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(folder / "data"))
        server = running_server(folder, HELD_FITS)
        address = server.__enter__()
    yield address, folder
    server.__exit__(None, None, None)


@pytest.fixture
def folder(held_server):
    yield held_server[1]
    (held_server[1] / "hold").unlink(missing_ok=True)


@pytest.fixture
def host(visit, held_server):
    """Scrolling closes an open list, so the whole page is kept in view."""
    analyst = visit(held_server[0], height=2400)
    load(analyst, "A")
    return analyst


@pytest.fixture
def guest(host, visit):
    visitor = visit(invite(host), height=2400)
    give(visitor, "Nurse", 70)
    expect(host.page.locator("table")).to_contain_text("Nurse")
    return visitor


@long
def test_another_trial_takes_nothing_over_and_reopens_as_itself(
    running_server, visit, store, tmp_path
):
    with running_server(tmp_path, BEST) as address:
        host = visit(address, height=2400)
        load(host, "A")
        field = host.page.get_by_role("combobox", name="Time of main interest")
        field.click()
        host.page.get_by_role("option").nth(3).click()
        expect(field).not_to_have_value("")
        tick_keep(host, True)
        load(host, "B", "Months")
        expect(field).to_have_value("")
        while not any(one.title.startswith("B.csv") and one.fits for one in store.meetings.all()):
            host.page.wait_for_timeout(100)
        host.page.goto("about:blank")
    with running_server(tmp_path, BEST, port=int(address.rpartition(":")[2])):
        host.page.goto(address)
        row = host.page.get_by_test_id("stHorizontalBlock").filter(has_text="B.csv").last
        row.get_by_role("button", name="Open").click()
        host.expect_place("Explore")
        host.see("B.csv · Drug against Placebo")
        assert "is not on record as the one of main interest" in report_of(host)
        assert [on_disk(tmp_path, f"SIMULATED-{name}-7") for name in "AB"] == [1, 0]

        model = host.page.get_by_role("combobox", name="Model")
        host.open("Explore")
        for leave in ("Reset all", None):
            host.page.get_by_role("slider", name="Scale of Ψ").press("End")
            host.expect_fitted("Scale of Ψ 20")
            expect(model).not_to_have_value(re.compile("Best"))
            if leave:
                host.press(leave)
            else:
                host.open("Data")
                load(host, "C")
                host.open("Explore")
            host.expect_fitted("default prior")
            move_time(host)
            expect(model).to_have_value(re.compile("Best"))


@long
def test_cancel_bring_back_and_run_on_stand_after_a_field_was_edited(host, folder):
    page = host.page
    host.open("Explore")
    host.expect_fitted()
    host.set(seed=2)
    host.expect_fitted("seed 2")
    host.press("Earlier fits")
    host.press("Bring back")
    page.keyboard.press("Escape")
    host.expect_fitted("default prior")
    move_time(host)
    host.expect_fitted("default prior")

    (folder / "hold").touch()
    host.set(seed=3)
    host.see(" · Held")
    host.press("Cancel")
    host.expect_fitted("default prior")
    move_time(host)
    host.expect_fitted("default prior")
    (folder / "hold").unlink()

    host.set(iterations=60)
    host.expect_fitted()
    run_on = page.get_by_role("button", name="Run on to")
    expect(run_on).to_be_enabled()
    label = run_on.inner_text()
    run_on.click()
    expect(page.get_by_role("button", name=label)).to_have_count(0)
    host.expect_fitted()
    move_time(host)
    host.press("Sampler")
    longer = re.search(r"[\d,]+", label)[0].replace(",", "")
    expect(page.get_by_role("spinbutton", name="Iterations")).to_have_value(longer)


@long
def test_delete_and_untick_leave_nothing(running_server, visit, store, tmp_path):
    with running_server(tmp_path) as address:
        host = visit(address, height=2400)
        load(host, "A")
        tick_keep(host, True)
        host.pick("Treatment", "Other", answer="treatment is Other")
        host.page.reload()
        host.see("treatment is Other")
        assert on_disk(tmp_path, "SIMULATED-A-7") == 1
        tick_keep(host, False)
        assert on_disk(tmp_path, "SIMULATED-A-7") == 0

        host.open("Meeting")
        give(host, "Oncologist", 80)
        host.open("Report")
        host.see("Prepare the report")
        host.page.get_by_label("What was decided").fill("Confidential")
        host.open("Data")
        host.pick("Baseline covariates", "x2", answer="Covariates whose numbers are codes")
        host.page.keyboard.press("Escape")
        host.open("Report")
        host.see("A.csv · x2")
        assert on_disk(tmp_path, "Confidential") == 1
        host.page.get_by_test_id("stPopoverButton").filter(has_text="Delete").click()
        host.press("Delete for good")
        host.see("Once a trial is fitted")
        host.open("Data")
        host.see("Or pick a sample")
    assert not list((tmp_path / "data").glob("*/*"))
    assert not any(on_disk(tmp_path, words) for words in ("Confidential", "Oncologist", "A.csv"))


@long
def test_guests_come_along_and_hiding_hides_the_notes_too(host, guest):
    host.open("Report")
    host.page.get_by_label("What was decided").fill("It is halved")
    host.open("Data")
    host.pick("Baseline covariates", "x1", answer="Covariates whose numbers are codes")
    host.page.keyboard.press("Escape")
    host.unfold("Rows with a problem")
    leave_out = "Leave the patient out (complete cases)"
    host.pick("A missing covariate value", leave_out, answer="Left out: 3 patients")
    guest.see("matched on x1")
    give(guest, "Nurse", 90, "Change my range")
    host.open("Meeting")
    expect(host.page.locator("table")).to_contain_text("Nurse50 to 90 pairs")
    guest.open("Report")
    guest.see("117 patients")
    guest.see("It is halved")
    host.page.get_by_text("Hide the trial's results").click()
    guest.see("The results are hidden")
    expect(guest.page.get_by_text(re.compile("halved|Of 100 patients"))).to_have_count(0)


@long
@pytest.mark.parametrize("gap", [0, 250])
def test_a_double_click_acts_once(host, guest, gap):
    def twice(button):
        button.hover()
        for count in (1, 2):
            button.page.mouse.down(click_count=count)
            button.page.mouse.up(click_count=count)
            button.page.wait_for_timeout(gap)

    for name in ("First", "Second"):
        give(host, name, 80)
    host.press("Remove a range")
    twice(host.page.get_by_role("button", name="Nurse, 50"))
    guest.see("once you have given your own")
    host.page.keyboard.press("Escape")
    give(guest, "Nurse", 60)
    expect(guest.page.locator("table")).to_contain_text(re.compile("First.*Second.*Nurse"))

    guest.open("Report")
    guest.page.get_by_label("Your name").fill("Nurse")
    for text in ("One", "Two", "Three"):
        guest.page.get_by_label("Your note").fill(text)
        twice(guest.page.get_by_role("button", name="Add the note"))
        guest.see(f"Nurse: {text}")
        guest.open("Meeting")
        guest.open("Report")
    host.open("Report")
    twice(host.page.get_by_role("button", name="Remove").first)
    expect(host.page.get_by_text("Nurse: One")).to_have_count(0)
    assert load_analysis(host.download("analysis").path()).notes == "Nurse: Two\n\nNurse: Three"


@long
def test_what_is_typed_stays_and_reaches_the_report(host):
    page = host.page
    host.pick("Baseline covariates", "x1", answer="Covariates whose numbers are codes")
    page.keyboard.press("Escape")
    host.open("Explore", "Other answers")
    page.get_by_role("tab", name="One kind of patient").click()
    page.get_by_role("spinbutton", name="x1").fill("3.25")
    host.open("Report")
    page.get_by_label("What was decided").fill("Typed and never saved")
    assert "Typed and never saved" in host.download("report").path().read_text("utf-8")

    # The file on offer is older than this text, so the click must not fetch it.
    fetched = []
    page.on("download", lambda file: fetched.append(file))
    page.get_by_label("What was decided").fill("Typed again")
    host.press("Download the report")
    host.see("Prepare the report")
    assert not fetched
    page.get_by_label("What was decided").fill("Typed last")
    host.open("Explore", "Other answers")
    page.get_by_role("tab", name="One kind of patient").click()
    page.wait_for_url(re.compile("tab="))
    page.reload()
    expect(page.get_by_role("spinbutton", name="x1", exact=True)).to_have_value("3.25")
    host.open("Report")
    expect(page.get_by_label("What was decided")).to_have_value("Typed last")


@long
def test_a_revision_moves_neither_the_hosts_draft_nor_what_was_agreed(host, guest):
    host.press("Agree on this prior")
    host.see("Agreed: ρ from 0 to 0.59")
    host.page.get_by_role("radio", name="Uniform").click()
    host.see("That is 50 to 70 pairs in 100")
    give(guest, "Nurse", 90, "Change my range")
    host.see("ranges have changed since")
    expect(host.page.get_by_role("radio", name="Uniform")).to_be_checked()
    expect(host.page.get_by_text("That is 50 to 70 pairs in 100")).to_have_count(2)
    host.open("Explore")
    host.see("Take care: the experts' ranges have changed")
    report = report_of(host)
    assert "ranges have changed since" in report
    assert re.search("Range at the time.*?Nurse</td><td[^>]*>ρ from 0 to 0.59", report, re.S)


@long
def test_ranges_for_other_covariates_keep_their_caution(host):
    host.open("Meeting")
    give(host, "Oncologist", 80)
    host.press("Agree on this prior")
    host.see("Agreed: ")
    give(host, "Surgeon", 60)
    host.see("ranges have changed since")
    host.open("Data")
    host.pick("Baseline covariates", "x2", answer="Covariates whose numbers are codes")
    host.page.keyboard.press("Escape")
    host.open("Meeting")
    host.press("Agree on this prior")
    host.see("Agreed: ")
    host.open("Explore")
    host.expect_fitted()
    move_time(host)
    host.see("ρ was given for another analysis")
    host.press("warning")
    host.see("Oncologist, Surgeon answered for other covariates")


@long
def test_one_press_leads_back_from_a_sample_to_the_file_and_its_choices(host):
    host.page.get_by_text("Scenario 1 (simulated)").click()
    host.expect_place("Explore")
    host.page.reload()
    host.press("Back to A.csv")
    host.see("Times are in days")
    host.open("Explore")
    host.see("A.csv · Drug against Placebo")


@long
def test_the_page_lives_when_its_messages_come_late(visit, held_server):
    """As on a busy machine, where the browser polls a page that the server has left."""
    host = visit("about:blank")
    page, errors = host.page, []
    page.on("pageerror", lambda error: errors.append(error.message))
    page.add_init_script("""
        const add = WebSocket.prototype.addEventListener;
        WebSocket.prototype.addEventListener = function (kind, handle) {
          const late = (event) => setTimeout(handle, 1300, event);
          add.call(this, kind, kind === "message" ? late : handle);
        };""")
    page.goto(held_server[0])
    page.get_by_text("Scenario 1 (simulated)").click()
    host.expect_fitted()
    for key in ["ArrowRight"] * 12 + ["ArrowLeft"] * 12 + ["ArrowRight"] * 12 + ["ArrowLeft"] * 12:
        page.get_by_role("slider", name="Time").press(key)
        page.wait_for_timeout(250)
    host.open("Checks")
    assert not errors
    expect(page.get_by_role("dialog")).to_have_count(0)


@long
@pytest.mark.skipif(os.name == "nt", reason="Windows gives another cause")
def test_a_fit_that_cannot_be_stored_says_so_and_is_stored_later(
    running_server, visit, store, tmp_path
):
    (store.folder / "fits").touch()
    with running_server(tmp_path) as address:
        host = visit(address)
        host.page.get_by_text("Scenario 1 (simulated)").click()
        host.expect_fitted()
        host.see("could be stored, so a restart would lose it")
        (store.folder / "fits").unlink()
        expect(host.page.get_by_text("could be stored")).to_have_count(0)
        assert len(list(store.folder.glob("fits/*.semicomp"))) == 1


@long
@pytest.mark.parametrize("typed_first", [False, True])
def test_notes_from_two_tabs_are_both_kept(host, typed_first):
    host.open("Report")
    second = second_tab(host)
    fields = [tab.page.get_by_label("What was decided") for tab in (host, second)]
    if typed_first:
        fields[1].fill("From the second")
    else:
        fields[1].focus()
    fields[0].fill("From the first")
    host.press("Save the notes")
    host.see("The notes are saved")
    second.see("Another tab has changed the notes")
    if not typed_first:
        fields[1].fill("From the second")
    second.press("Save the notes")
    second.see("The changes of both are kept")
    expect(fields[1]).to_have_value("From the first\n\nFrom the second")
    assert "From the first\n\nFrom the second" in report_of(second)


@long
def test_the_default_model_gives_colon_its_answer(running_server, visit, store, tmp_path):
    usual = "DEFAULTS.update(model='best', until_converged=True, chains=4, iterations=4000)"
    with running_server(tmp_path, usual) as address:
        host = visit(address)
        host.page.get_by_text("Colon cancer trial", exact=True).click()
        host.expect_fitted("default prior")
        move_time(host)
        host.see("chosen for this trial. The chains have converged")
        assert 'model = "best"' in report_of(host)
