"""No test, and no server that a test starts, touches the user's own data folder."""

import pytest

from semicomp_core.meetings.database import FOLDER_VARIABLE
from semicomp_core.meetings.store import shared_store


@pytest.fixture(scope="session", autouse=True)
def _temporary_data_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(FOLDER_VARIABLE, str(tmp_path_factory.mktemp("data_folder")))
        yield


@pytest.fixture
def store(tmp_path, monkeypatch):
    """An empty data folder, for the test and for any server that it starts."""
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path / "data"))
    return shared_store()
