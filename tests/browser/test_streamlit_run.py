"""`streamlit run app.py`, as if semicomp had never been installed."""

import sys

import pytest
from playwright.sync_api import expect

from benchmarks.browser import serving
from semicomp_core import load_analysis
from semicomp_core.runtime.files import resource_root

# With no metadata of semicomp, and a note of any upload that Starlette moves to the disk.
MAIN = """
import importlib.metadata as metadata, pathlib, tempfile
real = metadata.distribution
metadata.distribution = lambda name: real("absent" if name == "semicomp" else name)
tempfile.SpooledTemporaryFile.rollover = lambda _: pathlib.Path("spooled").touch()
from streamlit.web.cli import main
main()
"""
SCRIPT = str(resource_root() / "app.py")
COMMAND = [sys.executable, "-c", MAIN, "run", SCRIPT, "--server.headless=true", "--server.port"]


@pytest.mark.long
def test_it_fits_saves_and_reports_and_keeps_a_large_upload_in_memory(
    visit, store, tmp_path, table
):
    with serving(COMMAND, tmp_path) as server:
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
