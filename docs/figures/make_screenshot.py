"""Take the README's screenshot again: `python docs/figures/make_screenshot.py`.

It needs the test extra and a Chromium. The server that it starts has a data folder of its own.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, expect, sync_playwright

from semicomp_core.meetings.database import FOLDER_VARIABLE

TARGET = Path(__file__).with_name("dashboard.png")
_MAIN = "from semicomp_core.cli.main import main; main(['app', '--no-browser'])"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# A first fit waits for compiling.
_PATIENCE_MS = 300_000


def settle(page: Page) -> None:
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def open_page(page: Page, name: str) -> None:
    page.get_by_test_id("stTopNavLink").filter(has_text=name, visible=True).click()
    page.get_by_role("heading", name=name, level=1).wait_for()
    settle(page)


def show_colon(page: Page) -> None:
    page.get_by_text("Colon cancer trial").click()
    page.get_by_text("Ready to analyse").wait_for()
    open_page(page, "Fit")
    page.locator(".st-key-fit button").click()
    page.get_by_text("The chains agree").wait_for()
    open_page(page, "Sensitivity")
    page.locator(".rho-plot .scatterlayer .trace").first.wait_for(state="attached")
    page.mouse.move(0, 0)


def main() -> None:
    expect.set_options(timeout=_PATIENCE_MS)
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        environment = os.environ | {FOLDER_VARIABLE: folder}
        command = [sys.executable, "-c", _MAIN]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as app:
            try:
                address = next(line.split()[-1] for line in app.stdout or () if "URL:" in line)
                path = next(filter(None, map(shutil.which, _BROWSERS)), None)
                browser = playwright.chromium.launch(
                    executable_path=path, args=["--disable-background-networking"]
                )
                page = browser.new_page(
                    viewport={"width": 1366, "height": 768}, device_scale_factor=1.5
                )
                page.set_default_timeout(_PATIENCE_MS)
                page.goto(address)
                show_colon(page)
                page.screenshot(path=TARGET, animations="disabled")
            finally:
                app.terminate()


if __name__ == "__main__":
    main()
