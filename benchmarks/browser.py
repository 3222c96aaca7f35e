"""A real server on loopback, and a real browser to drive it. It needs the test extra."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import pandas as pd
from playwright.sync_api import (
    Browser,
    BrowserType,
    Download,
    Error,
    Locator,
    Page,
    expect,
    sync_playwright,
)

from benchmarks.parts import MAIN
from semicomp_core.meetings.database import FOLDER_VARIABLE

# Generous, since a first fit compiles.
PATIENCE_MS = 180_000
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# A click inside a fold that is still sliding can go down on one thing and come up on another.
_FOLDS_AT_REST = """() => [...document.querySelectorAll("details")]
    .every(fold => !fold.getAnimations().length)"""


class Server(NamedTuple):
    address: str
    process_id: int


def launch(chromium: BrowserType) -> Browser:
    """A browser that is already there, else Playwright's own."""
    expect.set_options(timeout=PATIENCE_MS)
    choices: list[dict[str, Any]] = [{"executable_path": shutil.which(name)} for name in _BROWSERS]
    for choice in [*(one for one in choices if one["executable_path"]), {"channel": "chrome"}, {}]:
        with suppress(Error):
            return chromium.launch(args=_OFFLINE, **choice)
    command = [sys.executable, "-m", "playwright", "install", "chromium"]
    subprocess.run(command, capture_output=True, timeout=600, check=True)
    return chromium.launch(args=_OFFLINE)


def app_command(prelude: str = "") -> list[str]:
    """`semicomp app`, in a Python that runs `prelude` first."""
    return [sys.executable, "-c", f"{prelude}\n{MAIN}", "app", "--no-browser", "--port"]


@contextmanager
def serving(
    command: Sequence[str], folder: Path, port: int = 0, **variables: str
) -> Iterator[Server]:
    """The port is added to `command`, which runs in `folder` and writes server.log there."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    log = folder / "server.log"
    with log.open("wb") as output:
        process = subprocess.Popen(
            [*command, str(port)],
            stdout=output,
            stderr=output,
            cwd=folder,
            env=os.environ | variables,
        )
    try:
        deadline = time.monotonic() + 120
        while not _listening(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(log.read_text())
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}", process.pid)
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


def _listening(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class Analyst:
    """The steps of an analysis, as a user takes them."""

    def __init__(self, page: Page) -> None:
        self.page = page

    def settle(self) -> None:
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")
        self.page.wait_for_function(_FOLDS_AT_REST)

    def link(self, place: str) -> Locator:
        return self.page.locator(".st-key-bar").get_by_role("link", name=place)

    def open(self, place: str, view: str | None = None) -> None:
        self.link(place).click()
        self.expect_place(place)
        if view:
            self.view(view)

    def expect_place(self, place: str) -> None:
        expect(self.page.get_by_role("heading", name=place, level=1)).to_be_attached()
        self.settle()

    def view(self, name: str) -> None:
        button = self.page.get_by_role("radio", name=name, exact=True)
        button.click()
        expect(button).to_be_checked()
        self.settle()

    def press(self, label: str) -> None:
        self.page.get_by_role("button", name=label).click()

    def unfold(self, title: str) -> None:
        self.page.locator("summary", has_text=title).click()
        self.page.wait_for_function(_FOLDS_AT_REST)

    def download(self, name: str) -> Download:
        """On Report."""
        self.press(f"Prepare the {name}")
        with self.page.expect_download() as started:
            self.press(f"Download the {name}")
        return started.value

    def upload(self, table: pd.DataFrame, name: str = "simulated.csv") -> None:
        content = table.to_csv(index=False).encode()
        field = self.page.locator("input[type=file]").first
        field.set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
        expect(self.page.get_by_role("heading", name=name)).to_be_visible()
        expect(self.page.get_by_role("combobox", name="Control")).to_be_visible()
        self.settle()

    def pick(self, label: str, option: str, *, answer: str) -> None:
        """Waits for the server's `answer`, whose arrival would close the next list opened."""
        self.choose(self.page.get_by_role("combobox", name=label), option)
        self.see(answer)
        self.settle()

    def choose(self, field: Locator, option: str) -> None:
        # The end of a fit, or a scroll, can close the list before its option is reached.
        choice = self.page.get_by_role("option", name=option, exact=True)
        field.hover()
        for _ in range(20):
            self.settle()
            if not choice.is_visible():
                field.click()
            with suppress(Error):
                return choice.click(timeout=3000)
        raise RuntimeError(f"The list never offered {option}.")

    def set(self, **sampler: object) -> None:
        """On Explore."""
        self.press("Sampler")
        for name, value in sampler.items():
            field = self.page.locator(f"[class*=st-key-setting_{name}_] input")
            field.fill(str(value))
            field.press("Enter")
            self.settle()
        self.page.keyboard.press("Escape")

    def expect_fitted(self, name: str = "") -> None:
        """On Explore."""
        plots = self.page.locator(".plots[data-state^=Final]")
        expect(plots).to_have_attribute("data-state", re.compile(f"{name}$"))
        expect(self.page.get_by_role("button", name="Cancel")).to_have_count(0)
        self.settle()

    def see(self, text: str) -> None:
        expect(self.page.get_by_text(text).first).to_be_visible()


class Dashboard(Analyst):
    process_id: int
    folder: Path


@contextmanager
def dashboard(
    scale: float = 1.0, variables: Mapping[str, str] | None = None
) -> Iterator[Dashboard]:
    """With a data folder of its own, on a laptop's screen with `scale` dots to a pixel."""
    with (
        TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        serving(
            app_command(),
            Path(folder),
            0,
            **(variables or {}),
            **{FOLDER_VARIABLE: f"{folder}/data"},
        ) as server,
    ):
        page = launch(playwright.chromium).new_page(
            viewport={"width": 1366, "height": 768}, device_scale_factor=scale
        )
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.address)
        app = Dashboard(page)
        app.process_id, app.folder = server.process_id, Path(folder, "data")
        yield app
