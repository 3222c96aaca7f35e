"""The steps of an analysis, as a user takes them."""

import pytest
from playwright.sync_api import expect

from semicomp_core import simulate


class Analyst:
    def __init__(self, page):
        self.page = page

    def settle(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def open(self, name):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=name, visible=True).click()
        expect(self.page.get_by_role("heading", name=name, level=1)).to_be_visible()
        self.settle()

    def upload(self, table):
        content = table.to_csv(index=False).encode()
        file = {"name": "simulated.csv", "mimeType": "text/csv", "buffer": content}
        self.page.locator("input[type=file]").first.set_input_files(file)
        expect(self.page.get_by_role("combobox", name="Control")).to_be_visible()
        self.settle()

    def pick(self, label, option, *, answer):
        """Waits for the server's `answer`, whose arrival would close the next list opened."""
        # So does scrolling, so that comes first.
        field = self.page.get_by_role("combobox", name=label)
        field.hover()
        field.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        self.expect_text(answer)
        self.settle()

    def prepare_fit(self, **sampler):
        """From a mapped trial to the Fit page, with short chains of every model."""
        self.expect_text("Ready to analyse")
        self.open("Fit")
        for choice in ("BNP", "Fit the others too, to compare"):
            self.page.get_by_text(choice, exact=True).click()
            self.settle()
        self.page.get_by_text("Sampler:").click()
        self.set(**{"chains": 2, "iterations": 50} | sampler)

    def set(self, **sampler):
        for name, value in sampler.items():
            field = self.page.locator(f".st-key-setting_{name} input")
            field.fill(str(value))
            field.press("Enter")
            self.settle()

    def press_fit(self):
        self.page.locator(".st-key-fit button").click()

    def expect_fitted(self):
        self.expect_text("See survival")
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0)
        self.settle()

    def expect_text(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()


@pytest.fixture
def table():
    return simulate(1, 120, seed=1)


@pytest.fixture
def analyst_at(visit):
    return lambda address: Analyst(visit(address))
