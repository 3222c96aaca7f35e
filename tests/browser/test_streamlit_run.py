"""`streamlit run app.py`, as if semicomp had never been installed."""

from urllib.request import ProxyHandler, build_opener

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from semicomp_core import load_analysis
from tests.browser.commands import NO_COMPILING, streamlit_command

# With no metadata of semicomp, and a note of any upload that Starlette moves to the disk.
NOT_INSTALLED = """
import importlib.metadata as metadata, pathlib, tempfile
real = metadata.distribution
metadata.distribution = lambda name: real("absent" if name == "semicomp" else name)
tempfile.SpooledTemporaryFile.rollover = lambda _: pathlib.Path("spooled").touch()
"""
OPENING = """
import pathlib, webbrowser
webbrowser.open = pathlib.Path("opened").write_text
from streamlit.web import bootstrap
bootstrap._update_global_skills_in_background = dict  # It would write in the user's home.
"""


def test_it_opens_a_browser_with_no_key_unless_it_is_headless(store, tmp_path):
    opened, addresses = tmp_path / "opened", []
    for headless in ("true", "false"):
        command = streamlit_command(NO_COMPILING + OPENING, [f"--server.headless={headless}"])
        with serving(command, tmp_path) as server:
            build_opener(ProxyHandler({})).open(f"{server.address}/_stcore/health").close()
        addresses.append(opened.read_text() if opened.exists() else None)
    assert addresses == [None, server.address]


@pytest.mark.long
def test_it_fits_saves_and_reports_and_keeps_a_large_upload_in_memory(
    visit, store, tmp_path, table
):
    with serving(streamlit_command(NOT_INSTALLED), tmp_path) as server:
        host = visit(server.address)
        host.upload(table.assign(remark="x" * 20_000))
        host.open("Explore")
        host.set(chains=2, iterations=50, most_iterations=50)
        host.expect_fitted()
        host.open("Report")
        assert "written by semicomp 0." in host.download("report").path().read_text("utf-8")
        assert load_analysis(host.download("analysis").path()).result.settings.iterations == 50
        expect(host.page.get_by_text("Open now")).to_be_visible()
    assert not (tmp_path / "spooled").exists()
