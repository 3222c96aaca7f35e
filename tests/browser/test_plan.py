"""A plan is opened with its files, explored, and taken away again."""

import docx
import pytest
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"
PLAN = f"""\
[primary]
file = "simulated.csv"
model = "bnp"
chains = 2
iterations = 50
times = [30]
subgroups = ["x2"]

[[variant]]
name = "{HOSTILE}"
model = "naive"
"""


@pytest.mark.long
def test_a_plan_gives_its_forests_a_rows_curves_and_a_word_file(analyst, table):
    page, files = analyst.page, {"plan.toml": PLAN, "simulated.csv": table.to_csv(index=False)}
    analyst.open("Report")
    page.locator("[class*=st-key-upload_plan] input").set_input_files(
        [
            {"name": n, "mimeType": "text/plain", "buffer": text.encode()}
            for n, text in files.items()
        ]
    )
    analyst.see("x2: 1")
    expect(page.get_by_role("button", name="Cancel")).to_have_count(0)
    expect(page.locator(".forest").get_by_text("Not fitted", exact=True)).to_have_count(1)
    analyst.see("It is too small")
    for _ in range(2):  # A row that was closed opens again.
        page.get_by_role("button", name=HOSTILE).click()
        expect(page.locator(".st-key-opened_row .legendtext").nth(1)).to_have_text(HOSTILE)
        analyst.press("Close")
        expect(page.locator(".st-key-opened_row")).to_have_count(0)
    expect(page.locator(".forest img")).to_have_count(0)

    page.reload()
    analyst.open("Explore", "Does it hold?")
    page.set_viewport_size({"width": 390, "height": 800})
    for forest in (page.locator(".forest").first, page.locator(".forest").last):
        expect(forest).to_be_visible()
        assert forest.evaluate("table => table.scrollWidth") <= 390

    analyst.open("Report")
    with open(analyst.download("Word file").path(), "rb") as file:
        document = docx.Document(file)
    assert HOSTILE in {row.cells[0].text for one in document.tables for row in one.rows}
    assert any("declared in the analysis plan" in one.text for one in document.paragraphs)
