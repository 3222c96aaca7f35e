"""What every test runs under."""

from functools import cache

import pytest
from streamlit.components.v2 import manifest_scanner

from semicomp_core.checks import convergence
from semicomp_core.meetings.database import FOLDER_VARIABLE
from semicomp_core.meetings.store import shared_store


@pytest.fixture(scope="session", autouse=True)
def _temporary_data_folder(tmp_path_factory):
    """No test, and no server that a test starts, touches the user's own data folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(tmp_path_factory.mktemp("data_folder")))
        # The receipts of the files that were written.
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _one_scan_for_components():
    """Each AppTest would read the metadata of every installed package again."""
    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture
def store(tmp_path, monkeypatch):
    """An empty data folder, for the test and for any server that it starts."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "data"))
    return shared_store()


@pytest.fixture(scope="module")
def _as_if_converged():
    """For tests of wording, whose fits are far too short to be given a verdict."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(convergence, "MOST_RHAT", 100)
        patch.setattr(convergence, "LEAST_ESS", 0)
        yield
