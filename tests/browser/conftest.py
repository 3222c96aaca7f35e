"""A real server on loopback, and a real browser to drive it."""

import os
import subprocess
from contextlib import contextmanager, suppress

import pytest
from playwright.sync_api import Error, sync_playwright

from benchmarks.browser import PATIENCE_MS, Analyst, app_command, launch, serving
from semicomp_core import simulate

# Every trial that is read gets fitted, so the controls start at short chains.
_SHORT = """
from semicomp_core.workspace.controls import DEFAULTS
DEFAULTS.update(model="bnp", until_converged=False, chains=2, iterations=50)
"""


@contextmanager
def _running_server(folder, prelude="", flags=(), port=0):
    """Yields the address. The server runs `prelude` first, and writes `folder`/server.log."""
    *command, port_flag = app_command(_SHORT + prelude)
    with serving([*command, *flags, port_flag], folder, port) as server:
        yield server.address


@pytest.fixture(scope="session")
def running_server():
    return _running_server


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            launched = launch(playwright.chromium)
        except (subprocess.SubprocessError, Error) as error:
            reason = f"No Chromium or Chrome would start, and installing one failed: {error}"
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
        # Pytest shows it if the test failed. A timeout alone does not say what was on the page.
        for page in context.pages:
            with suppress(Error):
                print(page.url, page.inner_text("body", timeout=2000)[:1500], sep="\n")
        context.close()


@pytest.fixture
def analyst(visit, server):
    """A new visitor on the first screen."""
    return visit(server)


@pytest.fixture
def table():
    return simulate(1, 120, seed=1)
