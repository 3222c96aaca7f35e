"""The steps of an analysis, as a user takes them."""

import re

from playwright.sync_api import TimeoutError, expect


class Analyst:
    def __init__(self, page):
        self.page = page

    def settle(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def link(self, place):
        return self.page.locator(".st-key-bar").get_by_role("link", name=place)

    def open(self, place, view=None):
        self.link(place).click()
        self.expect_place(place)
        if view:
            self.view(view)

    def expect_place(self, place):
        expect(self.page.get_by_role("heading", name=place, level=1)).to_be_attached()
        self.settle()

    def view(self, name):
        button = self.page.get_by_role("radio", name=name, exact=True)
        button.click()
        expect(button).to_be_checked()
        self.settle()

    def press(self, label):
        self.page.get_by_role("button", name=label).click()

    def upload(self, table):
        content = table.to_csv(index=False).encode()
        file = {"name": "simulated.csv", "mimeType": "text/csv", "buffer": content}
        self.page.locator("input[type=file]").first.set_input_files(file)
        expect(self.page.get_by_role("combobox", name="Control")).to_be_visible()
        self.settle()

    def pick(self, label, option, *, answer):
        """Waits for the server's `answer`, whose arrival would close the next list opened."""
        self.choose(self.page.get_by_role("combobox", name=label), option)
        self.see(answer)
        self.settle()

    def choose(self, field, option):
        # The end of a fit, or a scroll, can close the list before its option is reached.
        choice = self.page.get_by_role("option", name=option, exact=True)
        field.hover()
        for attempts_left in reversed(range(20)):
            self.settle()
            if not choice.is_visible():
                field.click()
            try:
                return choice.click(timeout=3000)
            except TimeoutError:
                if not attempts_left:
                    raise

    def set(self, **sampler):
        """On Explore."""
        self.press("Sampler")
        for name, value in sampler.items():
            field = self.page.locator(f".st-key-setting_{name} input")
            field.fill(str(value))
            field.press("Enter")
            self.settle()
        self.page.keyboard.press("Escape")

    def expect_fitted(self, name=""):
        """On Explore."""
        plots = self.page.locator(".plots[data-state^=Final]")
        expect(plots).to_have_attribute("data-state", re.compile(f"{name}$"))
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0)
        self.settle()

    def see(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()
