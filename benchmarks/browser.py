"""A dashboard with a data folder of its own, and a browser on it. It needs the test extra."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from playwright.sync_api import Page, expect, sync_playwright

from semicomp_core.meetings.database import FOLDER_VARIABLE

_MAIN = "from semicomp_core.cli.main import main; main(['app', '--no-browser'])"
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# A first fit waits for compiling.
_PATIENCE_MS = 300_000


class Dashboard(NamedTuple):
    page: Page
    process_id: int
    folder: Path

    def settle(self) -> None:
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")

    def open(self, place: str) -> None:
        self.page.locator(".st-key-bar").get_by_role("link", name=place).click()
        self.page.get_by_role("heading", name=place, level=1).wait_for()
        self.settle()

    def wait_for_final_curves(self) -> None:
        self.page.locator(".plots[data-state^=Final]").wait_for()
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0)
        self.settle()


@contextmanager
def dashboard(scale: float = 1.0) -> Iterator[Dashboard]:
    """On a laptop's screen, with `scale` dots to a pixel."""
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
                    viewport={"width": 1366, "height": 768}, device_scale_factor=scale
                )
                page.set_default_timeout(_PATIENCE_MS)
                page.goto(address)
                yield Dashboard(page, app.pid, Path(folder))
            finally:
                app.terminate()
