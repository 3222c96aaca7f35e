"""Follow the README and the guide in a browser, and take their pictures again.

Run it as `python -m docs.figures.make_screenshots`. The long tests take the same steps.
"""

from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.browser import Analyst, dashboard
from benchmarks.explore import open_colon
from semicomp_core.reading.samples import SAMPLES

# A step stops wherever the guide has something to read, and names its picture if it has one.
Stops = Iterator[str | None]
_HEIGHTS = {"data": 1150, "sensitivity": 755, "subgroups": 515, "meeting": 745, "report": 790}
_LAPTOP = 768


def _click(app: Analyst, text: str) -> None:
    app.page.get_by_text(text, exact=True).first.click()
    app.settle()


def _upload(app: Analyst, field: str, data_set: str) -> None:
    path = SAMPLES["phase3"].path.with_name(f"{data_set}_simulated.csv")
    app.page.locator(f"[class*=upload_{field}] input[type=file]").set_input_files(path)
    app.see(path.name if field == "trial" else f"Remove {path.name}")
    app.settle()


def _scroll_to(app: Analyst, heading: str) -> None:
    """The margin clears the bar at the top."""
    app.settle()
    found = app.page.get_by_role("heading", name=heading, exact=True)
    found.evaluate("one => { one.style.scrollMarginTop = '110px'; one.scrollIntoView() }")


def readme(app: Analyst) -> Stops:
    app.see("Upload a trial")
    yield None
    open_colon(app)
    yield "dashboard"


def your_file(app: Analyst) -> Stops:
    _upload(app, "trial", "adtte")
    app.unfold("Population, ADSL and other columns")
    _upload(app, "adsl", "adsl")
    app.pick("Population flag", "ITTFL", answer="Only the population ITTFL is read")
    yield None
    app.press("Chemotherapy is the control")
    app.see("heap about every")
    app.settle()
    _click(app, "A file of assessments, such as ADRS")
    _upload(app, "assessments", "adrs")
    yield None
    app.press("Bad, like a relapse")
    expect(app.page.get_by_role("button", name="Bad, like a relapse")).to_have_count(0)
    app.choose(app.page.get_by_role("combobox", name="Time of main interest"), "1 year (365 days)")
    _scroll_to(app, "Data")
    yield "data"


def answer(app: Analyst) -> Stops:
    app.page.get_by_role("link", name="See the answer").click()
    app.expect_fitted()
    yield "answer"
    app.open("Checks")
    app.see("The chains agree")
    yield None


def sensitivity(app: Analyst) -> Stops:
    app.open("Explore", "Does it hold?")
    app.see("Who would be alive")
    yield "sensitivity"
    for column in ("BIOMARK", "SEX"):
        app.choose(app.page.get_by_role("combobox", name="Subgroups by"), column)
        app.page.keyboard.press("Escape")
        expect(app.page.locator(".forest").last).to_contain_text(column)
    expect(app.page.get_by_role("button", name="Cancel")).to_have_count(0)
    _scroll_to(app, "Does it differ between subgroups?")
    yield "subgroups"


def meeting(app: Analyst) -> Stops:
    app.open("Meeting")
    _click(app, "Hide the trial's results")
    app.see("Results are hidden on every page")
    app.page.get_by_role("slider", name="At most").fill("75")
    app.page.get_by_role("slider", name="At least").fill("60")
    app.page.get_by_label("Name or role").fill("Oncologist")
    app.page.get_by_label("Why this range?").fill("Frailty decides on both arms")
    app.page.keyboard.press("Tab")
    _scroll_to(app, "Meeting")
    yield "meeting"
    app.press("Add this range")
    expect(app.page.locator("table")).to_contain_text("60 to 75 pairs")
    _click(app, "Invite colleagues")
    app.press("Make a link")
    app.see("Revoke")
    app.press("Agree on this prior")
    app.see("Agreed: ")
    _click(app, "Hide the trial's results")
    app.see("simultaneous 95% band")
    app.page.get_by_role("button", name="Help", exact=True).click()
    app.see("The method, explained")
    yield None
    app.page.keyboard.press("Escape")


def report(app: Analyst) -> Stops:
    app.open("Report")
    app.see("Stored meetings")
    yield "report"
    for kind in ("report", "Word file", "CSV", "analysis"):
        app.download(kind)
        app.settle()


def guide(app: Analyst) -> Stops:
    for page in (your_file, answer, sensitivity, meeting, report):
        yield from page(app)


def main() -> None:
    for steps in (readme, guide):
        with dashboard(scale=1.5) as app:
            for name in filter(None, steps(app)):
                app.settle()
                app.page.set_viewport_size({"width": 1366, "height": _HEIGHTS.get(name, _LAPTOP)})
                app.page.mouse.move(0, 0)
                app.page.wait_for_timeout(1500)  # for the plots
                app.page.screenshot(
                    path=Path(__file__).with_name(f"{name}.png"), animations="disabled"
                )


if __name__ == "__main__":
    main()
