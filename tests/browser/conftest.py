"""A real server on loopback, and a real browser to drive it."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from semicomp_core import simulate
from tests.browser.analyst import Analyst

# Generous, since a first fit compiles. No test waits this long unless it is about to fail.
PATIENCE_MS = 120_000
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
# Every trial that is read gets fitted, so the controls start at short chains.
_MAIN = """
from pages.parts.fitting.controls import DEFAULTS
from semicomp_core.cli.main import main
DEFAULTS.update(model="bnp", until_converged=False, chains=2, iterations=50)
raise SystemExit(main())
"""


def _launch(chromium):
    """A browser that is already there, else Playwright's own. Returns it, or None and why."""
    on_path = [{"executable_path": path} for path in map(shutil.which, _BROWSERS) if path]
    for choice in [*on_path, {"channel": "chrome"}, {}]:
        try:
            return chromium.launch(args=_OFFLINE, **choice), ""
        except Error:
            continue
    command = [sys.executable, "-m", "playwright", "install", "chromium"]
    try:
        subprocess.run(command, capture_output=True, timeout=600, check=True)
        return chromium.launch(args=_OFFLINE), ""
    except (subprocess.SubprocessError, Error) as error:
        return None, f"No Chromium or Chrome would start, and installing one failed: {error}"


@contextmanager
def _running_server(folder, prelude="", flags=(), port=0):
    """Yields the address. The server runs `prelude` first, and writes `folder`/server.log."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-c", f"{prelude}\n{_MAIN}", "app", "--no-browser", f"--port={port}"]
    command += flags
    log = folder / "server.log"
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.STDOUT)
    try:
        deadline = time.monotonic() + 120
        while not _listening(port):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


def _listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="session")
def running_server():
    return _running_server


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        launched, reason = _launch(playwright.chromium)
        if launched is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """The address of `semicomp app`, started outside the checkout."""
    with _running_server(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture
def visit(browser):
    """Opens an address as a new visitor, on a laptop's screen unless another is given."""
    contexts = []

    def open_page(address, width=1366, height=768):
        contexts.append(browser.new_context(viewport={"width": width, "height": height}))
        contexts[-1].set_default_timeout(PATIENCE_MS)
        opened = contexts[-1].new_page()
        opened.goto(address)
        return Analyst(opened)

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def analyst(visit, server):
    """A new visitor on the first screen."""
    return visit(server)


@pytest.fixture
def table():
    return simulate(1, 120, seed=1)
